/*
 * store.c
 *		Reading and writing stored spectra and deltas.
 *
 * They are reached as catalogs are, below SQL: no privilege is needed, nothing is parsed, and the
 * caller's isolation level plays no part.  As with catalogs, locks are let go of at once. Otherwise
 * a VACUUM FULL could wait for one long transaction, and every writer behind that.
 */
#include "store/store.h"

#include "access/genam.h"
#include "access/htup_details.h"
#include "access/table.h"
#include "access/tableam.h"
#include "access/xact.h"
#include "catalog/indexing.h"
#include "storage/bufmgr.h"
#include "storage/freespace.h"
#include "storage/lmgr.h"
#include "utils/fmgroids.h"
#include "utils/snapmgr.h"
#include "utils/syscache.h"
#include "utils/timestamp.h"

#include "catalog/objects.h"
#include "server/host.h"

/* Both relations start with the id. */
enum
{
	ATTR_RELID = 1,
	ATTR_SIGNATURE,
	ATTR_DELTA,
	ATTR_BUILT = ATTR_DELTA,
	ATTR_FOLDED,
	ATTR_BUILD_MS,
	ATTR_DENSITY,
	ATTR_STALE,
	ATTR_SPECTRUM
};

/* In an id to scan for.  Real signatures are not negative. */
#define ANY_SIGNATURE (-1)

typedef struct Cursor
{
	Relation relation;
	LOCKMODE lock;
	SysScanDesc scan;
	Snapshot snapshot;
	HeapTuple tuple;
	int visited; /* dead rows included */
} Cursor;

/*
 * Scans the rows of one statistic, or with no id all rows.  A scan with an MVCC snapshot would take
 * predicate locks, and make unrelated serializable transactions fail, so this one sees every row
 * and tests each itself.
 */
static Cursor
cursor_open(bool deltas, const StatisticId *id, Snapshot snapshot, LOCKMODE lock)
{
	Cursor cursor = {.lock = lock, .snapshot = snapshot};
	ScanKeyData keys[2];

	cursor.relation =
		table_open(deltas ? required_objects()->deltas : required_objects()->spectra, lock);
	if (id)
	{
		ScanKeyInit(&keys[0], ATTR_RELID, BTEqualStrategyNumber, F_OIDEQ,
					ObjectIdGetDatum(id->relid));
		ScanKeyInit(&keys[1], ATTR_SIGNATURE, BTEqualStrategyNumber, F_INT4EQ,
					Int32GetDatum(id->signature));
	}
	cursor.scan = systable_beginscan(
		cursor.relation,
		deltas ? required_objects()->deltas_index : required_objects()->spectra_index, true,
		SnapshotAny, id ? 1 + (id->signature != ANY_SIGNATURE) : 0, keys);
	return cursor;
}

/* Stops, with "tuple" set, once "most" rows were visited. */
static bool
cursor_next(Cursor *cursor, int most)
{
	while (HeapTupleIsValid(cursor->tuple = systable_getnext(cursor->scan)) &&
		   cursor->visited++ < most)
	{
		CHECK_FOR_INTERRUPTS();
		if (table_tuple_satisfies_snapshot(cursor->relation, cursor->scan->slot, cursor->snapshot))
			return true;
	}
	return false;
}

/* A NULL, which only tampering can have put there, reads as zero. */
static Datum
cursor_value(const Cursor *cursor, int attribute)
{
	bool isnull;
	Datum value =
		heap_getattr(cursor->tuple, attribute, RelationGetDescr(cursor->relation), &isnull);

	return isnull ? 0 : value;
}

static Bytes
cursor_bytes(const Cursor *cursor, int attribute)
{
	Datum value = cursor_value(cursor, attribute);

	return value ? bytes_from_datum(value) : (Bytes){0};
}

static void
cursor_close(Cursor *cursor)
{
	systable_endscan(cursor->scan);
	table_close(cursor->relation, cursor->lock);
}

/* For the planner, which must not wait behind a VACUUM FULL of the store. */
bool
store_try_lock(void)
{
	const Objects *objects = required_objects();

	if (!ConditionalLockRelationOid(objects->spectra, AccessShareLock))
		return false;
	if (ConditionalLockRelationOid(objects->deltas, AccessShareLock))
		return true;
	UnlockRelationOid(objects->spectra, AccessShareLock);
	return false;
}

void
store_unlock(void)
{
	UnlockRelationOid(required_objects()->deltas, AccessShareLock);
	UnlockRelationOid(required_objects()->spectra, AccessShareLock);
}

/* All that is committed now.  Taking it does not start the transaction's own snapshot. */
Snapshot
store_snapshot(void)
{
	InvalidateCatalogSnapshot();
	return RegisterSnapshot(GetNonHistoricCatalogSnapshot(required_objects()->spectra));
}

bool
store_fetch(StatisticId id, Snapshot snapshot, bool with_bytes, Stored *stored)
{
	Cursor cursor = cursor_open(false, &id, snapshot, AccessShareLock);
	bool found = cursor_next(&cursor, INT_MAX);

	*stored = (Stored){0};
	if (found)
		*stored = (Stored){.built = DatumGetTimestampTz(cursor_value(&cursor, ATTR_BUILT)),
						   .folded = DatumGetTimestampTz(cursor_value(&cursor, ATTR_FOLDED)),
						   .build_ms = DatumGetInt32(cursor_value(&cursor, ATTR_BUILD_MS)),
						   .density = DatumGetFloat8(cursor_value(&cursor, ATTR_DENSITY)),
						   .stale = DatumGetBool(cursor_value(&cursor, ATTR_STALE))};
	if (found && with_bytes && cursor_value(&cursor, ATTR_SPECTRUM))
		stored->bytes = bytes_from_datum(
			PointerGetDatum(PG_DETOAST_DATUM_COPY(cursor_value(&cursor, ATTR_SPECTRUM))));
	cursor_close(&cursor);
	return found;
}

/* As store_fetch(), of all that is committed now, and without the bytes. */
bool
store_peek(StatisticId id, Stored *stored)
{
	Snapshot snapshot = store_snapshot();
	bool found = store_fetch(id, snapshot, false, stored);

	UnregisterSnapshot(snapshot);
	return found;
}

static void
delete_rows(bool deltas, StatisticId id, Snapshot snapshot)
{
	Cursor cursor = cursor_open(deltas, &id, snapshot, RowExclusiveLock);

	while (cursor_next(&cursor, INT_MAX))
		CatalogTupleDelete(cursor.relation, &cursor.tuple->t_self);
	cursor_close(&cursor);
}

static ItemPointerData
insert_row(Oid store, Datum *values)
{
	Relation relation = table_open(store, RowExclusiveLock);
	bool nulls[ATTR_SPECTRUM] = {0};
	ItemPointerData place;
	HeapTuple tuple;

	if (RelationGetNumberOfAttributes(relation) > ATTR_SPECTRUM)
		elog(ERROR, "relation \"%s\" has unexpected columns", RelationGetRelationName(relation));
	tuple = heap_form_tuple(RelationGetDescr(relation), values, nulls);
	CatalogTupleInsert(relation, tuple);
	table_close(relation, RowExclusiveLock);
	place = tuple->t_self;
	heap_freetuple(tuple);
	return place;
}

/* The snapshot must have been taken under the fold lock. */
void
store_put(StatisticId id, Snapshot snapshot, const Stored *stored)
{
	Datum values[ATTR_SPECTRUM] = {
		ObjectIdGetDatum(id.relid),			Int32GetDatum(id.signature),
		TimestampTzGetDatum(stored->built), TimestampTzGetDatum(stored->folded),
		Int32GetDatum(stored->build_ms),	Float8GetDatum(stored->density),
		BoolGetDatum(stored->stale),		PointerGetDatum(bytes_to_varlena(stored->bytes))};

	delete_rows(false, id, snapshot);
	insert_row(required_objects()->spectra, values);
	CommandCounterIncrement();
}

void
store_mark_stale(StatisticId id)
{
	Snapshot snapshot;
	Stored stored;

	fold_lock(id.relid, true);
	snapshot = store_snapshot();
	if (store_fetch(id, snapshot, true, &stored) && !stored.stale)
	{
		stored.stale = true;
		stored.folded = GetCurrentTimestamp();
		store_put(id, snapshot, &stored);
	}
	UnregisterSnapshot(snapshot);
}

/* The caller holds the fold lock, or a lock on the table that keeps out all who might. */
void
store_forget(StatisticId id)
{
	Snapshot snapshot;

	CommandCounterIncrement();
	snapshot = store_snapshot();
	delete_rows(false, id, snapshot);
	delete_rows(true, id, snapshot);
	UnregisterSnapshot(snapshot);
	CommandCounterIncrement();
}

/* Returns where the delta went, which tells how full the store is. */
ItemPointerData
store_add_delta(StatisticId id, Bytes delta)
{
	Datum values[ATTR_SPECTRUM] = {ObjectIdGetDatum(id.relid), Int32GetDatum(id.signature),
								   PointerGetDatum(bytes_to_varlena(delta))};

	return insert_row(required_objects()->deltas, values);
}

/* Whether the deltas take this many pages, and vacuuming has left no room in them. */
bool
store_is_full(BlockNumber pages)
{
	Relation relation = table_open(required_objects()->deltas, AccessShareLock);
	bool full = RelationGetNumberOfBlocks(relation) >= pages &&
				GetPageWithFreeSpace(relation, INLINE_DELTA_BYTES) == InvalidBlockNumber;

	table_close(relation, AccessShareLock);
	return full;
}

/* A mark that writes are still being lost is never consumed. */
Backlog
store_read_backlog(const Definition *definition, Snapshot snapshot, Reading reading)
{
	Cursor cursor = cursor_open(true, &definition->id, snapshot,
								reading.consume ? RowExclusiveLock : AccessShareLock);
	Backlog backlog = {.changes = changes_new(definition->ncolumns)};

	while (cursor_next(&cursor, reading.rows) && backlog.changes.points.n < reading.points)
	{
		Bytes delta = cursor_bytes(&cursor, ATTR_DELTA);
		int64 lost_until;

		backlog.damaged |= !delta_decode(delta.data, delta.size, &backlog.changes, &lost_until);
		backlog.ndeltas++;
		backlog.bytes += cursor.tuple->t_len;
		if (reading.consume && lost_until <= LOST_ALREADY)
			CatalogTupleDelete(cursor.relation, &cursor.tuple->t_self);
	}
	backlog.cut_short = HeapTupleIsValid(cursor.tuple);
	cursor_close(&cursor);
	return backlog;
}

/* Deletes the deltas that a build covers, given its snapshot and a time just before that. */
void
store_drop_backlog(const Definition *definition, Snapshot snapshot, TimestampTz as_of)
{
	Cursor cursor = cursor_open(true, &definition->id, snapshot, RowExclusiveLock);
	Changes scratch = changes_new(definition->ncolumns);

	while (cursor_next(&cursor, INT_MAX))
	{
		Datum value = cursor_value(&cursor, ATTR_DELTA);
		int64 lost_until = 0;

		/* Marks are short. */
		if (value && VARATT_IS_SHORT(DatumGetPointer(value)) &&
			!VARATT_IS_EXTERNAL(DatumGetPointer(value)))
		{
			Bytes delta = bytes_from_datum(value);

			scratch.points.n = 0;
			if (!delta_decode(delta.data, delta.size, &scratch, &lost_until))
				lost_until = 0;
		}
		if (lost_until < as_of)
			CatalogTupleDelete(cursor.relation, &cursor.tuple->t_self);
	}
	cursor_close(&cursor);
}

/*
 * The StatisticIds that have a spectrum, or that have deltas, of one table or with InvalidOid of
 * all.  Adds the size of those rows to "bytes".
 */
List *
store_list(bool deltas, Oid relid, size_t *bytes)
{
	StatisticId of_table = {relid, ANY_SIGNATURE};
	Snapshot snapshot = store_snapshot();
	Cursor cursor =
		cursor_open(deltas, OidIsValid(relid) ? &of_table : NULL, snapshot, AccessShareLock);
	List *ids = NIL;

	while (cursor_next(&cursor, INT_MAX))
	{
		StatisticId id = {DatumGetObjectId(cursor_value(&cursor, ATTR_RELID)),
						  DatumGetInt32(cursor_value(&cursor, ATTR_SIGNATURE))};

		*bytes += cursor.tuple->t_len;
		if (ids == NIL || memcmp(llast(ids), &id, sizeof id) != 0)
			ids = lappend(ids, memcpy(palloc(sizeof id), &id, sizeof id));
	}
	cursor_close(&cursor);
	UnregisterSnapshot(snapshot);
	return ids;
}

/*
 * Decodes a stored spectrum, or unless "whole" only opens it, and checks it against its definition.
 */
Spectrum *
stored_spectrum(const Definition *definition, Bytes bytes, bool whole, const char **problem)
{
	Spectrum *spectrum = (whole ? spectrum_decode : spectrum_open)(bytes.data, bytes.size, problem);
	bool matches = spectrum && spectrum->ncolumns == definition->ncolumns;

	for (int c = 0; matches && c < definition->ncolumns; c++)
		matches = spectrum->axes[c].kind == scale_kind(definition->columns[c].type.scale);
	if (spectrum && !matches)
		*problem = "It is of other columns.";
	return matches ? spectrum : NULL;
}
