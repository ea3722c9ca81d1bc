/*
 * picture_text.c
 *		A picture as lines of ASCII, for psql.
 */
#include "tools/picture.h"

#include "mb/pg_wchar.h"

#define TICK_GAP 2 /* between labels */

static const char shades[] = " .:-=+*#%@";

/* A control character in a label could start a line of its own, or command the terminal. */
static char *
printable(const char *label)
{
	StringInfoData text;

	initStringInfo(&text);
	for (const char *c = label; *c; c += pg_mblen(c))
	{
		if (pg_dsplen(c) < 0)
			appendStringInfoChar(&text, '?');
		else
			appendBinaryStringInfo(&text, c, pg_mblen(c));
	}
	return text.data;
}

static int
width_of(const char *text)
{
	int width = 0;

	for (const char *c = text; *c; c += pg_mblen(c))
		width += pg_dsplen(c);
	return width;
}

static char *
grid_line(const Picture *picture, int y, int margin, int cell_width)
{
	const char *label = picture->y.discrete || y % 2 == 0 ? printable(picture->y.labels[y]) : "";
	StringInfoData line;

	initStringInfo(&line);
	appendStringInfoSpaces(&line, margin - width_of(label));
	appendStringInfo(&line, "%s |", label);
	for (int i = 0; i < picture->x.n * cell_width; i++)
		appendStringInfoChar(
			&line, shades[(int) ceil(picture_shade(picture, picture->rows[y][i / cell_width]) *
									 (sizeof shades - 2))]);
	return line.data;
}

/* Single values all get their label, on as many lines as that takes. */
static List *
axis_lines(const PictureAxis *picture_axis, int margin, int cell_width)
{
	char *rule = psprintf("%*s +%0*d", margin, "", picture_axis->n * cell_width, 0);
	char *ticks = rule + margin + 2;
	List *lines = list_make1(rule);
	bool shown[MAX_BINS] = {0};

	memset(ticks, '-', strlen(ticks));
	for (bool more = true; more;)
	{
		StringInfoData line;
		int used = 0;

		initStringInfo(&line);
		more = false;
		for (int x = 0; x < picture_axis->n; x++)
		{
			int at = margin + 2 + x * cell_width;

			if (shown[x] || (used > 0 && at < used + TICK_GAP) ||
				(!picture_axis->discrete && x % 10 != 0))
			{
				more |= picture_axis->discrete && !shown[x] && cell_width > 2;
				continue;
			}
			appendStringInfoSpaces(&line, at - used);
			appendStringInfoString(&line, printable(picture_axis->labels[x]));
			used = at + width_of(printable(picture_axis->labels[x]));
			ticks[(size_t) x * cell_width] = '+';
			shown[x] = true;
		}
		lines = lappend(lines, line.data);
	}
	return lines;
}

List *
picture_as_text(const Picture *picture)
{
	int cell_width = Max(TEXT_WIDTH / picture->x.n, 1);
	int margin = 0;
	List *lines = list_make1(printable(picture->y.title));

	for (int y = 0; y < picture->y.n; y++)
		margin = Max(margin, width_of(printable(picture->y.labels[y])));
	for (int y = picture->y.n - 1; y >= 0; y--)
		lines = lappend(lines, grid_line(picture, y, margin, cell_width));
	lines = list_concat(lines, axis_lines(&picture->x, margin, cell_width));
	lines = lappend(lines, psprintf("%*s%s", margin + 2, "", printable(picture->x.title)));
	return lappend(lines, psprintf("Rows in a cell, on a logarithmic scale: %s from 1 to %.0f",
								   shades + 1, Max(picture->most, 1)));
}
