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
#include "catalog/pg_inherits.h"
#include "catalog/pg_statistic_ext.h"
#include "catalog/pg_trigger.h"
#include "commands/event_trigger.h"
#include "commands/tablecmds.h"
#include "commands/trigger.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"

#include "catalog/objects.h"
#include "maintain/adjust.h"
#include "maintain/commit.h"
#include "maintain/ddl.h"
#include "maintain/dropping.h"
#include "maintain/reconcile.h"
#include "maintain/retype.h"
#include "store/cache.h"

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

/*
 * The command's own change to the trigger is not visible yet.  So a trigger that is being replaced
 * is seen as it was, and one that is being created is not seen at all.
 */
static void
note_trigger(Oid oid)
{
	Relation catalog = table_open(TriggerRelationId, AccessShareLock);
	HeapTuple tuple = get_catalog_object_by_oid(catalog, Anum_pg_trigger_oid, oid);
	Form_pg_trigger trigger = tuple ? (Form_pg_trigger) GETSTRUCT(tuple) : NULL;
	const CreateTrigStmt *creation = (const CreateTrigStmt *) current->statement;

	if (trigger && trigger->tgfoid == required_objects()->track_function)
		note(trigger->tgenabled == TRIGGER_FIRES_ALWAYS ? TOUCH_TRIGGER : TOUCH_IDLE_TRIGGER,
			 trigger->tgrelid);
	else if (IsA(creation, CreateTrigStmt) && is_dctsel_trigger(creation))
		note(TOUCH_NEW_TRIGGER, RangeVarGetRelid(creation->relation, NoLock, true));
	table_close(catalog, AccessShareLock);
}

/* Temporary tables go without a command, so the worker is not asked by way of a note. */
static void
note_drop(Oid object)
{
	const Definition *definition = definition_read(object);
	Relation table = definition ? RelationIdGetRelation(definition->id.relid) : NULL;

	if (table == NULL)
		return;

	/* A table that never outlived a transaction has nothing in the store. */
	if (table->rd_createSubid == InvalidSubTransactionId)
		request_upkeep_at_commit(definition->id.relid);
	RelationClose(table);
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
	else if (class == TriggerRelationId && current)
		note_trigger(oid);
	else if (class == StatisticExtRelationId && access == OAT_POST_CREATE)
		note(TOUCH_NEW_STATISTIC, oid);
	else if (class == StatisticExtRelationId && access == OAT_DROP)
		note_drop(oid);
}

static void
act_on(const Note *entry)
{
	const Definition *definition;

	if (entry->touch != TOUCH_NEW_STATISTIC)
		reconcile_table(entry->oid, entry->touch);
	else if ((definition = definition_read(entry->oid)) != NULL)
	{
		keep_extension();
		reconcile_table(definition->id.relid, IsA(current->statement, CreateStatsStmt)
												  ? TOUCH_RESTORED_STATISTIC
												  : TOUCH_NEW_STATISTIC);
	}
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

/* The table whose persistence a command will change, which is then locked; or none. */
static Oid
table_with_new_persistence(AlterTableStmt *statement)
{
	ListCell *cell;

	foreach(cell, statement->cmds)
	{
		AlterTableType type = ((const AlterTableCmd *) lfirst(cell))->subtype;
		char wanted = type == AT_SetLogged ? RELPERSISTENCE_PERMANENT : RELPERSISTENCE_UNLOGGED;
		Oid relid = type == AT_SetLogged || type == AT_SetUnLogged
						? AlterTableLookupRelation(statement, AccessExclusiveLock)
						: InvalidOid;

		if (OidIsValid(relid) && get_rel_persistence(relid) != wanted)
			return relid;
	}
	return InvalidOid;
}

static void
start_command(Node *statement)
{
	MemoryContext caller = MemoryContextSwitchTo(TopTransactionContext);
	Command *command = palloc(sizeof(Command));

	*command = (Command){
		.statement = statement, .level = GetCurrentTransactionNestLevel(), .outer = current};
	command->may_copy = IsA(statement, CreateSchemaStmt) || has_like_clause(statement);
	current = command;

	/* LIKE reads its source's list before it creates the table until 15.7 and 16.3, then after. */
	if (command->may_copy)
		reveal_definitions();
	if (IsA(statement, AlterTableStmt))
	{
		Oid relid = table_with_new_persistence((AlterTableStmt *) statement);

		if (OidIsValid(relid))
			note(TOUCH_NEW_PERSISTENCE, relid);
		command->set_aside = retype_set_aside((const AlterTableStmt *) statement);
	}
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
	if (strcmp(event->event, "ddl_command_end") == 0)
		end_command(event->parsetree);
	else
	{
		adjust_command(event->parsetree);
		if (IsA(event->parsetree, DropStmt))
			prepare_drop((const DropStmt *) event->parsetree);
		start_command(event->parsetree);
	}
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
