/*
 * vacuum.c
 *		The worker's own vacuuming of the store.
 *
 * Autovacuum comes once a minute, too seldom for a queue.
 */
#include "maintain/vacuum.h"

#include "access/relation.h"
#include "access/tableam.h"
#include "access/xact.h"
#include "commands/vacuum.h"
#include "storage/lmgr.h"
#include "utils/timestamp.h"

#include "catalog/objects.h"
#include "server/settings.h"
#include "store/store.h"

/* The store is vacuumed after this much has been deleted. */
#define VACUUM_DELTA_BYTES 65536
#define VACUUM_SPECTRA 16

#define RETRY_MS 5000

static size_t dead_delta_bytes = 0;
static int dead_spectra = 0;

void
note_garbage(size_t delta_bytes, int spectra)
{
	dead_delta_bytes += delta_bytes;
	dead_spectra += spectra;
}

/* Truncating would lock writers out. */
static void
vacuum_relation(Oid relid)
{
	VacuumParams parameters = {.options = VACOPT_VACUUM,
							   .freeze_min_age = -1,
							   .freeze_table_age = -1,
							   .multixact_freeze_min_age = -1,
							   .multixact_freeze_table_age = -1,
							   .log_min_duration = -1,
							   .index_cleanup = VACOPTVALUE_ENABLED,
							   .truncate = VACOPTVALUE_DISABLED,
							   .nworkers = -1};
	Relation relation;

	if (!OidIsValid(relid) || !ConditionalLockRelationOid(relid, ShareUpdateExclusiveLock) ||
		(relation = try_relation_open(relid, NoLock)) == NULL)
		return;
	table_relation_vacuum(relation, &parameters, NULL);
	vacuum_relation(relation->rd_rel->reltoastrelid);
	relation_close(relation, NoLock);
}

/* A full store takes no new garbage, but its old may be free to go once a long transaction ends. */
static bool
should_retry(void)
{
	static TimestampTz tried = 0;

	if (!TimestampDifferenceExceeds(tried, GetCurrentTimestamp(), RETRY_MS) ||
		!store_is_full(setting_backlog_pages))
		return false;
	tried = GetCurrentTimestamp();
	return true;
}

/* If it is time to, in a transaction of its own. */
void
vacuum_store(void)
{
	StartTransactionCommand();
	if (dctsel_objects() && store_try_lock())
	{
		if (dead_delta_bytes >= VACUUM_DELTA_BYTES || should_retry())
		{
			vacuum_relation(required_objects()->deltas);
			dead_delta_bytes = 0;
		}
		if (dead_spectra >= VACUUM_SPECTRA)
		{
			vacuum_relation(required_objects()->spectra);
			dead_spectra = 0;
		}
	}
	CommitTransactionCommand();
}
