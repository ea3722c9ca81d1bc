/*
 * old_store.c
 *		The store of version 1.0: the materialized views dctsel.spectra and dctsel.deltas.
 *
 * Until the extension is updated, its spectra are still used, and builds still replace them. Writes
 * are not recorded, so a statistic that should follow them counts as stale.
 */
#include "store/old_store.h"

#include "access/genam.h"
#include "access/htup_details.h"
#include "access/table.h"
#include "access/tableam.h"
#include "catalog/indexing.h"
#include "storage/lmgr.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/snapmgr.h"
#include "utils/timestamp.h"

#include "catalog/objects.h"
#include "server/host.h"
#include "server/transactions.h"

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

typedef struct Cursor
{
	Relation relation;
	LOCKMODE lock;
	SysScanDesc scan;
	Snapshot snapshot;
	HeapTuple tuple;
} Cursor;

/*
 * Scans one statistic's rows.  A scan with an MVCC snapshot would take predicate locks, and make
 * unrelated serializable transactions fail, so this one sees every row and tests each itself.
 */
static Cursor
cursor_open(Oid relid, StatisticId id, Snapshot snapshot, LOCKMODE lock)
{
	Cursor cursor = {.relation = table_open(relid, lock), .lock = lock, .snapshot = snapshot};
	ScanKeyData keys[2];

	/* The indexes are not used: REINDEX CONCURRENTLY could leave them incomplete. */
	ScanKeyInit(&keys[0], ATTR_RELID, BTEqualStrategyNumber, F_OIDEQ, ObjectIdGetDatum(id.relid));
	ScanKeyInit(&keys[1], ATTR_SIGNATURE, BTEqualStrategyNumber, F_INT4EQ,
				Int32GetDatum(id.signature));
	cursor.scan = systable_beginscan(cursor.relation, InvalidOid, false, SnapshotAny, 2, keys);
	return cursor;
}

static bool
cursor_next(Cursor *cursor)
{
	while (HeapTupleIsValid(cursor->tuple = systable_getnext(cursor->scan)))
		if (table_tuple_satisfies_snapshot(cursor->relation, cursor->scan->slot, cursor->snapshot))
			return true;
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

	return value ? bytes_from_datum(PointerGetDatum(PG_DETOAST_DATUM_COPY(value))) : (Bytes){0};
}

static void
cursor_close(Cursor *cursor)
{
	systable_endscan(cursor->scan);
	table_close(cursor->relation, cursor->lock);
}

static void
read_spectrum(const Definition *definition, Snapshot snapshot, Reading *reading)
{
	Cursor cursor =
		cursor_open(required_objects()->old_spectra, definition->id, snapshot, AccessShareLock);

	if ((reading->found = cursor_next(&cursor)))
	{
		reading->stored.summary =
			(Summary){.object = definition->object,
					  .built = DatumGetTimestampTz(cursor_value(&cursor, ATTR_BUILT)),
					  .folded = DatumGetTimestampTz(cursor_value(&cursor, ATTR_FOLDED)),
					  .build_ms = DatumGetInt32(cursor_value(&cursor, ATTR_BUILD_MS)),
					  .density = DatumGetFloat8(cursor_value(&cursor, ATTR_DENSITY))};
		reading->stored.bytes = cursor_bytes(&cursor, ATTR_SPECTRUM);
		reading->version = (uint32) reading->stored.summary.folded | 1;
	}
	cursor_close(&cursor);
}

static void
read_deltas(const Definition *definition, Snapshot snapshot, Backlog *backlog)
{
	Cursor cursor =
		cursor_open(required_objects()->old_deltas, definition->id, snapshot, AccessShareLock);

	for (; cursor_next(&cursor); backlog->npieces++)
	{
		Bytes delta = cursor_bytes(&cursor, ATTR_DELTA);
		int64 lost;

		backlog->damaged |= !delta_decode(delta.data, delta.size, &backlog->changes, &lost);
		points_limit(&backlog->changes.points, MAX_POINTS);
	}
	cursor_close(&cursor);
}

/* A reader in a hurry does without the deltas, as the statistic is stale even with them. */
Reading
old_store_read(const Definition *definition, Snapshot snapshot, bool in_a_hurry)
{
	Oid spectra = required_objects()->old_spectra;
	Reading reading = {.backlog.changes = changes_new(definition->ncolumns)};

	reading.postponed = in_a_hurry && !ConditionalLockRelationOid(spectra, AccessShareLock);
	if (reading.postponed)
		return reading;
	read_spectrum(definition, snapshot, &reading);
	if (in_a_hurry)
		UnlockRelationOid(spectra, AccessShareLock);
	else
		read_deltas(definition, snapshot, &reading.backlog);
	reading.missed_writes = definition->options.incremental &&
							get_rel_relkind(definition->id.relid) == RELKIND_RELATION;
	return reading;
}

static void
delete_rows(Oid relid, StatisticId id)
{
	Snapshot snapshot = snapshot_of_now();
	Cursor cursor = cursor_open(relid, id, snapshot, RowExclusiveLock);

	while (cursor_next(&cursor))
		CatalogTupleDelete(cursor.relation, &cursor.tuple->t_self);
	cursor_close(&cursor);
	UnregisterSnapshot(snapshot);
}

void
old_store_put(StatisticId id, const Stored *stored)
{
	const Summary *summary = &stored->summary;
	Datum values[ATTR_SPECTRUM] = {
		ObjectIdGetDatum(id.relid),			 Int32GetDatum(id.signature),
		TimestampTzGetDatum(summary->built), TimestampTzGetDatum(summary->folded),
		Int32GetDatum(summary->build_ms),	 Float8GetDatum(summary->density),
		BoolGetDatum(summary->stale),		 PointerGetDatum(bytes_to_varlena(stored->bytes))};
	bool nulls[ATTR_SPECTRUM] = {0};
	Relation spectra = table_open(required_objects()->old_spectra, RowExclusiveLock);

	if (RelationGetNumberOfAttributes(spectra) != ATTR_SPECTRUM)
		elog(ERROR, "relation \"%s\" has unexpected columns", RelationGetRelationName(spectra));

	/* TOAST needs an active snapshot, and a commit has none. */
	PushActiveSnapshot(GetTransactionSnapshot());
	delete_rows(required_objects()->old_deltas, id);
	delete_rows(required_objects()->old_spectra, id);
	CatalogTupleInsert(spectra, heap_form_tuple(RelationGetDescr(spectra), values, nulls));
	PopActiveSnapshot();
	table_close(spectra, NoLock);
}
