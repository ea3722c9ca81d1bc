/*
 * dropping.c
 *		Keeping a DROP of many covered tables within the usual lock slots.
 *
 * The server locks each object that it drops until the transaction ends, and a statistic and two
 * triggers double the objects of a table.  So those are dropped before the command runs, and their
 * locks let go: the lock on the table keeps everyone from them.  If the command fails, they are
 * back.
 */
#include "maintain/dropping.h"

#include "access/relation.h"
#include "access/xact.h"
#include "catalog/dependency.h"
#include "catalog/namespace.h"
#include "catalog/partition.h"
#include "catalog/pg_inherits.h"
#include "catalog/pg_statistic_ext.h"
#include "commands/tablecmds.h"
#include "storage/lmgr.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"

#include "catalog/definition.h"
#include "catalog/triggers.h"

/* A command that drops fewer tables is left alone. */
#define MANY_TABLES 32

static void
drop_and_unlock(Oid class, Oid oid)
{
	ObjectAddress address;

	ObjectAddressSet(address, class, oid);
	performDeletion(&address, DROP_RESTRICT, PERFORM_DELETION_INTERNAL);
	UnlockDatabaseObject(class, oid, 0, AccessExclusiveLock);
	CommandCounterIncrement();
}

static void
uncover(Oid relid)
{
	const int types[] = {ROW_TRIGGER_TYPE, TRUNCATE_TRIGGER_TYPE};
	List *definitions = definitions_of(relid);
	Relation table;
	ListCell *cell;

	if (definitions == NIL)
		return;
	table = relation_open(relid, NoLock);
	for (size_t i = 0; i < lengthof(types); i++)
	{
		const Trigger *trigger = find_own_trigger(table, types[i]);

		if (trigger)
			drop_and_unlock(TriggerRelationId, trigger->tgoid);
	}
	foreach(cell, definitions)
		drop_and_unlock(StatisticExtRelationId, ((Definition *) lfirst(cell))->object);
	relation_close(table, NoLock);
}

/* The table is locked.  If the command spares its children, it fails. */
static void
uncover_family(Oid relid)
{
	List *family = find_all_inheritors(relid, AccessExclusiveLock, NULL);
	MemoryContext scratch =
		AllocSetContextCreate(CurrentMemoryContext, "dctsel drop", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller = MemoryContextSwitchTo(scratch);
	ListCell *cell;

	foreach(cell, family)
	{
		uncover(lfirst_oid(cell));
		MemoryContextReset(scratch);
	}
	MemoryContextSwitchTo(caller);
	MemoryContextDelete(scratch);
}

static int
count_covered(Oid relid)
{
	List *family = find_all_inheritors(relid, NoLock, NULL);
	int ncovered = 0;
	ListCell *cell;

	foreach(cell, family)
		ncovered += ncovered < MANY_TABLES && definitions_of(lfirst_oid(cell)) != NIL;
	return ncovered;
}

/* A partition's parent is locked before it, as the command would. */
static void
check_and_lock_parent(const RangeVar *name, Oid relid, Oid former, void *argument)
{
	RangeVarCallbackOwnsRelation(name, relid, former, argument);
	if (OidIsValid(relid) && get_rel_relispartition(relid))
		LockRelationOid(get_partition_parent(relid, true), AccessExclusiveLock);
}

/* Only covered tables that the user owns are locked here. */
static void
prepare_tables(List *names)
{
	List *covered = NIL;
	int ntables = 0;
	ListCell *cell;

	foreach(cell, names)
	{
		RangeVar *name = makeRangeVarFromNameList(lfirst(cell));
		Oid relid = RangeVarGetRelid(name, NoLock, true);
		int ncovered = OidIsValid(relid) ? count_covered(relid) : 0;

		if (ncovered > 0 && owns_relation(relid))
		{
			covered = lappend(covered, name);
			ntables += ncovered;
		}
	}
	if (ntables < MANY_TABLES)
		return;
	foreach(cell, covered)
	{
		Oid relid = RangeVarGetRelidExtended(lfirst(cell), AccessExclusiveLock, RVR_MISSING_OK,
											 check_and_lock_parent, NULL);

		if (OidIsValid(relid))
			uncover_family(relid);
	}
}

static void
prepare_schema(Node *name)
{
	Relation none;
	ObjectAddress schema =
		get_object_address(OBJECT_SCHEMA, name, &none, AccessExclusiveLock, true);
	List *tables = OidIsValid(schema.objectId) ? tables_with_definitions() : NIL;
	ListCell *cell;

	foreach(cell, tables)
		if (get_rel_namespace(lfirst_oid(cell)) != schema.objectId)
			tables = foreach_delete_current(tables, cell);
	if (list_length(tables) < MANY_TABLES)
		return;
	check_object_ownership(GetUserId(), OBJECT_SCHEMA, schema, name, NULL);
	foreach(cell, tables)
	{
		LockRelationOid(lfirst_oid(cell), AccessExclusiveLock);
		if (get_rel_namespace(lfirst_oid(cell)) == schema.objectId)
			uncover_family(lfirst_oid(cell));
	}
}

void
prepare_drop(const DropStmt *statement)
{
	ListCell *cell;

	if (statement->removeType == OBJECT_TABLE)
		prepare_tables(statement->objects);
	else if (statement->removeType == OBJECT_SCHEMA && statement->behavior == DROP_CASCADE)
		foreach(cell, statement->objects)
			prepare_schema(lfirst(cell));
}
