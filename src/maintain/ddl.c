/*
 * ddl.c
 *		Noticing what DDL does to tables that have statistics.
 *
 * An event trigger at the start of a command loads the library.  The object access hook then notes
 * what the command touches, and the event trigger at its end acts on the notes.  CREATE
 * STATISTICS has no event trigger: it is how a dump restores a definition, and triggers follow.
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
#include "storage/lmgr.h"
#include "utils/memutils.h"

#include "catalog/objects.h"
#include "maintain/ddl.h"
#include "maintain/reconcile.h"
#include "maintain/retype.h"
#include "server/locks.h"
#include "store/cache.h"
#include "store/journal.h"

typedef struct Note
{
	Touch touch;
	Oid oid; /* of the table; for a new statistic of its object, which cannot be read yet */
} Note;

/*
 * A command may run others, in functions.  Those must not act on a table that it is halfway
 * through.
 */
typedef struct Command
{
	const Node *statement;
	int level;	   /* of transaction nesting */
	bool may_copy; /* the statistics of another table */
	List *notes;
	List *set_aside;
	struct Command *outer;
} Command;

static Command *current = NULL; /* in TopTransactionContext */

static void
note(Touch touch, Oid oid)
{
	MemoryContext caller;
	Note *entry;

	if (current == NULL)
		return;
	caller = MemoryContextSwitchTo(TopTransactionContext);
	entry = palloc(sizeof(Note));
	*entry = (Note){touch, oid};
	current->notes = lappend(current->notes, entry);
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

	/* The server is about to lock the table, and others take that lock before the fold lock. */
	if (!relation_is_locked(definition->id.relid, AccessExclusiveLock))
	{
		LockRelationOid(definition->id.relid, ShareUpdateExclusiveLock);
		fold_lock(definition->id.relid, true);
	}
	store_forget(definition->id);
	journal_cover(definition);
	note(TOUCH_LOST_STATISTIC, definition->id.relid);
}

void
ddl_notice(ObjectAccessType access, Oid class, Oid oid, int sub_id)
{
	if (access != OAT_POST_CREATE && access != OAT_POST_ALTER && access != OAT_DROP)
		return;
	if ((class != RelationRelationId && class != InheritsRelationId &&
		 class != StatisticExtRelationId && class != TriggerRelationId) ||
		sub_id != 0 || IsBinaryUpgrade || dctsel_objects() == NULL)
		return;

	if (class == RelationRelationId && access == OAT_POST_CREATE && current && current->may_copy)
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

static void
act_on(const Note *entry)
{
	const Definition *definition;

	if (entry->touch != TOUCH_NEW_STATISTIC)
		reconcile_table(entry->oid, entry->touch);
	else if ((definition = definition_read(entry->oid)) != NULL)
		reconcile_table(definition->id.relid, entry->touch);
}

static bool
has_like_clause(const Node *statement)
{
	ListCell *cell;

	if (!IsA(statement, CreateStmt) && !IsA(statement, CreateForeignTableStmt))
		return false;
	foreach(cell, ((const CreateStmt *) statement)->tableElts)
		if (IsA(lfirst(cell), TableLikeClause))
			return true;
	return false;
}

static void
start_command(const Node *statement)
{
	MemoryContext caller = MemoryContextSwitchTo(TopTransactionContext);
	Command *command = palloc(sizeof(Command));

	*command = (Command){
		.statement = statement, .level = GetCurrentTransactionNestLevel(), .outer = current};
	command->may_copy = IsA(statement, CreateSchemaStmt) || has_like_clause(statement);
	current = command;
	if (IsA(statement, AlterTableStmt))
		command->set_aside = retype_set_aside((const AlterTableStmt *) statement);
	MemoryContextSwitchTo(caller);
}

static void
end_command(const Node *statement)
{
	Command *command = current;

	if (command == NULL || command->statement != statement)
		return;
	retype_put_back(command->set_aside);
	if (IsA(statement, RefreshMatViewStmt))
		note(TOUCH_REFRESHED,
			 RangeVarGetRelid(((const RefreshMatViewStmt *) statement)->relation, NoLock, true));

	/* Acting on a note may make more. */
	for (int i = 0; i < list_length(command->notes); i++)
		act_on(list_nth(command->notes, i));
	current = command->outer;
	list_free_deep(command->notes);
	pfree(command);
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
	current = NULL;
}

static void
on_subtransaction(SubXactEvent event, SubTransactionId own, SubTransactionId parent, void *argument)
{
	while (event == SUBXACT_EVENT_ABORT_SUB && current &&
		   current->level >= GetCurrentTransactionNestLevel())
		current = current->outer;
}

void
ddl_init(void)
{
	RegisterXactCallback(on_transaction, NULL);
	RegisterSubXactCallback(on_subtransaction, NULL);
}
