/*
 * picture_svg.c
 *		A picture as an SVG document, all in ASCII.
 */
#include "tools/picture.h"

#include "mb/pg_wchar.h"

#define PLOT_WIDTH 640.0
#define PLOT_HEIGHT 480.0
#define TOP 40
#define LEGEND_WIDTH 110
#define LEGEND_STEPS 8
#define CHARACTER_WIDTH 7
#define TICKS 8
#define REPLACEMENT 0xFFFD

typedef struct Canvas
{
	StringInfoData svg;
	const Picture *picture;
	int left;
} Canvas;

static void
add_escaped(StringInfo svg, const char *label)
{
	const unsigned char *c =
		(unsigned char *) pg_server_to_any(label, (int) strlen(label), PG_UTF8);

	for (; *c; c += pg_utf_mblen(c))
	{
		pg_wchar code = utf8_to_unicode(c);

		if (code < ' ' || code == 0xFFFE || code == 0xFFFF)
			code = REPLACEMENT;
		if (code > '~' || strchr("<>&\"'", (int) code))
			appendStringInfo(svg, "&#%u;", code);
		else
			appendStringInfoChar(svg, (char) code);
	}
}

static void
add_text(Canvas *canvas, double x, double y, int angle, const char *anchor, const char *label)
{
	appendStringInfo(&canvas->svg,
					 "<text transform=\"translate(%.1f %.1f) rotate(%d)\" text-anchor=\"%s\">", x,
					 y, angle, anchor);
	add_escaped(&canvas->svg, label);
	appendStringInfoString(&canvas->svg, "</text>");
}

/* From pale yellow through teal to dark blue, ever darker. */
static void
add_patch(Canvas *canvas, double x, double y, double width, double height, double shade)
{
	static const double stops[3][3] = {{250, 248, 200}, {55, 170, 185}, {12, 28, 90}};
	int stop = shade > 0.5;
	int colour = 0;

	for (int channel = 0; channel < 3; channel++)
		colour = colour << 8 |
				 (int) (stops[stop][channel] +
						(2 * shade - stop) * (stops[stop + 1][channel] - stops[stop][channel]));
	appendStringInfo(&canvas->svg,
					 "<rect x=\"%.1f\" y=\"%.1f\" width=\"%.1f\" height=\"%.1f\" fill=\"#%06x\"/>",
					 x, y, width, height, colour);
}

static void
add_cells(Canvas *canvas)
{
	const Picture *picture = canvas->picture;
	double width = PLOT_WIDTH / picture->x.n;
	double height = PLOT_HEIGHT / picture->y.n;

	appendStringInfoString(&canvas->svg, "<g shape-rendering=\"crispEdges\">");
	for (int y = 0; y < picture->y.n; y++)
		for (int x = 0; x < picture->x.n; x++)
			if (picture_shade(picture, picture->rows[y][x]) > 0)
				add_patch(canvas, canvas->left + x * width, TOP + PLOT_HEIGHT - (y + 1) * height,
						  width + 0.2, height + 0.2, picture_shade(picture, picture->rows[y][x]));
	appendStringInfo(&canvas->svg,
					 "</g><path d=\"M%d %dv%.0fh%.0f\" fill=\"none\" stroke=\"#444\"/>",
					 canvas->left, TOP, PLOT_HEIGHT, PLOT_WIDTH);
}

static void
add_ticks(Canvas *canvas, const PictureAxis *picture_axis, bool across)
{
	int every = picture_axis->discrete && picture_axis->n <= 3 * TICKS
					? 1
					: (picture_axis->n + TICKS - 1) / TICKS;

	for (int i = 0; i < picture_axis->n; i += every)
	{
		double along = (i + (picture_axis->discrete ? 0.5 : 0)) / picture_axis->n;
		double x = canvas->left + (across ? along * PLOT_WIDTH : 0);
		double y = TOP + PLOT_HEIGHT - (across ? 0 : along * PLOT_HEIGHT);

		appendStringInfo(&canvas->svg, "<path d=\"M%.1f %.1f%s\" stroke=\"#444\"/>", x, y,
						 across ? "v5" : "h-5");
		add_text(canvas, x + (across ? 4 : -8), y + (across ? 16 : 4), across ? -45 : 0, "end",
				 picture_axis->labels[i]);
	}
}

static void
add_legend(Canvas *canvas)
{
	double x = canvas->left + PLOT_WIDTH + 20;
	double most = Max(canvas->picture->most, 1);

	add_text(canvas, x, TOP + 8, 0, "start", "rows in a cell");
	for (int i = 0; i < LEGEND_STEPS; i++)
	{
		double rows = pow(most, 1 - i / (LEGEND_STEPS - 1.0));

		add_patch(canvas, x, TOP + 20 + 20 * i, 16, 20, picture_shade(canvas->picture, rows));
		add_text(canvas, x + 22, TOP + 34 + 20 * i, 0, "start", psprintf("%.0f", rows));
	}
}

static int
longest_label(const PictureAxis *picture_axis)
{
	int longest = 0;

	for (int i = 0; i < picture_axis->n; i++)
		longest = Max(longest, pg_mbstrlen(picture_axis->labels[i]));
	return longest * CHARACTER_WIDTH;
}

char *
picture_as_svg(const Picture *picture)
{
	int slanted = longest_label(&picture->x) * 3 / 4;
	Canvas canvas = {.picture = picture, .left = Max(longest_label(&picture->y) + 45, slanted)};
	double width = canvas.left + PLOT_WIDTH + LEGEND_WIDTH;
	double height = TOP + PLOT_HEIGHT + slanted + 50;

	initStringInfo(&canvas.svg);
	appendStringInfo(&canvas.svg,
					 "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%.0f\" height=\"%.0f\" "
					 "font-family=\"sans-serif\" "
					 "font-size=\"12\"><rect width=\"100%%\" height=\"100%%\" fill=\"#fff\"/>",
					 width, height);
	add_cells(&canvas);
	add_ticks(&canvas, &picture->x, true);
	add_ticks(&canvas, &picture->y, false);
	add_legend(&canvas);
	appendStringInfoString(&canvas.svg, "<g font-size=\"14\" font-weight=\"bold\">");
	add_text(&canvas, canvas.left + PLOT_WIDTH / 2, TOP - 16, 0, "middle", picture->title);
	add_text(&canvas, canvas.left + PLOT_WIDTH / 2, height - 12, 0, "middle", picture->x.title);
	add_text(&canvas, 20, TOP + PLOT_HEIGHT / 2, -90, "middle", picture->y.title);
	appendStringInfoString(&canvas.svg, "</g></svg>");
	return canvas.svg.data;
}
