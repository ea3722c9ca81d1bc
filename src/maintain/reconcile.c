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
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"

#include "catalog/objects.h"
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
check_triggers(Relation table, const Definition *definition)
{
	Stored stored;

	if (!definition_wants_triggers(definition, table->rd_rel->relkind))
		return;
	if (!table_is_tracked(table))
	{
		store_mark_stale(definition->id);
		return;
	}
	fire_triggers_always(table);
	if (store_peek(definition->id, &stored) && stored.stale)
		journal_lose(definition);
}

static void
reconcile_definitions(Relation table, Touch touch)
{
	List *definitions = definitions_of(RelationGetRelid(table));
	ListCell *cell;

	foreach(cell, definitions)
	{
		if (touch == TOUCH_TRIGGER)
			check_triggers(table, lfirst(cell));
		else
			follow_table(table, ((Definition *) lfirst(cell))->object);
	}
}

/* A script that refreshes every materialized view empties the store.  The worker builds it anew. */
static void
lose_everything(void)
{
	List *tables = tables_with_definitions();
	ListCell *table;
	ListCell *cell;

	foreach(table, tables)
	{
		List *definitions = RELKIND_HAS_STORAGE(get_rel_relkind(lfirst_oid(table)))
								? definitions_of(lfirst_oid(table))
								: NIL;

		foreach(cell, definitions)
			journal_lose(lfirst(cell));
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
			upkeep_table(table, UPKEEP_UNBUILT);
			break;
		case TOUCH_LOST_STATISTIC:
			drop_idle_triggers(table);
			break;
		case TOUCH_REFRESHED:
			if (relid == required_objects()->spectra || relid == required_objects()->deltas)
				lose_everything();
			upkeep_table(table, UPKEEP_REBUILD);
			break;
		case TOUCH_ALTERED:
		case TOUCH_TRIGGER:
			reconcile_definitions(table, touch);
			break;
	}
	relation_close(table, NoLock);
}
