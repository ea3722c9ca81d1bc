/*
 * reconcile.c
 *		Bringing a table's statistics in line with the table, after DDL.
 *
 * Each step looks at the catalog as it is, so it does no harm where the change that called for it
 * was rolled back.
 */
#include "maintain/reconcile.h"

#include "access/genam.h"
#include "access/htup_details.h"
#include "access/relation.h"
#include "access/table.h"
#include "catalog/pg_inherits.h"
#include "storage/lmgr.h"
#include "utils/fmgroids.h"

#include "catalog/triggers.h"
#include "maintain/define.h"
#include "maintain/upkeep.h"
#include "store/journal.h"

static List *
parents_of(Oid relid)
{
	Relation catalog = table_open(InheritsRelationId, AccessShareLock);
	List *parents = NIL;
	ScanKeyData key;
	SysScanDesc scan;
	HeapTuple tuple;

	ScanKeyInit(&key, Anum_pg_inherits_inhrelid, BTEqualStrategyNumber, F_OIDEQ,
				ObjectIdGetDatum(relid));
	scan = systable_beginscan(catalog, InheritsRelidSeqnoIndexId, true, NULL, 1, &key);
	while (HeapTupleIsValid(tuple = systable_getnext(scan)))
		parents = lappend_oid(parents, ((Form_pg_inherits) GETSTRUCT(tuple))->inhparent);
	systable_endscan(scan);
	table_close(catalog, AccessShareLock);
	return parents;
}

/*
 * A parent's expression would run as the child's owner, who must therefore be the user's own role.
 */
static void
pass_down(const Definition *definition, Oid relid)
{
	List *family = find_all_inheritors(relid, ShareUpdateExclusiveLock, NULL);
	ListCell *cell;

	foreach(cell, family)
	{
		Relation table = relation_open(lfirst_oid(cell), NoLock);
		Definition *model = definition_for_child(definition, lfirst_oid(cell));

		if (!RELATION_IS_OTHER_TEMP(table) &&
			!definition_find(definitions_of(lfirst_oid(cell)), model) &&
			(owns_relation(lfirst_oid(cell)) || !definition_has_expressions(model)))
			define_statistic(table, model);
		relation_close(table, NoLock);
	}
}

static void
inherit_definitions(Oid relid)
{
	List *parents = parents_of(relid);
	ListCell *parent;
	ListCell *cell;

	foreach(parent, parents)
	{
		List *definitions = definitions_of(lfirst_oid(parent));

		foreach(cell, definitions)
			if (((Definition *) lfirst(cell))->problem == NULL)
				pass_down(lfirst(cell), relid);
	}
}

/* Writes go unseen while a trigger is disabled, and a rebuild makes up for them afterwards. */
static void
check_triggers(Relation table, const Definition *definition, bool was_recording)
{
	if (!definition_wants_triggers(definition, table->rd_rel->relkind))
		return;
	fire_triggers_always(table);
	if (!was_recording || !table_is_tracked(table))
		journal_lose(definition);
}

/* The other store may still have a spectrum from the last time that it served the table. */
static void
change_store(Relation table, const Definition *definition)
{
	journal_cover(definition, NULL);
	journal_lose(definition);
	upkeep_statistic(table, definition, UPKEEP_REWRITTEN);
}

static void
reconcile_definitions(Relation table, Touch touch)
{
	List *definitions = definitions_of(RelationGetRelid(table));
	ListCell *cell;

	/* A new trigger does not fire always yet, so the table is tracked only if it was before. */
	if (touch == TOUCH_NEW_TRIGGER)
		touch = table_is_tracked(table) ? TOUCH_TRIGGER : TOUCH_IDLE_TRIGGER;
	foreach(cell, definitions)
	{
		if (touch == TOUCH_TRIGGER || touch == TOUCH_IDLE_TRIGGER)
			check_triggers(table, lfirst(cell), touch == TOUCH_TRIGGER);
		else if (touch == TOUCH_NEW_PERSISTENCE)
			change_store(table, lfirst(cell));
		else
			follow_table(table, ((Definition *) lfirst(cell))->object);
	}
}

/* The command holds a lock on the table, if that still exists. */
void
reconcile_table(Oid relid, Touch touch)
{
	Relation table = try_relation_open(relid, AccessShareLock);

	if (table == NULL)
		return;
	switch (touch)
	{
		case TOUCH_NEW_PARENT:
			inherit_definitions(relid);
			break;
		case TOUCH_NEW_STATISTIC:
			reconcile_definitions(table, touch);
			add_triggers(table);
			upkeep_table(table, UPKEEP_NEW);
			break;
		case TOUCH_RESTORED_STATISTIC:
			/* Writers that are under way record nothing for a definition that they cannot see. */
			if (table_is_tracked(table))
				LockRelation(table, ShareRowExclusiveLock);
			break;
		case TOUCH_LOST_STATISTIC:
			drop_idle_triggers(table);
			break;
		case TOUCH_REFRESHED:
			upkeep_table(table, UPKEEP_REBUILD);
			break;
		case TOUCH_ALTERED:
		case TOUCH_TRIGGER:
		case TOUCH_IDLE_TRIGGER:
		case TOUCH_NEW_TRIGGER:
		case TOUCH_NEW_PERSISTENCE:
			reconcile_definitions(table, touch);
			break;
	}
	relation_close(table, NoLock);
}
