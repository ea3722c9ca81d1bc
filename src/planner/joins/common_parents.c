/*
 * common_parents.c
 *		Reading the rows that a join key's commonest values refer to.
 *
 * They are fetched through a unique index, much as the planner itself fetches a column's extremes.
 * That runs no code of the user's, and takes no predicate locks.  The rows are kept with the key's
 * segments, so they are read once for all plans and filters.
 */
#include "planner/joins/common_parents.h"

#include "access/genam.h"
#include "access/htup_details.h"
#include "access/table.h"
#include "access/xact.h"
#include "catalog/pg_am.h"
#include "catalog/pg_opfamily.h"
#include "catalog/pg_type.h"
#include "executor/instrument.h"
#include "utils/fmgroids.h"
#include "utils/snapmgr.h"
#include "utils/timestamp.h"

#include "planner/joins/cache.h"
#include "server/guard.h"

/* The rows are read only if the common values have this share of another table. */
#define LEAST_COMMON_SHARE 0.1

/* Reading ends early once it has both taken this long and missed this many pages in the buffers. */
#define MOST_MILLISECONDS 10
#define MOST_MISSES 32

typedef struct Fetch
{
	const Definition *definition;
	const JoinKey *key;
	const KeyEnd *end;
	Oid index;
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

static void
read_row(const Fetch *fetch, Relation table, int segment)
{
	const Column *columns = fetch->definition->columns;
	KnownRows *known = fetch->known;
	ScanKeyData condition;
	SysScanDesc scan;
	HeapTuple row;

	if (!equal_to(&columns[fetch->end->column], fetch->key->segments->values[segment], &condition))
		return;
	scan = systable_beginscan(table, fetch->index, true, SnapshotSelf, 1, &condition);
	if ((row = systable_getnext(scan)) != NULL)
	{
		for (int c = 0; c < fetch->definition->ncolumns; c++)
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

/* The commonest come first, in case there is no time for all. */
static void
read_rows(void *argument)
{
	const Fetch *fetch = argument;
	Relation table = table_open(fetch->definition->id.relid, NoLock);
	int n = table->rd_rel->relam == HEAP_TABLE_AM_OID ? fetch->key->segments->nvalues - 1 : 0;
	Key *ranked = palloc(n * sizeof(Key));
	int64 misses = pgBufferUsage.shared_blks_read;
	TimestampTz start = GetCurrentTimestamp();

	for (int s = 0; s < n; s++)
		ranked[s] = (Key) (share_in_others(fetch->key, fetch->end, s, 1) * INT_MAX) << 31 | s;
	keys_sort(ranked, n);
	while (n-- > 0 &&
		   (pgBufferUsage.shared_blks_read - misses < MOST_MISSES ||
			!TimestampDifferenceExceeds(start, GetCurrentTimestamp(), MOST_MILLISECONDS)))
		read_row(fetch, table, (int) (ranked[n] & INT_MAX));
	table_close(table, NoLock);
}

/* Whatever has been read before an error stays. */
static KnownRows *
make_known_rows(void *argument, MemoryContext lasting)
{
	Fetch *fetch = argument;
	int room = fetch->key->segments->nvalues;
	KnownRows *known = fetch->known = MemoryContextAllocZero(lasting, sizeof(KnownRows));

	known->segments = MemoryContextAlloc(lasting, room * sizeof(int));
	for (int c = 0; c < fetch->definition->ncolumns; c++)
		if (fetch->definition->columns[c].attnum > 0)
			known->keys[c] = MemoryContextAlloc(lasting, room * sizeof(Key));
	run_guarded_read_only(read_rows, fetch);
	return known;
}

/* An estimate that rests on single rows would tell their values, whatever the operator. */
static bool
may_read_all_rows(const Covered *covered)
{
	const RangeTblEntry *entry = named_entry(covered);

	return entry->securityQuals == NIL &&
		   pg_class_aclcheck(entry->relid, GetUserId(), ACL_SELECT) == ACLCHECK_OK;
}

/* For a prepared end of a key of one column.  Sets its known rows, if its filter needs them. */
void
find_common_parents(const JoinSide *side, const JoinKey *key, KeyEnd *end)
{
	const Region *filter = side->table.parts[0].filter;
	Fetch fetch = {side->definition, key, end};

	if (side->table.nparts > 1 || filter == NULL ||
		(region_slots(filter) & ~SLOT_BIT(end->column)) == 0)
		return;
	fetch.index =
		unique_index_on(side->parts[0].covered->rel, &side->definition->columns[end->column]);
	if (OidIsValid(fetch.index) && ActiveSnapshotSet() && !IsInParallelMode() &&
		!IgnoreSystemIndexes &&
		share_in_others(key, end, 0, key->segments->nvalues - 1) >= LEAST_COMMON_SHARE &&
		may_read_all_rows(side->parts[0].covered))
		end->known = cached_rows(key->segments, end->axes[0].layout, make_known_rows, &fetch);
}
