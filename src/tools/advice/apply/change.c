/*
 * change.c
 *		Giving a table the statistics that were chosen for it, on a live database.
 *
 * There are three steps: define the new statistics, build them, and only then drop the old ones.
 * Each partition takes each step in a transaction of its own, so writers never wait for a build.  A
 * step does only what is still to do, so another call finishes what a cancelled one has begun.
 *
 * A step never waits for a lock on a table while it holds another.  If it did, a transaction that
 * has written the table and goes on to analyze it would fail with a deadlock.
 */
#include "tools/advice/apply/change.h"

#include "access/relation.h"
#include "access/xact.h"
#include "catalog/pg_inherits.h"
#include "executor/spi.h"
#include "storage/lmgr.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"

#include "build/build.h"
#include "catalog/columns.h"
#include "catalog/tables.h"
#include "catalog/triggers.h"
#include "maintain/define.h"
#include "maintain/live_triggers.h"
#include "server/guard.h"
#include "server/polite.h"
#include "store/journal.h"
#include "store/store.h"
#include "tools/advice/choose/columns.h"

/* Writers wait this long at most, in each try.  Between two tries they have twice the time. */
#define FIRST_WAIT_MS 50
#define LAST_WAIT_MS 400

/* Autovacuum gives way to someone who has waited for deadlock_timeout. */
#define MS_FOR_AUTOVACUUM (DeadlockTimeout + 1000)

typedef struct Step
{
	void (*take)(struct Step *step, Relation table);
	Oid relid;
	const Choice *choice;
	bool may_commit;
	LOCKMODE first_lock; /* the one that is waited for */
	int wait_ms;		 /* if that holds up writers */
} Step;

static void
report_locked(void)
{
	ereport(ERROR, errcode(ERRCODE_LOCK_NOT_AVAILABLE), errmsg("could not lock the table"));
}

/* If the lock is not free, the step fails, and begins again by waiting for it. */
static void
strengthen_lock(Step *step, Relation table, LOCKMODE mode)
{
	if (CheckRelationLockedByMe(table, mode, true) || ConditionalLockRelationOid(step->relid, mode))
		return;
	step->first_lock = mode;
	report_locked();
}

/* Neither readers nor writers wait for this lock, or behind it. */
static void
lock_for_change(Step *step, Relation table)
{
	require_owner(step->relid);
	strengthen_lock(step, table, ShareUpdateExclusiveLock);
}

static void
change_triggers(Step *step, Relation table, bool has_new_columns)
{
	if (step->may_commit)
		strengthen_lock(step, table, lock_to_settle_triggers(table, has_new_columns));
	settle_triggers_by_commit(table, has_new_columns);
}

/* The chosen statistics, as definitions on one table or partition. */
static List *
chosen_models(const Step *step, Relation table)
{
	List *models = NIL;
	ListCell *cell;

	foreach(cell, step->choice->statistics)
	{
		Definition *model = resolve_as_owner(table, lfirst(cell));

		require_supported_types(model);
		model->options.tuned = true;
		model->options.incremental = step->choice->incremental;
		definition_finish(model);
		models = lappend(models, model);
	}
	return models;
}

/* A partition may have one on the same columns that was defined by hand.  That one stays. */
static List *
missing_models(const Step *step, Relation table)
{
	List *definitions = definitions_of(RelationGetRelid(table));
	List *models = chosen_models(step, table);
	ListCell *cell;

	foreach(cell, models)
	{
		const Definition *old = definition_find(definitions, lfirst(cell));

		if (old && (!is_tuned(old) || old->options.incremental == step->choice->incremental))
			models = foreach_delete_current(models, cell);
	}
	return models;
}

static void
define_new(Step *step, Relation table)
{
	List *models;
	ListCell *cell;

	if (step->choice->statistics == NIL ||
		(missing_models(step, table) == NIL && lock_to_settle_triggers(table, false) == NoLock))
		return;
	lock_for_change(step, table);
	models = missing_models(step, table);
	foreach(cell, models)
		define_statistic(table, lfirst(cell));
	change_triggers(step, table, step->choice->incremental);
}

/* Also one that a dump has restored, or that has missed writes. */
static bool
needs_build(Relation table, const Definition *definition)
{
	Reading reading = store_read_now(
		definition, (ReadOptions){.own = batches_built(journal_latest(definition->id)),
								  .skip_spectrum = true,
								  .skip_changes = true});

	return !reading.found || reading.stored.summary.object != definition->object ||
		   (reading.missed_writes && table_is_tracked(table));
}

static void
build_new(Step *step, Relation table)
{
	List *models = table_can_be_read(table) ? chosen_models(step, table) : NIL;
	ListCell *cell;

	foreach(cell, models)
	{
		const Definition *definition = definition_find(definitions_of(step->relid), lfirst(cell));

		if (definition == NULL || !is_tuned(definition) || !needs_build(table, definition))
			continue;
		lock_for_change(step, table);
		if (definition_read(definition->object))
			build_statistic(table, definition);
	}
}

static List *
unwanted_definitions(const Step *step, Relation table)
{
	List *definitions = definitions_of(RelationGetRelid(table));
	List *models = chosen_models(step, table);
	ListCell *cell;

	foreach(cell, definitions)
		if (!is_tuned(lfirst(cell)) || definition_find(models, lfirst(cell)))
			definitions = foreach_delete_current(definitions, cell);
	return definitions;
}

static void
drop_old(Step *step, Relation table)
{
	List *definitions;
	ListCell *cell;

	if (unwanted_definitions(step, table) == NIL)
		return;
	lock_for_change(step, table);
	definitions = unwanted_definitions(step, table);
	foreach(cell, definitions)
		drop_statistic(lfirst(cell));
	change_triggers(step, table, false);
}

static void
open_and_take(void *argument)
{
	Step *step = argument;
	SavedUser saved = become_user(GetUserId());
	bool stops_writers = step->first_lock > ShareUpdateExclusiveLock;
	Relation table;

	if (!lock_within(step->relid, step->first_lock,
					 stops_writers ? step->wait_ms : MS_FOR_AUTOVACUUM))
		report_locked();
	if (stops_writers)
		limit_lock_waits(step->wait_ms);
	PushActiveSnapshot(GetTransactionSnapshot());
	if (get_rel_name(step->relid) != NULL)
	{
		table = open_table(step->relid, NoLock);
		step->take(step, table);
		relation_close(table, NoLock);
	}
	if (step->first_lock == AccessShareLock)
		UnlockRelationOid(step->relid, AccessShareLock);
	PopActiveSnapshot();
	restore_user(saved);
}

/* Returns the error of the last try, or NULL.  A try that fails lets go of all its locks. */
static const ErrorData *
take_step(Step step)
{
	for (;;)
	{
		LOCKMODE tried = step.first_lock;
		const ErrorData *error = run_guarded(open_and_take, &step);

		if (step.may_commit)
			SPI_commit();
		if (step.first_lock > tried)
			continue;
		if (error == NULL || error->sqlerrcode != ERRCODE_LOCK_NOT_AVAILABLE ||
			tried <= ShareUpdateExclusiveLock || step.wait_ms >= LAST_WAIT_MS)
			return error;
		pg_usleep(2000L * step.wait_ms);
		CHECK_FOR_INTERRUPTS();
		step.wait_ms *= 2;
	}
}

/*
 * Returns why the table or one of its partitions could not be changed, or NULL.  A partitioned
 * table comes after its partitions, so that it shows a change only once they all have it.  If
 * "may_commit", the caller is connected to SPI, and not atomically.
 */
const char *
apply_choice(Oid relid, const Choice *choice, bool may_commit)
{
	static void (*const steps[])(Step *, Relation) = {define_new, build_new, drop_old};
	List *family = get_rel_relkind(relid) == RELKIND_PARTITIONED_TABLE
					   ? find_all_inheritors(relid, NoLock, NULL)
					   : list_make1_oid(relid);
	MemoryContext scratch =
		AllocSetContextCreate(CurrentMemoryContext, "dctsel change", ALLOCSET_DEFAULT_SIZES);
	const char *failure = NULL;

	for (int member = list_length(family) - 1; member >= (failure ? 1 : 0); member--)
	{
		Oid part = list_nth_oid(family, member);
		MemoryContext caller = MemoryContextSwitchTo(scratch);
		bool is_foreign = get_rel_relkind(part) == RELKIND_FOREIGN_TABLE;
		const ErrorData *error = NULL;

		/* A foreign partition gets nothing, but may have inherited what is to be dropped. */
		for (size_t s = is_foreign ? lengthof(steps) - 1 : 0; s < lengthof(steps) && !error; s++)
			error = take_step(
				(Step){steps[s], part, choice, may_commit, AccessShareLock, FIRST_WAIT_MS});
		MemoryContextSwitchTo(caller);
		if (error && member > 0)
			failure = psprintf("partition \"%s\": %s", get_rel_name(part), failure_reason(error));
		else if (error)
			failure = pstrdup(failure_reason(error));
		MemoryContextReset(scratch);
	}
	MemoryContextDelete(scratch);
	return failure;
}
