/*
 * plot.c
 *		dctsel.plot(): the density of two columns, as a statistic models it.
 */
#include "tools/picture.h"

#include "access/relation.h"
#include "catalog/pg_inherits.h"
#include "utils/builtins.h"
#include "utils/memutils.h"

#include "catalog/access.h"
#include "catalog/columns.h"
#include "catalog/tables.h"
#include "server/arguments.h"

#define TEXT_HEIGHT 21
#define SVG_HEIGHT 48

/* A statistic of the table or of one of its children, and where the two columns are in it. */
typedef struct Layer
{
	Current current;
	int x;
	int y;
} Layer;

/* The first part of the second name, or with only one name its second part. */
static const Column *
y_column(const Definition *model)
{
	for (int c = 1; c < model->ncolumns; c++)
		if (!column_is_second_part(&model->columns[c]))
			return &model->columns[c];
	return &model->columns[1];
}

/* The columns to draw.  One name gives a map, if it is of a point or a shape. */
static const Definition *
resolve_model(Relation table, List *names)
{
	const Definition *model = resolve_columns(table, names);
	ColumnPart first = model->columns[0].part;

	if (list_length(names) == 1 && first != PART_POINT_X && first != PART_SHAPE_X)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("column \"%s\" cannot be drawn by itself", (char *) linitial(names)),
				errhint("Name two columns, or one of type point, geometry or geography."));
	return model;
}

static Layer *
find_layer(Oid relid, const Definition *model)
{
	CachedTable *table = cache_pin(relid);
	const Definition *own = definition_for_child(model, relid);
	Layer *layer = palloc(sizeof(Layer));

	for (int s = 0; table && s < table->nstatistics; s++)
	{
		const Definition *definition = &table->statistics[s].definition;

		layer->x = definition_position(definition, &own->columns[0]);
		layer->y = definition_position(definition, y_column(own));
		if (layer->x >= 0 && layer->y >= 0 && may_read_statistic(definition, model->id.relid) &&
			current_open(table, &table->statistics[s], &layer->current))
			return layer;
	}
	return NULL;
}

static void
add_layer(Picture *picture, const Layer *layer)
{
	MemoryContext scratch =
		AllocSetContextCreate(CurrentMemoryContext, "dctsel plot", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller = MemoryContextSwitchTo(scratch);
	Links links = links_new(layer->current.spectrum);

	for (int y = 0; y < picture->y.n; y++)
		for (int x = 0; x < picture->x.n; x++)
		{
			const Region *cell =
				region_narrow(region_of(layer->x, (KeySet){1, &picture->x.bins[x]}),
							  region_of(layer->y, (KeySet){1, &picture->y.bins[y]}));

			CHECK_FOR_INTERRUPTS();
			picture->rows[y][x] += current_estimate(&layer->current, &links, cell);
			picture->most = Max(picture->most, picture->rows[y][x]);
			MemoryContextReset(scratch);
		}
	MemoryContextSwitchTo(caller);
	MemoryContextDelete(scratch);
}

static Picture *
make_picture(Relation table, List *names, int width, int height)
{
	const Definition *model = resolve_model(table, names);
	bool is_map = list_length(names) == 1;
	List *family = find_all_inheritors(RelationGetRelid(table), AccessShareLock, NULL);
	Picture *picture = palloc0(sizeof(Picture));
	List *layers = NIL;
	List *axes[2] = {NIL, NIL};
	ListCell *cell;

	foreach(cell, family)
	{
		Layer *layer = find_layer(lfirst_oid(cell), model);

		if (layer == NULL)
			continue;
		layers = lappend(layers, layer);
		axes[0] = lappend(axes[0], (void *) &layer->current.spectrum->axes[layer->x]);
		axes[1] = lappend(axes[1], (void *) &layer->current.spectrum->axes[layer->y]);
	}
	if (layers == NIL)
		ereport(ERROR, errcode(ERRCODE_UNDEFINED_OBJECT),
				errmsg("no built dctsel statistic on \"%s\" has %s", RelationGetRelationName(table),
					   is_map ? "that column" : "both columns"),
				errhint("dctsel.stats lists those that you may see."));
	picture->title = RelationGetRelationName(table);
	picture->x.title = is_map ? psprintf("x of %s", (char *) linitial(names)) : linitial(names);
	picture->y.title = is_map ? psprintf("y of %s", (char *) linitial(names)) : lsecond(names);
	picture_axis_make(&picture->x, model->columns[0].type, axes[0], width);
	picture_axis_make(&picture->y, y_column(model)->type, axes[1], height);
	foreach(cell, layers)
		add_layer(picture, lfirst(cell));
	return picture;
}

SQL_FUNCTION(dctsel_plot);
Datum
dctsel_plot(PG_FUNCTION_ARGS)
{
	Relation table = open_table(PG_GETARG_OID(0), AccessShareLock);
	char *x = TextDatumGetCString(PG_GETARG_DATUM(1));
	char *y = TextDatumGetCString(PG_GETARG_DATUM(2));
	List *names = y[0] == '\0' || strcmp(x, y) == 0 ? list_make1(x) : list_make2(x, y);
	const char *format = TextDatumGetCString(PG_GETARG_DATUM(3));
	bool svg = pg_strcasecmp(format, "svg") == 0;
	const Picture *picture;
	List *lines = NIL;
	ListCell *cell;

	if (!svg && pg_strcasecmp(format, "text") != 0)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("invalid value for format: \"%s\"", format),
				errhint("Valid values for format are 'text', 'svg'."));
	readable_definitions(table);
	picture =
		make_picture(table, names, svg ? MAX_BINS : TEXT_WIDTH, svg ? SVG_HEIGHT : TEXT_HEIGHT);
	if (picture->x.n == 0 || picture->y.n == 0)
		ereport(
			NOTICE,
			errmsg("nothing to draw: a column had no finite value when the statistic was built"));
	else
		lines = svg ? list_make1(picture_as_svg(picture)) : picture_as_text(picture);

	InitMaterializedSRF(fcinfo, MAT_SRF_USE_EXPECTED_DESC);
	foreach(cell, lines)
	{
		ResultRow row = {0};

		row_add_text(&row, lfirst(cell));
		row_return(fcinfo, &row);
	}
	relation_close(table, AccessShareLock);
	PG_RETURN_VOID();
}
