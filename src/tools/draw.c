/*
 * draw.c
 *		A bounded sample of any table that can be queried.
 *
 * The caller has checked the user's rights, and has become the table's owner.
 */
#include "tools/draw.h"

#include "access/relation.h"
#include "catalog/pg_inherits.h"
#include "executor/spi.h"
#include "nodes/nodeFuncs.h"
#include "storage/bufmgr.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"

#include "server/host.h"

#define MOST_FOREIGN_ROWS 1000000
#define WITNESSES 1000
#define LONGEST_WITNESS 200
#define FETCH_ROWS 1000
#define SEED 2012

typedef struct Drawing
{
	Drawn drawn;
	MemoryContext context;
	int most;
	int64 seen;
	uint64 random;
} Drawing;

void
report_no_right_to_sample(int level, Relation table)
{
	ereport(level, errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
			errmsg("permission denied to sample \"%s\"", RelationGetRelationName(table)),
			errhint("It takes SELECT on the columns, free of row-level security."));
}

/* With its schema, and quoted where SQL needs that. */
char *
qualified_name(Oid relid)
{
	return quote_qualified_identifier(get_namespace_name(get_rel_namespace(relid)),
									  get_rel_name(relid));
}

/* Sets "clause" to what samples the table, and returns the share of its rows that this reads. */
static double
plan_sampling(Relation table, const char **clause)
{
	List *family = find_all_inheritors(RelationGetRelid(table), AccessShareLock, NULL);
	double pages = 0;
	double foreign_rows = 0;
	double share;
	ListCell *cell;

	foreach(cell, family)
	{
		Relation member = relation_open(lfirst_oid(cell), NoLock);

		if (member->rd_rel->relkind == RELKIND_FOREIGN_TABLE)
			foreign_rows += Max(member->rd_rel->reltuples, 1);
		else if (RELKIND_HAS_STORAGE(member->rd_rel->relkind) && !RELATION_IS_OTHER_TEMP(member))
			pages += RelationGetNumberOfBlocks(member);
		relation_close(member, NoLock);
	}
	share = Min(MOST_PAGES_READ / Max(pages, MOST_PAGES_READ),
				MOST_FOREIGN_ROWS / Max(foreign_rows, MOST_FOREIGN_ROWS));
	*clause = "";
	if (share < 1)
		*clause = foreign_rows > 0
					  ? psprintf("WHERE random() < %.12f", share)
					  : psprintf("TABLESAMPLE SYSTEM (%.10f) REPEATABLE (%d)", 100 * share, SEED);
	return share;
}

/* A comparison of a domain over an enum with a literal needs the cast. */
static char *
column_sql(Relation table, const Column *column)
{
	Column named = column_is_of_shape(column) ? column_make(column_source(column)) : *column;
	char *name = column_name(RelationGetRelid(table), &named);
	const char *sql = named.attnum > 0 ? quote_identifier(name) : name;

	if (column->type.scale == SCALE_ENUM && exprType(column->expression) != column->type.base)
		return psprintf("%s::%s", sql, format_type_be(column->type.base));
	return pstrdup(sql);
}

/* Where a reservoir of some size puts the next row; at or beyond its size for nowhere. */
static int64
choose_place(Drawing *drawing, int size)
{
	return drawing->seen < size
			   ? drawing->seen
			   : (int64) (next_uniform(&drawing->random) * (double) (drawing->seen + 1));
}

static void
take_row(void *context, HeapTuple tuple, TupleDesc shape)
{
	Drawing *drawing = context;
	int64 place = choose_place(drawing, drawing->most);
	int64 witness = choose_place(drawing, WITNESSES);
	Key parts[MAX_PARTS] = {0}; /* of the last shape */

	drawing->seen++;
	for (int c = 0; (place < drawing->most || witness < WITNESSES) && c < drawing->drawn.ncolumns;
		 c++)
	{
		DrawnColumn *column = &drawing->drawn.columns[c];
		bool isnull;
		Datum value = SPI_getbinval(tuple, shape, c + 1, &isnull);
		bool of_shape = column_is_of_shape(&column->column);
		Key key;
		Oid collation;
		const char *text;

		if (column->boxes)
			column_part_keys(&column->column, value, isnull, parts);
		if (column->boxes && place < drawing->most)
			column->boxes[place] = index_box_of(value, isnull);
		if (of_shape)
			key = parts[column->column.part - PART_SHAPE_X];
		else
			key = isnull ? KEY_NULL : key_from_datum(column->column.type, value);
		if (place < drawing->most)
			column->keys[place] = key;
		if (witness >= WITNESSES)
			continue;
		collation = exprCollation(column->column.expression);
		text = !of_shape && (!OidIsValid(collation) || get_collation_isdeterministic(collation))
				   ? SPI_getvalue(tuple, shape, c + 1)
				   : NULL;
		if (column->witness_texts[witness])
			pfree(column->witness_texts[witness]);
		column->witness_keys[witness] = key;
		column->witness_texts[witness] = text && strlen(text) <= LONGEST_WITNESS
											 ? MemoryContextStrdup(drawing->context, text)
											 : NULL;
	}
}

static void
read_rows(const char *query, RowReceiver receive, void *context)
{
	MemoryContext garbage;
	Portal cursor;
	Oid user;
	int security;

	/* A statistic is of all rows, even if the table's policies are forced on its owner. */
	GetUserIdAndSecContext(&user, &security);
	SetUserIdAndSecContext(user, security | SECURITY_NOFORCE_RLS);
	SPI_connect();
	garbage = AllocSetContextCreate(CurrentMemoryContext, "dctsel draw", ALLOCSET_DEFAULT_SIZES);
	cursor =
		SPI_cursor_open_with_args(NULL, query, 0, NULL, NULL, NULL, true, CURSOR_OPT_NO_SCROLL);
	for (SPI_cursor_fetch(cursor, true, FETCH_ROWS); SPI_processed > 0;
		 SPI_cursor_fetch(cursor, true, FETCH_ROWS))
	{
		MemoryContext caller = MemoryContextSwitchTo(garbage);

		host_poll();
		for (uint64 r = 0; r < SPI_processed; r++)
			receive(context, SPI_tuptable->vals[r], SPI_tuptable->tupdesc);
		MemoryContextSwitchTo(caller);
		MemoryContextReset(garbage);
		SPI_freetuptable(SPI_tuptable);
	}
	SPI_cursor_close(cursor);
	SPI_finish();
	SetUserIdAndSecContext(user, security);
}

/* Reads a bounded part of the table and its children, and returns the share of rows that it is. */
double
read_some_rows(Relation table, const char *select_list, RowReceiver receive, void *context)
{
	const char *sampling;
	double share = plan_sampling(table, &sampling);

	read_rows(psprintf("SELECT %s FROM %s %s", select_list, qualified_name(RelationGetRelid(table)),
					   sampling),
			  receive, context);
	return share;
}

static double
bytes_per_row(const Column *columns, int ncolumns)
{
	size_t bytes = 0;

	for (int c = 0; c < ncolumns; c++)
		bytes += sizeof(Key) + (columns[c].part == PART_SHAPE_X ? sizeof(IndexBox) : 0);
	return (double) bytes;
}

/*
 * At most "most" rows, and fewer if maintenance_work_mem is short.  A shape must come with all of
 * its parts, in their order.
 */
Drawn
draw_rows(Relation table, const Column *columns, int ncolumns, int most)
{
	Drawing drawing = {.drawn = {table, ncolumns, palloc(ncolumns * sizeof(DrawnColumn))},
					   .context = CurrentMemoryContext,
					   .most = (int) Min(most, maintenance_work_mem * 1024.0 * 0.75 /
												   bytes_per_row(columns, ncolumns)),
					   .random = SEED};
	StringInfoData select_list;
	double share;

	initStringInfo(&select_list);
	for (int c = 0; c < ncolumns; c++)
	{
		drawing.drawn.columns[c] = (DrawnColumn){
			columns[c],
			column_sql(table, &columns[c]),
			palloc(drawing.most * sizeof(Key)),
			palloc(WITNESSES * sizeof(Key)),
			palloc0(WITNESSES * sizeof(char *)),
			columns[c].part == PART_SHAPE_X ? palloc(drawing.most * sizeof(IndexBox)) : NULL};
		appendStringInfo(&select_list, "%s%s", c == 0 ? "" : ", ", drawing.drawn.columns[c].sql);
	}
	share = read_some_rows(table, select_list.data, take_row, &drawing);
	drawing.drawn.n = (int) Min(drawing.seen, drawing.most);
	drawing.drawn.nwitnesses = (int) Min(drawing.seen, WITNESSES);
	drawing.drawn.table_rows = rint((double) drawing.seen / share);
	return drawing.drawn;
}
