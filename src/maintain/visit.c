/*
 * visit.c
 *		What the background worker does for one table: tidy the store, fold, and rebuild.
 *
 * The folds are one transaction, and each rebuild is another.  The worker waits for no lock, and
 * abandons its work as soon as someone waits for a lock that it holds.
 */
#include "maintain/visit.h"

#include "access/relation.h"
#include "access/xact.h"
#include "pgstat.h"
#include "storage/lmgr.h"
#include "utils/guc.h"
#include "utils/inval.h"
#include "utils/lsyscache.h"
#include "utils/snapmgr.h"
#include "utils/timestamp.h"
#include "utils/wait_event.h"

#include "build/build.h"
#include "catalog/objects.h"
#include "maintain/fold.h"
#include "server/guard.h"
#include "server/host.h"
#include "server/library.h"
#include "server/locks.h"
#include "store/file.h"
#include "store/journal.h"

#define YIELD_INTERVAL_US 2000
#define RETRY_US (USECS_PER_SEC / 2)

typedef struct Visit
{
	Oid relid;
	bool logged;
	bool wants_rebuild;
	StatisticId to_rebuild;
	uint8 unpaid; /* see Summary */
	TimestampTz next;
} Visit;

static Oid held_table = InvalidOid;
static double cost_delay_ms;
static double cost_limit;

static void
yield_to_waiters(void)
{
	static TimestampTz looked = 0;
	TimestampTz now = GetCurrentTimestamp();

	if (llabs(now - looked) < YIELD_INTERVAL_US)
		return;
	looked = now;
	if (relation_is_wanted(held_table) || fold_lock_has_waiters(held_table) ||
		relation_is_wanted(required_objects()->store) ||
		relation_is_wanted(required_objects()->unlogged_store) || database_is_wanted())
		ereport(ERROR, errcode(ERRCODE_LOCK_NOT_AVAILABLE), errmsg("dctsel worker gives way"));
}

/* One of autovacuum's cost settings, which is VACUUM's if it is not set. */
static double
cost_setting(const char *name)
{
	double value = strtod(GetConfigOption(psprintf("autovacuum_%s", name), false, false), NULL);

	return value >= 0 ? value : strtod(GetConfigOption(name, false, false), NULL);
}

/* Sleeps off the cost of the pages that were read, and gives way meanwhile too. */
static void
pay_and_yield(void)
{
	if (VacuumCostBalance >= cost_limit)
	{
		double pause_us = 1000 * cost_delay_ms * Min(VacuumCostBalance / cost_limit, 4);

		pgstat_report_wait_start(WAIT_EVENT_VACUUM_DELAY);
		pg_usleep((long) pause_us);
		pgstat_report_wait_end();
		VacuumCostBalance = 0;
	}
	yield_to_waiters();
}

/* Has the buffer manager count the cost of a scan, as it does for autovacuum. */
static void
start_charging(void)
{
	cost_delay_ms = cost_setting("vacuum_cost_delay");
	cost_limit = Max(cost_setting("vacuum_cost_limit"), 1);
	VacuumCostBalance = 0;
	VacuumCostActive = cost_delay_ms > 0;
	poll_hook = pay_and_yield;
}

static void
come_back(Visit *visit, TimestampTz when)
{
	visit->next = Min(visit->next, when);
}

static void
come_back_soon(Visit *visit)
{
	come_back(visit, GetCurrentTimestamp() + RETRY_US);
}

/* The locks on the stores keep the extension from being dropped meanwhile. */
static bool
lock_for_visit(Visit *visit)
{
	if (!ConditionalLockRelationOid(required_objects()->store, AccessShareLock) ||
		dctsel_objects() == NULL ||
		!ConditionalLockRelationOid(required_objects()->unlogged_store, AccessShareLock) ||
		!ConditionalLockRelationOid(visit->relid, AccessShareLock) ||
		!fold_lock(visit->relid, false))
	{
		come_back_soon(visit);
		return false;
	}
	AcceptInvalidationMessages();
	InvalidateCatalogSnapshot();
	held_table = visit->relid;
	poll_hook = yield_to_waiters;
	return true;
}

static void
report_activity(const char *verb, const Definition *definition)
{
	pgstat_report_activity(STATE_RUNNING,
						   psprintf("dctsel: %s %s", verb, definition_describe(definition)));
}

/* Notes one statistic to rebuild now, or when to come back for it. */
static void
fold_one(Visit *visit, Relation table, const Definition *definition)
{
	Fold fold;

	report_activity("folding", definition);
	fold = fold_statistic(table, definition, FOLD_IF_DUE);
	if (fold.more_to_come)
		come_back_soon(visit);
	if (!fold.needs_rebuild || fold.failed_recently)
		return;
	if (visit->wants_rebuild || GetCurrentTimestamp() < fold.rebuild_from)
		come_back(visit, fold.rebuild_from);
	else
	{
		visit->wants_rebuild = true;
		visit->to_rebuild = definition->id;
		visit->unpaid = fold.unpaid;
	}
}

static bool
is_for_the_worker(Relation table)
{
	return table_can_be_read(table) && table->rd_rel->relkind != RELKIND_FOREIGN_TABLE;
}

static void
tidy_and_fold(void *argument)
{
	Visit *visit = argument;
	Relation table;
	List *definitions;
	ListCell *cell;

	if (!lock_for_visit(visit))
		return;
	table = try_relation_open(visit->relid, NoLock);
	definitions = table ? definitions_of(visit->relid) : NIL;
	visit->logged = table && RelationIsPermanent(table);
	store_tidy(visit->relid, visit->logged, definitions);
	foreach(cell, definitions)
		if (((Definition *) lfirst(cell))->problem == NULL && is_for_the_worker(table))
			fold_one(visit, table, lfirst(cell));
	if (table)
		relation_close(table, NoLock);
}

/* A build would be stale at once while a transaction that has lost writes is still under way. */
static void
rebuild(void *argument)
{
	Visit *visit = argument;
	Relation table = lock_for_visit(visit) ? try_relation_open(visit->relid, NoLock) : NULL;
	const Definition *definition =
		table ? definition_with_id(definitions_of(visit->relid), visit->to_rebuild) : NULL;
	uint64 losses;

	if (definition && definition->problem == NULL)
	{
		bool is_clear = store_prepare_build(definition, RelationIsPermanent(table), &losses);

		report_activity("rebuilding", definition);
		if (is_clear)
		{
			start_charging();
			build_statistic(table, definition);
			journal_latest(definition->id)->built->summary.unpaid = visit->unpaid;
		}

		/*
		 * Writes may have been lost or piled up meanwhile.  An old library may stay for days, so
		 * then the worker waits to be asked again.
		 */
		if (is_clear || !older_library_may_be_loaded())
			come_back_soon(visit);
	}
	if (table)
		relation_close(table, NoLock);
}

static void
note_failure(void *argument)
{
	Visit *visit = argument;

	if (lock_for_visit(visit))
		store_note_failure(visit->to_rebuild, visit->logged);
}

/* Runs one step in a transaction of its own.  Returns false if it failed. */
static bool
run_step(void (*step)(void *), Visit *visit)
{
	ErrorData *error = NULL;
	bool failed;

	SetCurrentStatementStartTimestamp();
	StartTransactionCommand();
	if (dctsel_objects() && !store_is_old())
		error = run_guarded(step, visit);
	poll_hook = NULL;
	VacuumCostActive = false;
	failed = error && error->sqlerrcode != ERRCODE_LOCK_NOT_AVAILABLE;
	if (failed && error->sqlerrcode == ERRCODE_DATA_CORRUPTED && step != rebuild)
		warn_of_store(error);
	else if (failed)
		warn_of(error, psprintf("could not maintain a dctsel statistic on \"%s\"",
								get_rel_name(visit->relid)));
	else if (error)
		come_back_soon(visit);
	CommitTransactionCommand();
	return !failed;
}

/* Returns when the table needs another visit. */
TimestampTz
visit_table(Oid relid)
{
	Visit visit = {.relid = relid, .next = NO_MORE_VISITS};

	if (run_step(tidy_and_fold, &visit) && visit.wants_rebuild && !run_step(rebuild, &visit))
		run_step(note_failure, &visit);
	return visit.next;
}
