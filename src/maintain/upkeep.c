/*
 * upkeep.c
 *		Folding and rebuilding during ANALYZE, DDL and commits.  A failure is only a warning.
 */
#include "maintain/upkeep.h"

#include "access/xact.h"
#include "storage/bufmgr.h"
#include "utils/memutils.h"
#include "utils/timestamp.h"

#include "build/build.h"
#include "catalog/triggers.h"
#include "maintain/fold.h"
#include "server/guard.h"
#include "store/journal.h"

typedef struct Job
{
	Relation table;
	const Definition *definition;
	Upkeep upkeep;
} Job;

/* DDL holds a strong lock, so it waits neither for a whole scan nor for another server. */
static bool
build_suits_ddl(Relation table, const Definition *definition)
{
	if (definition->options.sample_rows == EVERY_ROW &&
		table->rd_rel->relpersistence != RELPERSISTENCE_TEMP &&
		definition_wants_triggers(definition, table->rd_rel->relkind) &&
		RelationGetNumberOfBlocks(table) > 0)
	{
		journal_lose(definition);
		return false;
	}
	return table->rd_rel->relkind != RELKIND_FOREIGN_TABLE;
}

static bool
should_build(const Job *job)
{
	Stored stored;
	Fold fold;

	if (job->upkeep == UPKEEP_UNBUILT)
		return !store_peek(job->definition->id, &stored) &&
			   build_suits_ddl(job->table, job->definition);
	if (job->upkeep == UPKEEP_REBUILD)
		return true;
	if (!job->definition->options.incremental || !table_is_tracked(job->table))
		return job->upkeep == UPKEEP_FOLD;
	fold = fold_statistic(job->table, job->definition, job->upkeep == UPKEEP_FOLD);
	return fold.needs_rebuild &&
		   (job->upkeep == UPKEEP_FOLD || GetCurrentTimestamp() >= fold.rebuild_from);
}

static void
run_job(void *argument)
{
	const Job *job = argument;

	if (should_build(job))
		build_statistic(job->table, job->definition);
}

/* Spectra of columns whose signature has changed, as that of an expression does in pg_upgrade. */
static void
forget_undefined(Oid relid, List *definitions)
{
	size_t bytes = 0;
	List *ids = store_list(false, relid, &bytes);
	ListCell *cell;

	foreach(cell, ids)
		if (definition_with_id(definitions, *(StatisticId *) lfirst(cell)) == NULL)
			store_forget(*(StatisticId *) lfirst(cell));
}

/* The table must be locked. */
void
upkeep_table(Relation table, Upkeep upkeep)
{
	MemoryContext context =
		AllocSetContextCreate(CurrentMemoryContext, "dctsel upkeep", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller = MemoryContextSwitchTo(context);
	List *definitions = table_can_be_read(table) ? definitions_of(RelationGetRelid(table)) : NIL;
	ListCell *cell;

	if (definitions != NIL && fold_lock(RelationGetRelid(table), upkeep >= UPKEEP_UNBUILT))
	{
		CommandCounterIncrement();
		if (upkeep == UPKEEP_REBUILD)
			forget_undefined(RelationGetRelid(table), definitions);
		foreach(cell, definitions)
		{
			Job job = {table, lfirst(cell), upkeep};
			ErrorData *error = job.definition->problem ? NULL : run_guarded(run_job, &job);

			if (error)
				warn_of(error, psprintf("could not build dctsel statistic %s",
										definition_describe(job.definition)));
		}
	}
	MemoryContextSwitchTo(caller);
	MemoryContextDelete(context);
}
