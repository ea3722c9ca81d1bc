/*
 * ddl.c
 *		Noticing what DDL does to tables that have statistics.
 *
 * An event trigger at the start of a command loads the library.  The object access hook then notes
 * what the command touches, and the event trigger at its end acts on the notes.
 */
#include "server/compat.h"

#include "access/htup_details.h"
#include "access/table.h"
#include "access/xact.h"
#include "catalog/namespace.h"
#include "catalog/objectaccess.h"
#include "catalog/pg_extension.h"
#include "catalog/pg_inherits.h"
#include "catalog/pg_statistic_ext.h"
#include "catalog/pg_trigger.h"
#include "commands/event_trigger.h"
#include "commands/extension.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"

#include "catalog/cache.h"
#include "catalog/journal.h"
#include "catalog/objects.h"
#include "maintain/ddl.h"
#include "maintain/reconcile.h"
#include "maintain/retype.h"

typedef struct Note
{
	Touch touch;
	Oid oid; /* of the table; for a new statistic of its object, which cannot be read yet */
} Note;

static object_access_hook_type next_hook = NULL;

/* All are in TopTransactionContext. */
static List *notes = NIL;
static List *set_aside = NIL;
static const Node *set_aside_by = NULL;

static void
note(Touch touch, Oid oid)
{
	MemoryContext caller = MemoryContextSwitchTo(TopTransactionContext);
	Note *entry = palloc(sizeof(Note));

	*entry = (Note){touch, oid};
	notes = lappend(notes, entry);
	MemoryContextSwitchTo(caller);
}

static void
note_trigger(Oid oid)
{
	Relation catalog = table_open(TriggerRelationId, AccessShareLock);
	HeapTuple tuple = get_catalog_object_by_oid(catalog, Anum_pg_trigger_oid, oid);

	if (tuple && ((Form_pg_trigger) GETSTRUCT(tuple))->tgfoid == required_objects()->track_function)
		note(TOUCH_TRIGGER, ((Form_pg_trigger) GETSTRUCT(tuple))->tgrelid);
	table_close(catalog, AccessShareLock);
}

/* If so, the store may be half gone. */
static bool
extension_is_being_dropped(void)
{
	LOCKTAG tag;

	SET_LOCKTAG_OBJECT(tag, MyDatabaseId, ExtensionRelationId, get_extension_oid("dctsel", true),
					   0);
	return lock_is_held(&tag, AccessExclusiveLock);
}

/* This cannot wait for the end of the command: temporary tables go without one. */
static void
forget_statistic(Oid object)
{
	Definition *definition = extension_is_being_dropped() ? NULL : definition_read(object);

	if (definition == NULL)
		return;
	fold_lock(definition->id.relid, true);
	store_forget(definition->id);
	journal_cover(definition);
	note(TOUCH_LOST_STATISTIC, definition->id.relid);
}

static void
on_object_access(ObjectAccessType access, Oid class, Oid oid, int sub_id, void *argument)
{
	if (next_hook)
		next_hook(access, class, oid, sub_id, argument);
	if (access != OAT_POST_CREATE && access != OAT_POST_ALTER && access != OAT_DROP)
		return;
	if ((class != RelationRelationId && class != InheritsRelationId &&
		 class != StatisticExtRelationId && class != TriggerRelationId) ||
		sub_id != 0 || IsBinaryUpgrade || dctsel_objects() == NULL)
		return;

	if (class == RelationRelationId && access == OAT_POST_CREATE)
		reveal_definitions();
	else if (class == RelationRelationId && access == OAT_POST_ALTER)
		note(TOUCH_ALTERED, oid);
	else if (class == InheritsRelationId)
		note(TOUCH_NEW_PARENT, oid);
	else if (class == TriggerRelationId && access != OAT_POST_CREATE)
		note_trigger(oid);
	else if (class == StatisticExtRelationId && access == OAT_POST_CREATE)
		note(TOUCH_NEW_STATISTIC, oid);
	else if (class == StatisticExtRelationId && access == OAT_DROP)
		forget_statistic(oid);
}

/* CREATE STATISTICS itself is how a dump restores a definition, and the dump has the triggers. */
static void
act_on(const Note *entry, const Node *command)
{
	const Definition *definition;

	if (entry->touch != TOUCH_NEW_STATISTIC)
		reconcile_table(entry->oid, entry->touch);
	else if (!IsA(command, CreateStatsStmt) && (definition = definition_read(entry->oid)) != NULL)
		reconcile_table(definition->id.relid, entry->touch);
}

static void
start_command(const Node *command)
{
	if (IsA(command, AlterTableStmt))
	{
		MemoryContext caller = MemoryContextSwitchTo(TopTransactionContext);
		List *dropped = retype_set_aside((const AlterTableStmt *) command);

		MemoryContextSwitchTo(caller);
		if (dropped != NIL || command == set_aside_by)
		{
			set_aside = dropped;
			set_aside_by = command;
		}
	}
}

static void
end_command(const Node *command)
{
	if (command == set_aside_by && IsA(command, AlterTableStmt))
	{
		set_aside_by = NULL;
		retype_put_back(set_aside);
	}
	if (IsA(command, RefreshMatViewStmt))
		note(TOUCH_REFRESHED,
			 RangeVarGetRelid(((const RefreshMatViewStmt *) command)->relation, NoLock, true));

	/* Acting on a note may make more. */
	while (notes != NIL)
	{
		List *taken = notes;
		ListCell *cell;

		notes = NIL;
		foreach(cell, taken)
			act_on(lfirst(cell), command);
		list_free_deep(taken);
	}
}

SQL_FUNCTION(dctsel_follow_ddl);
Datum
dctsel_follow_ddl(PG_FUNCTION_ARGS)
{
	const EventTriggerData *event = (EventTriggerData *) fcinfo->context;

	if (!CALLED_AS_EVENT_TRIGGER(fcinfo) ||
		strncmp(event->event, "ddl_command_", strlen("ddl_command_")) != 0)
		ereport(ERROR, errcode(ERRCODE_E_R_I_E_EVENT_TRIGGER_PROTOCOL_VIOLATED),
				errmsg("dctsel.follow_ddl() only works in the event triggers that dctsel creates"));
	if (IsBinaryUpgrade || dctsel_objects() == NULL)
		PG_RETURN_VOID();
	if (strcmp(event->event, "ddl_command_start") == 0)
		start_command(event->parsetree);
	else
		end_command(event->parsetree);
	PG_RETURN_VOID();
}

static void
on_transaction(XactEvent event, void *argument)
{
	notes = NIL;
	set_aside_by = NULL;
}

void
ddl_init(void)
{
	next_hook = object_access_hook;
	object_access_hook = on_object_access;
	RegisterXactCallback(on_transaction, NULL);
}
