/*
 * common_parents.c
 *		Reading the rows that a join key's commonest values refer to.
 *
 * They are fetched through a unique index, much as the planner itself fetches a column's extremes.
 * That runs no code of the user's, and takes no predicate locks.  The rows are kept with the key's
 * segments, so they are read once for all plans and filters.
 *
 * What is kept is the rows as the spectrum has them: writes that it lacks are undone in them.  Each
 * plan applies the writes that it sees, so it follows an update before its fold, and a rollback.
 */
#include "planner/joins/common_parents.h"

#include "access/genam.h"
#include "access/htup_details.h"
#include "access/relscan.h"
#include "access/table.h"
#include "access/tableam.h"
#include "access/xact.h"
#include "catalog/index.h"
#include "catalog/pg_am.h"
#include "catalog/pg_opfamily.h"
#include "catalog/pg_type.h"
#include "utils/fmgroids.h"
#include "utils/snapmgr.h"

#include "catalog/access.h"
#include "planner/joins/cache.h"
#include "server/guard.h"

/* The rows are read only if the common values have this share of another table. */
#define LEAST_COMMON_SHARE 0.1

/* In a table of more pages, each row may take a read from disk, so only the commonest are read. */
#define SMALL_TABLE_PAGES 1024
#define MOST_OF_LARGE_TABLE 128

/* The most pages that are searched for the live version of one row. */
#define MOST_PAGES_EACH 4

typedef struct Fetch
{
	const Current *current;
	const JoinKey *key;
	const KeyEnd *end;
	Oid index;
	int wanted; /* how many rows */
	KnownRows *known;
} Fetch;

/* A B-tree that has each value of an integer column at most once, or InvalidOid. */
static Oid
unique_index_on(const RelOptInfo *rel, const Column *column)
{
	ListCell *cell;

	foreach(cell, column->attnum > 0 && column->type.scale == SCALE_INTEGER ? rel->indexlist : NIL)
	{
		const IndexOptInfo *index = lfirst(cell);

		if (index->unique && index->nkeycolumns == 1 && index->indexkeys[0] == column->attnum &&
			index->indpred == NIL && !index->hypothetical &&
			index->opfamily[0] == INTEGER_BTREE_FAM_OID)
			return index->indexoid;
	}
	return InvalidOid;
}

/* Whether a scan can be guarded, and would use the index rather than read the whole table. */
static bool
can_scan(Oid index)
{
	return ActiveSnapshotSet() && !IsInParallelMode() && !IgnoreSystemIndexes &&
		   !ReindexIsProcessingIndex(index);
}

/* The largest share of another table's keyed rows that some single values have together. */
static double
share_in_others(const JoinKey *key, const KeyEnd *own, int first, int n)
{
	int null = key->segments->nvalues - 1;
	double most = 0;

	for (const KeyEnd *end = key->ends; end < key->ends + key->nends; end++)
		if (end != own && end->total_distinct < NEARLY_UNIQUE * end->total_rows)
			most = fmax(most,
						sum_of(end->rows + first, n) / Max(end->total_rows - end->rows[null], 1));
	return most;
}

/* False if the column's type has no such value. */
static bool
equal_to(const Column *column, Key value, ScanKey condition)
{
	Oid type = column->type.base;
	Datum datum = type == INT2OID	? Int16GetDatum((int16) value)
				  : type == INT4OID ? Int32GetDatum((int32) value)
									: Int64GetDatum(value);

	ScanKeyInit(condition, column->attnum, BTEqualStrategyNumber,
				type == INT2OID	  ? F_INT2EQ
				: type == INT4OID ? F_INT4EQ
								  : F_INT8EQ,
				datum);
	return key_is_finite(value) && key_from_datum(column->type, datum) == value;
}

/*
 * A common parent may be updated all day, and a long transaction keeps its old versions.  The scan
 * returns those too, so that the search can give up.
 */
static HeapTuple
live_version(SysScanDesc scan)
{
	BlockNumber page = InvalidBlockNumber;
	int pages = 0;
	HeapTuple row;

	while ((row = systable_getnext(scan)) != NULL &&
		   !table_tuple_satisfies_snapshot(scan->heap_rel, scan->slot, SnapshotSelf))
	{
		pages += ItemPointerGetBlockNumber(&row->t_self) != page;
		page = ItemPointerGetBlockNumber(&row->t_self);
		if (pages > MOST_PAGES_EACH)
			return NULL;
	}
	return row;
}

static void
read_row(const Fetch *fetch, Relation table, int segment)
{
	const Column *columns = fetch->current->definition->columns;
	KnownRows *known = fetch->known;
	ScanKeyData condition;
	SysScanDesc scan;
	HeapTuple row;

	if (!equal_to(&columns[fetch->end->column], fetch->key->segments->values[segment], &condition))
		return;
	scan = systable_beginscan(table, fetch->index, true, SnapshotAny, 1, &condition);
	if ((row = live_version(scan)) != NULL)
	{
		for (int c = 0; c < fetch->current->definition->ncolumns; c++)
			if (known->keys[c])
			{
				bool isnull;
				Datum value = heap_getattr(row, columns[c].attnum, table->rd_att, &isnull);

				known->keys[c][known->n] =
					isnull ? KEY_NULL : key_from_datum(columns[c].type, value);
			}
		known->segments[known->n++] = segment;
	}
	systable_endscan(scan);
}

/* The segments of the values that are commonest in the other tables, ascending. */
static Key *
choose_segments(const Fetch *fetch)
{
	int n = fetch->key->segments->nvalues - 1;
	Key *ranked = palloc(n * sizeof(Key));
	Key *chosen = ranked + n - fetch->wanted;

	for (int s = 0; s < n; s++)
		ranked[s] = (Key) (share_in_others(fetch->key, fetch->end, s, 1) * INT_MAX) << 31 | s;
	keys_sort(ranked, n);
	for (int i = 0; i < fetch->wanted; i++)
		chosen[i] &= INT_MAX;
	keys_sort(chosen, fetch->wanted);
	return chosen;
}

static void
read_rows(void *argument)
{
	const Fetch *fetch = argument;
	Relation table = table_open(fetch->current->definition->id.relid, NoLock);
	const Key *segments = choose_segments(fetch);

	if (table->rd_rel->relam == HEAP_TABLE_AM_OID)
		for (int i = 0; i < fetch->wanted; i++)
			read_row(fetch, table, (int) segments[i]);
	table_close(table, NoLock);
}

/* Whatever has been read before an error stays. */
static KnownRows *
make_known_rows(void *argument, MemoryContext lasting)
{
	Fetch *fetch = argument;
	const Definition *definition = fetch->current->definition;
	List *writes = current_pending_points(fetch->current);
	KnownRows *known = fetch->known = MemoryContextAllocZero(lasting, sizeof(KnownRows));

	known->key_column = fetch->end->column;
	known->segments = MemoryContextAlloc(lasting, fetch->wanted * sizeof(int));
	for (int c = 0; c < definition->ncolumns; c++)
		if (definition->columns[c].attnum > 0)
			known->keys[c] = MemoryContextAlloc(lasting, fetch->wanted * sizeof(Key));
	run_guarded_read_only(read_rows, fetch);
	for (int i = list_length(writes); i-- > 0;)
		known_rows_undo(known, list_nth(writes, i));
	return known;
}

/*
 * For a prepared end of a key of one column.  Sets its known rows, if its filter needs them.  An
 * estimate that rests on single rows would tell their values, whatever the operator.  So it takes
 * the user's own right to read them, even in a view.
 */
void
find_common_parents(const JoinSide *side, const JoinKey *key, KeyEnd *end)
{
	const Covered *covered = side->parts[0].covered;
	const Region *filter = side->table.parts[0].filter;
	Fetch fetch = {&covered->estimators[side->parts[0].estimator].translator.current, key, end};
	ListCell *cell;

	if (side->table.nparts > 1 || filter == NULL ||
		(region_slots(filter) & ~SLOT_BIT(end->column)) == 0)
		return;
	fetch.index = unique_index_on(covered->rel, &side->definition->columns[end->column]);
	if (!OidIsValid(fetch.index) || !can_scan(fetch.index) ||
		share_in_others(key, end, 0, key->segments->nvalues - 1) < LEAST_COMMON_SHARE ||
		!may_read_statistic(side->definition, named_entry(covered)->relid))
		return;
	fetch.wanted = key->segments->nvalues - 1;
	if (covered->rel->pages > SMALL_TABLE_PAGES)
		fetch.wanted = Min(fetch.wanted, MOST_OF_LARGE_TABLE);
	end->known = cached_rows(key->segments, end->axes[0].layout, make_known_rows, &fetch);
	foreach(cell, current_pending_points(fetch.current))
		end->known = known_rows_after(end->known, lfirst(cell));
}
