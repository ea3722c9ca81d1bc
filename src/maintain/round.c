/*
 * round.c
 *		One round of the background worker: fold what is due, rebuild what needs it, and vacuum.
 *
 * Each step is a transaction of its own.  The worker waits for no lock on a table, and abandons a
 * step as soon as someone waits for a lock that it holds.
 */
#include "maintain/round.h"

#include "access/relation.h"
#include "access/xact.h"
#include "pgstat.h"
#include "storage/lmgr.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"
#include "utils/syscache.h"
#include "utils/timestamp.h"

#include "build/build.h"
#include "catalog/objects.h"
#include "maintain/fold.h"
#include "maintain/vacuum.h"
#include "server/guard.h"
#include "server/host.h"
#include "server/locks.h"
#include "server/settings.h"

#define YIELD_INTERVAL_US 5000
#define RETRY_US USECS_PER_SEC
#define RETRY_AFTER_ERROR_US USECS_PER_MINUTE

/* Above this share of dctsel.max_backlog, every backlog is folded, however small. */
#define PRESSURE_SHARE 0.125

typedef enum Task
{
	TASK_FOLD_IF_DUE,
	TASK_FOLD,
	TASK_REBUILD
} Task;

typedef struct Step
{
	StatisticId id;
	Task task;
	bool blocked; /* by a lock */
	Fold fold;
} Step;

typedef struct Rebuild
{
	StatisticId id;
	TimestampTz not_before;
	bool failed; /* so it is no reason to stay */
} Rebuild;

static List *rebuilds = NIL; /* in TopMemoryContext */

static Oid held_table = InvalidOid;

static void
yield_to_waiters(void)
{
	static TimestampTz looked = 0;
	TimestampTz now = GetCurrentTimestamp();

	if (llabs(now - looked) < YIELD_INTERVAL_US)
		return;
	looked = now;
	if (relation_is_wanted(held_table) || fold_lock_has_waiters(held_table) ||
		relation_is_wanted(required_objects()->deltas) ||
		relation_is_wanted(required_objects()->spectra) || database_is_wanted())
		ereport(ERROR, errcode(ERRCODE_LOCK_NOT_AVAILABLE), errmsg("dctsel worker gives way"));
}

static void
work_on(Relation table, const Definition *definition, Step *step)
{
	held_table = RelationGetRelid(table);
	poll_hook = yield_to_waiters;
	pgstat_report_activity(STATE_RUNNING,
						   psprintf("dctsel: %s %s",
									step->task == TASK_REBUILD ? "rebuilding" : "folding",
									definition_describe(definition)));
	step->fold = fold_statistic(table, definition, step->task != TASK_FOLD_IF_DUE);

	/* Someone else may have rebuilt it since it was found to need that. */
	if (step->task != TASK_REBUILD || !step->fold.needs_rebuild)
		return;
	step->blocked = GetCurrentTimestamp() < step->fold.losing_until;
	if (!step->blocked)
	{
		build_statistic(table, definition);
		step->fold.done = true;
	}
}

static void
take_step(void *argument)
{
	Step *step = argument;
	Relation table;
	const Definition *definition;

	step->blocked = !ConditionalLockRelationOid(step->id.relid, AccessShareLock) ||
					!fold_lock(step->id.relid, false);
	if (step->blocked)
		return;
	InvalidateCatalogSnapshot();
	table = try_relation_open(step->id.relid, NoLock);
	definition = table ? definition_with_id(definitions_of(step->id.relid), step->id) : NULL;
	if (definition == NULL || definition->problem)
		store_forget(step->id);
	else if (table_can_be_read(table))
		work_on(table, definition, step);
	if (table)
		relation_close(table, NoLock);
}

/* Returns false if there was an error.  One that giving way caused counts as being blocked. */
static bool
run_step(Step *step)
{
	ErrorData *error = NULL;
	bool failed;

	SetCurrentStatementStartTimestamp();
	StartTransactionCommand();
	if (dctsel_objects())
		error = run_guarded(take_step, step);
	poll_hook = NULL;
	failed = error && error->sqlerrcode != ERRCODE_LOCK_NOT_AVAILABLE;
	if (failed)
		warn_of(error, psprintf("could not maintain a dctsel statistic on \"%s\"",
								get_rel_name(step->id.relid)));
	else if (error)
		*step = (Step){.id = step->id, .blocked = true};
	CommitTransactionCommand();
	note_garbage(step->fold.freed_bytes, step->fold.done);
	return !failed;
}

static void
plan_rebuild(StatisticId id, TimestampTz not_before)
{
	MemoryContext caller;
	Rebuild *rebuild;
	ListCell *cell;

	foreach(cell, rebuilds)
	{
		rebuild = lfirst(cell);
		if (same_statistic(rebuild->id, id))
		{
			rebuild->not_before = Max(rebuild->not_before, not_before);
			return;
		}
	}
	caller = MemoryContextSwitchTo(TopMemoryContext);
	rebuild = palloc(sizeof(Rebuild));
	*rebuild = (Rebuild){id, not_before, false};
	rebuilds = lappend(rebuilds, rebuild);
	MemoryContextSwitchTo(caller);
}

/* The result is in TopMemoryContext. */
static List *
list_store(bool deltas, size_t *bytes)
{
	List *ids = NIL;
	List *found;
	ListCell *cell;

	StartTransactionCommand();
	found = dctsel_objects() && store_try_lock() ? store_list(deltas, InvalidOid, bytes) : NIL;
	foreach(cell, found)
	{
		StatisticId *id = lfirst(cell);
		MemoryContext caller;

		/* Of spectra, only those whose table is gone are of interest. */
		if (!deltas && SearchSysCacheExists1(RELOID, ObjectIdGetDatum(id->relid)))
			continue;
		caller = MemoryContextSwitchTo(TopMemoryContext);
		ids = lappend(ids, memcpy(palloc(sizeof *id), id, sizeof *id));
		MemoryContextSwitchTo(caller);
	}
	CommitTransactionCommand();
	return ids;
}

static bool
fold_all(List *ids, Task task)
{
	bool busy = false;
	ListCell *cell;

	foreach(cell, ids)
	{
		Step step = {.id = *(StatisticId *) lfirst(cell), .task = task};

		if (!run_step(&step))
			continue;
		if (step.fold.needs_rebuild)
			plan_rebuild(step.id, step.fold.rebuild_from);
		busy |= step.fold.done || step.blocked;
	}
	list_free_deep(ids);
	return busy;
}

/* Stops after a while, so that folds keep up.  Returns whether there is more to do. */
static bool
rebuild_some(void)
{
	TimestampTz started = GetCurrentTimestamp();
	bool busy = false;
	ListCell *cell;

	foreach(cell, rebuilds)
	{
		Rebuild *rebuild = lfirst(cell);
		Step step = {.id = rebuild->id, .task = TASK_REBUILD};
		TimestampTz now = GetCurrentTimestamp();

		busy |= !rebuild->failed;
		if (now < rebuild->not_before || now - started > RETRY_US)
			continue;
		rebuild->failed = !run_step(&step);
		rebuild->not_before =
			GetCurrentTimestamp() + (rebuild->failed ? RETRY_AFTER_ERROR_US : RETRY_US);
		if (!rebuild->failed && !step.blocked)
		{
			rebuilds = foreach_delete_current(rebuilds, cell);
			pfree(rebuild);
		}
	}
	return busy;
}

/* Returns whether it did something, or has something to do soon. */
bool
run_round(void)
{
	size_t bytes = 0;
	List *ids = list_store(true, &bytes);
	bool busy = fold_all(ids, (double) bytes > PRESSURE_SHARE * setting_backlog_pages * BLCKSZ
								  ? TASK_FOLD
								  : TASK_FOLD_IF_DUE);

	vacuum_store();
	return rebuild_some() || busy;
}

/* Deletes the spectra of tables that went unnoticed, as temporary ones do in a crash. */
void
sweep_store(void)
{
	size_t bytes = 0;

	fold_all(list_store(false, &bytes), TASK_FOLD_IF_DUE);
}
