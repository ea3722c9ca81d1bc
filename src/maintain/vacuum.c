/*
 * vacuum.c
 *		The worker's own vacuuming of the store.  Autovacuum comes once a minute, too seldom for a
 *queue.
 */
#include "maintain/vacuum.h"

#include "access/relation.h"
#include "access/tableam.h"
#include "access/xact.h"
#include "commands/vacuum.h"
#include "storage/lmgr.h"

#include "catalog/objects.h"

/* The store is vacuumed after this much has been deleted. */
#define VACUUM_DELTA_BYTES 65536
#define VACUUM_SPECTRA 16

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

/* If it is time to, in a transaction of its own. */
void
vacuum_store(void)
{
	if (dead_delta_bytes < VACUUM_DELTA_BYTES && dead_spectra < VACUUM_SPECTRA)
		return;
	StartTransactionCommand();
	if (dctsel_objects())
		vacuum_relation(dctsel_objects()->deltas);
	dead_delta_bytes = 0;
	if (dctsel_objects() && dead_spectra >= VACUUM_SPECTRA)
	{
		vacuum_relation(dctsel_objects()->spectra);
		dead_spectra = 0;
	}
	CommitTransactionCommand();
}
