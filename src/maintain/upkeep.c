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
#include "catalog/objects.h"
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

static bool
is_built(const Definition *definition)
{
	ReadOptions options = {.own = batches_built(journal_latest(definition->id)),
						   .skip_spectrum = true,
						   .skip_changes = true};

	return store_read_now(definition, options).found;
}

/*
 * DDL holds a strong lock, so it builds only what costs little beside its own work, and never waits
 * for another server.  Noting a loss calls the worker for the rest.
 */
static bool
build_suits_ddl(const Job *job)
{
	if (job->table->rd_rel->relkind == RELKIND_FOREIGN_TABLE ||
		(job->upkeep == UPKEEP_NEW && is_built(job->definition)))
		return false;
	if (RelationGetNumberOfBlocks(job->table) == 0 ||
		(job->upkeep == UPKEEP_REWRITTEN && job->definition->options.sample_rows != EVERY_ROW))
		return true;
	journal_lose(job->definition);
	return false;
}

static bool
should_build(const Job *job)
{
	Fold fold;

	if (job->upkeep == UPKEEP_REBUILD)
		return true;
	if (job->upkeep == UPKEEP_NEW || job->upkeep == UPKEEP_REWRITTEN)
		return build_suits_ddl(job);
	if (!job->definition->options.incremental || !table_is_tracked(job->table) || store_is_old())
		return job->upkeep == UPKEEP_FOLD;
	fold = fold_statistic(job->table, job->definition,
						  job->upkeep == UPKEEP_FOLD ? FOLD_ANYTHING : FOLD_IF_NOTABLE);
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

void
upkeep_statistic(Relation table, const Definition *definition, Upkeep upkeep)
{
	Job job = {table, definition, upkeep};
	MemoryContext context;
	MemoryContext caller;
	ErrorData *error;

	if (definition->problem || !table_can_be_read(table) ||
		!fold_lock(RelationGetRelid(table), upkeep != UPKEEP_FOLD))
		return;
	CommandCounterIncrement();
	context = AllocSetContextCreate(CurrentMemoryContext, "dctsel upkeep", ALLOCSET_DEFAULT_SIZES);
	caller = MemoryContextSwitchTo(context);
	if ((error = run_guarded(run_job, &job)) != NULL)
		warn_of(error,
				psprintf("could not build dctsel statistic %s", definition_describe(definition)));
	MemoryContextSwitchTo(caller);
	MemoryContextDelete(context);
}

void
upkeep_table(Relation table, Upkeep upkeep)
{
	List *definitions = definitions_of(RelationGetRelid(table));
	ListCell *cell;

	foreach(cell, definitions)
		upkeep_statistic(table, lfirst(cell), upkeep);
}
