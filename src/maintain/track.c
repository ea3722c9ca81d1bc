/*
 * track.c
 *		The trigger function, which puts a table's writes into the transaction's journal.
 */
#include "server/compat.h"

#include "commands/trigger.h"

#include "catalog/reader.h"
#include "catalog/triggers.h"
#include "maintain/fold.h"
#include "server/guard.h"
#include "store/cache.h"
#include "store/journal.h"

typedef struct Tracked
{
	const Definition *definition;
	bool has_expressions;
	bool started; /* the reader is */
	bool failed;  /* an expression did, so the rest of the statement is not looked at */
	RowReader reader;
} Tracked;

/* Lasts for one statement. */
typedef struct Tracker
{
	int n;
	Tracked statistics[FLEXIBLE_ARRAY_MEMBER];
} Tracker;

/* One row's change to one statistic. */
typedef struct Change
{
	Tracked *tracked;
	MemoryContext context; /* the tracker's */
	Oid owner;
	TupleTableSlot *slots[2]; /* the row that goes and the row that comes, or NULL */
	Key keys[2][MAX_COLUMNS];
} Change;

static void
refuse(void)
{
	ereport(ERROR, errcode(ERRCODE_E_R_I_E_TRIGGER_PROTOCOL_VIOLATED),
			errmsg("dctsel.track() only works in the triggers that dctsel creates"),
			errhint("Drop this trigger, and call dctsel.analyze() on the table."));
}

static Tracker *
tracker_new(const TriggerData *event)
{
	Relation relation = event->tg_relation;
	const Trigger *trigger = event->tg_trigger;
	const Trigger *own = find_own_trigger(relation, trigger->tgtype);
	CachedTable *table = NULL;
	Tracker *tracker;

	/* Returning no row from any other kind of trigger would cancel the write. */
	if (!TRIGGER_FIRED_AFTER(event->tg_event))
		refuse();

	/* A copy of dctsel's trigger does nothing, wherever it is. */
	if (own && own->tgoid == trigger->tgoid && relation->rd_rel->relkind == RELKIND_RELATION)
		table = cache_pin(RelationGetRelid(relation));
	tracker =
		palloc0(offsetof(Tracker, statistics) + (table ? table->nstatistics : 0) * sizeof(Tracked));
	for (int s = 0; table && s < table->nstatistics; s++)
	{
		const Definition *definition = &table->statistics[s].definition;

		if (definition->options.incremental)
		{
			tracker->statistics[tracker->n].definition = definition;
			tracker->statistics[tracker->n++].has_expressions =
				definition_has_expressions(definition);
		}
	}
	return tracker;
}

static void
read_keys(Change *change)
{
	Tracked *tracked = change->tracked;

	if (!tracked->started)
	{
		MemoryContext caller = MemoryContextSwitchTo(change->context);

		reader_start(&tracked->reader, tracked->definition);
		tracked->started = true;
		MemoryContextSwitchTo(caller);
	}
	for (int side = 0; side < 2; side++)
		if (change->slots[side])
			reader_read(&tracked->reader, change->slots[side], change->keys[side]);
}

static void
read_keys_as_owner(void *argument)
{
	Change *change = argument;
	SavedUser saved = become_user(change->owner);

	read_keys(change);
	restore_user(saved);
}

static void
record(Change *change)
{
	Tracked *tracked = change->tracked;
	const Definition *definition = tracked->definition;

	/* A statistic must not fail a write, as an index on the same expression would. */
	if (!tracked->has_expressions)
		read_keys(change);
	else if (tracked->failed || run_guarded(read_keys_as_owner, change))
	{
		tracked->failed = true;
		journal_lose(definition);
		return;
	}

	if (change->slots[0] && change->slots[1] &&
		memcmp(change->keys[0], change->keys[1], definition->ncolumns * sizeof(Key)) == 0)
		return;
	if (change->slots[0])
		journal_add(definition, change->keys[0], -1);
	if (change->slots[1])
		journal_add(definition, change->keys[1], 1);
}

SQL_FUNCTION(dctsel_track);
Datum
dctsel_track(PG_FUNCTION_ARGS)
{
	const TriggerData *event = (TriggerData *) fcinfo->context;
	Tracker *tracker = fcinfo->flinfo->fn_extra;
	Change change;

	if (!CALLED_AS_TRIGGER(fcinfo))
		refuse();
	change.context = fcinfo->flinfo->fn_mcxt;
	if (tracker == NULL)
	{
		MemoryContext caller = MemoryContextSwitchTo(change.context);

		fcinfo->flinfo->fn_extra = tracker = tracker_new(event);
		MemoryContextSwitchTo(caller);
	}

	change.owner = event->tg_relation->rd_rel->relowner;
	change.slots[0] = TRIGGER_FIRED_BY_INSERT(event->tg_event) ? NULL : event->tg_trigslot;
	change.slots[1] = TRIGGER_FIRED_BY_INSERT(event->tg_event)	 ? event->tg_trigslot
					  : TRIGGER_FIRED_BY_UPDATE(event->tg_event) ? event->tg_newslot
																 : NULL;
	for (int s = 0; s < tracker->n; s++)
	{
		change.tracked = &tracker->statistics[s];
		if (TRIGGER_FIRED_BY_TRUNCATE(event->tg_event))
			empty_statistic(event->tg_relation, change.tracked->definition);
		else
			record(&change);
	}
	return PointerGetDatum(NULL);
}
