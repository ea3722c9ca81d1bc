/*
 * sample.c
 *		A sample of a table's rows in memory, on which any expression can be evaluated.
 *
 * Only plain columns are read, with the owner's rights.  Expressions are evaluated afterwards, with
 * the user's.
 */
#include "tools/advice/try/sample.h"

#include "executor/executor.h"
#include "executor/spi.h"
#include "nodes/makefuncs.h"
#include "optimizer/optimizer.h"
#include "utils/builtins.h"
#include "utils/datum.h"

#include "server/guard.h"
#include "server/host.h"
#include "tools/draw.h"

#define MOST_ROWS 100000
#define MEMORY_SHARE 0.5 /* of maintenance_work_mem */
#define ROWS_BETWEEN_POLLS 1024
#define SEED 1905

/* Keeps an even sample of however many rows pass by. */
typedef struct Reservoir
{
	Rows *rows;
	MemoryContext context;
	int room;
	double bytes_left; /* for values that are passed by reference */
	int64 seen;
	uint64 random;
} Reservoir;

static void
keep_value(Reservoir *reservoir, NullableDatum *place, Datum value, Form_pg_attribute attribute)
{
	MemoryContext caller;

	if (attribute->attlen == -1)
		value = PointerGetDatum(PG_DETOAST_DATUM_PACKED(value));
	if (!attribute->attbyval)
		reservoir->bytes_left -=
			(double) datumGetSize(value, false, attribute->attlen) * 1.5 + 2 * sizeof(void *);
	caller = MemoryContextSwitchTo(reservoir->context);
	place->value = datumCopy(value, attribute->attbyval, attribute->attlen);
	MemoryContextSwitchTo(caller);
}

/* The tuple has the sample's columns, then tableoid and ctid. */
static void
take_row(void *context, HeapTuple tuple, TupleDesc shape)
{
	Reservoir *reservoir = context;
	Rows *rows = reservoir->rows;
	bool replaces = reservoir->seen++ >= reservoir->room;
	int64 row =
		replaces ? (int64) (next_uniform(&reservoir->random) * (double) reservoir->seen) : rows->n;
	bool isnull;

	if (row >= reservoir->room)
		return;
	for (int c = 0; c < rows->ncolumns; c++)
	{
		NullableDatum *place = &rows->values[row * rows->ncolumns + c];
		Datum value;

		if (replaces && !place->isnull && !TupleDescAttr(shape, c)->attbyval)
			pfree(DatumGetPointer(place->value));
		value = SPI_getbinval(tuple, shape, c + 1, &place->isnull);
		if (!place->isnull)
			keep_value(reservoir, place, value, TupleDescAttr(shape, c));
	}
	rows->origins[row].relid =
		DatumGetObjectId(SPI_getbinval(tuple, shape, rows->ncolumns + 1, &isnull));
	rows->origins[row].page = ItemPointerGetBlockNumberNoCheck(
		(ItemPointer) DatumGetPointer(SPI_getbinval(tuple, shape, rows->ncolumns + 2, &isnull)));
	if (!replaces && (rows->n++, reservoir->bytes_left < 0))
		reservoir->room = rows->n;
}

/* The attributes are numbered as by pull_varattnos().  The caller has checked the user's rights. */
Rows *
rows_sample(Relation table, const Bitmapset *attributes)
{
	Rows *rows = palloc0(sizeof(Rows));
	double bytes = Min(maintenance_work_mem * 1024.0 * MEMORY_SHARE, MaxAllocSize);
	double row_bytes = (bms_num_members(attributes) + 1.0) * sizeof(NullableDatum);
	int room = (int) CLAMP(bytes / 2 / row_bytes, 1, MOST_ROWS);
	Reservoir reservoir = {rows, CurrentMemoryContext, room, bytes - room * row_bytes, 0, SEED};
	StringInfoData select_list;
	SavedUser saved;
	double share;

	initStringInfo(&select_list);
	rows->table = table;
	rows->attnums = palloc(bms_num_members(attributes) * sizeof(AttrNumber));
	for (int member = -1; (member = bms_next_member(attributes, member)) >= 0;)
	{
		AttrNumber attnum = (AttrNumber) (member + FirstLowInvalidHeapAttributeNumber);

		rows->attnums[rows->ncolumns++] = attnum;
		appendStringInfo(
			&select_list, "%s, ",
			quote_identifier(NameStr(TupleDescAttr(RelationGetDescr(table), attnum - 1)->attname)));
	}
	appendStringInfoString(&select_list, "tableoid, ctid");
	rows->values = palloc0((size_t) room * rows->ncolumns * sizeof(NullableDatum));
	rows->origins = palloc(room * sizeof(RowOrigin));

	saved = become_user(table->rd_rel->relowner);
	share = read_some_rows(table, select_list.data, take_row, &reservoir);
	restore_user(saved);
	rows->table_rows = rint((double) reservoir.seen / share);
	rows->skips_pages = share < 1 && table->rd_rel->relkind != RELKIND_FOREIGN_TABLE;
	return rows;
}

/* It has the table's shape.  The columns that were not read stay NULL. */
TupleTableSlot *
rows_make_slot(const Rows *rows)
{
	return ExecStoreAllNullTuple(MakeSingleTupleTableSlot(
		CreateTupleDescCopy(RelationGetDescr(rows->table)), &TTSOpsVirtual));
}

void
rows_load(const Rows *rows, int row, TupleTableSlot *slot)
{
	const NullableDatum *values = &rows->values[(size_t) row * rows->ncolumns];

	if (row % ROWS_BETWEEN_POLLS == 0)
		host_poll();
	for (int c = 0; c < rows->ncolumns; c++)
	{
		slot->tts_values[rows->attnums[c] - 1] = values[c].value;
		slot->tts_isnull[rows->attnums[c] - 1] = values[c].isnull;
	}
}

/* "second" may be NULL. */
Evaluator
evaluator_make(Node *expression, const Rows *first, const Rows *second)
{
	Evaluator evaluator = {.context = CreateStandaloneExprContext(), .rows = {first, second}};
	Expr *planned = expression_planner((Expr *) copyObject(expression));
	ListCell *cell;

	evaluator.context->ecxt_scantuple = evaluator.slots[0] = rows_make_slot(first);
	if (second)
		evaluator.context->ecxt_innertuple = evaluator.slots[1] = rows_make_slot(second);
	foreach(cell, pull_var_clause((Node *) planned, 0))
		if (second && lfirst_node(Var, cell)->varno == 2)
			lfirst_node(Var, cell)->varno = INNER_VAR;
	evaluator.state = ExecInitExpr(planned, NULL);
	return evaluator;
}

/* The result lasts until the evaluator's next one. */
NullableDatum
evaluate(const Evaluator *evaluator, int first_row, int second_row)
{
	NullableDatum result;

	ResetExprContext(evaluator->context);
	rows_load(evaluator->rows[0], first_row, evaluator->slots[0]);
	if (evaluator->rows[1])
		rows_load(evaluator->rows[1], second_row, evaluator->slots[1]);
	result.value = ExecEvalExprSwitchContext(evaluator->state, evaluator->context, &result.isnull);
	return result;
}

Matches
rows_matching(const Rows *rows, List *filters)
{
	Evaluator test = evaluator_make((Node *) make_ands_explicit(filters), rows, NULL);
	Matches matches = {.rows = palloc(rows->n * sizeof(int))};

	for (int row = 0; row < rows->n; row++)
	{
		NullableDatum passes = evaluate(&test, row, 0);

		if (!passes.isnull && DatumGetBool(passes.value))
			matches.rows[matches.n++] = row;
	}
	return matches;
}
