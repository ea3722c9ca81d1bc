/*
 * triggers.c
 *		Adding and removing a table's two triggers.
 *
 * They fire always, so that logical replication's writes count too.
 */
#include "maintain/define.h"

#include "access/htup_details.h"
#include "access/table.h"
#include "access/xact.h"
#include "catalog/dependency.h"
#include "catalog/indexing.h"
#include "catalog/objectaddress.h"
#include "catalog/pg_authid.h"
#include "commands/trigger.h"
#include "storage/lmgr.h"
#include "utils/inval.h"

#include "catalog/objects.h"
#include "catalog/triggers.h"
#include "server/guard.h"

static const int trigger_types[] = {ROW_TRIGGER_TYPE, TRUNCATE_TRIGGER_TYPE};

static bool
triggers_are_wanted(Relation table)
{
	List *definitions = definitions_of(RelationGetRelid(table));
	ListCell *cell;

	foreach(cell, definitions)
		if (definition_wants_triggers(lfirst(cell), table->rd_rel->relkind))
			return true;
	return false;
}

static void
create_trigger(Relation table, int type)
{
	CreateTrigStmt *statement = makeNode(CreateTrigStmt);
	SavedUser saved = become_user(BOOTSTRAP_SUPERUSERID);

	statement->row = type == ROW_TRIGGER_TYPE;
	statement->trigname = statement->row ? "dctsel_rows" : "dctsel_truncate";
	while (OidIsValid(get_trigger_oid(RelationGetRelid(table), statement->trigname, true)))
		statement->trigname = psprintf("%s_", statement->trigname);
	statement->timing = TRIGGER_TYPE_AFTER;
	statement->events = (int16) (type & ~TRIGGER_TYPE_ROW);
	CreateTriggerFiringOn(statement, NULL, RelationGetRelid(table), InvalidOid, InvalidOid,
						  InvalidOid, required_objects()->track_function, InvalidOid, NULL, false,
						  false, TRIGGER_FIRES_ALWAYS);
	restore_user(saved);
	CommandCounterIncrement();
}

/* Creates those that are wanted and missing.  Disabled ones stay so. */
void
add_triggers(Relation table)
{
	for (size_t i = 0; i < lengthof(trigger_types); i++)
		if (!find_own_trigger(table, trigger_types[i]) && triggers_are_wanted(table))
			create_trigger(table, trigger_types[i]);
	fire_triggers_always(table);
}

/* Drops them, and their copies, if no statistic needs them. */
void
drop_idle_triggers(Relation table)
{
	for (size_t i = 0; i < lengthof(trigger_types); i++)
		for (const Trigger *trigger; (trigger = find_own_trigger(table, trigger_types[i]));)
		{
			ObjectAddress address;

			ObjectAddressSet(address, TriggerRelationId, trigger->tgoid);
			if (triggers_are_wanted(table))
				return;
			LockRelation(table, AccessExclusiveLock);
			performDeletion(&address, DROP_RESTRICT, PERFORM_DELETION_INTERNAL);
			CommandCounterIncrement();
		}
}

/* ENABLE TRIGGER ALL, which pg_restore issues, leaves them firing on the origin only. */
void
fire_triggers_always(Relation table)
{
	for (size_t i = 0; i < lengthof(trigger_types); i++)
	{
		const Trigger *trigger = find_own_trigger(table, trigger_types[i]);
		Oid oid =
			trigger && trigger->tgenabled == TRIGGER_FIRES_ON_ORIGIN ? trigger->tgoid : InvalidOid;
		Relation catalog;
		HeapTuple tuple;

		if (!OidIsValid(oid))
			continue;
		catalog = table_open(TriggerRelationId, RowExclusiveLock);
		tuple = get_catalog_object_by_oid(catalog, Anum_pg_trigger_oid, oid);
		((Form_pg_trigger) GETSTRUCT(tuple))->tgenabled = TRIGGER_FIRES_ALWAYS;
		CatalogTupleUpdate(catalog, &tuple->t_self, tuple);
		table_close(catalog, RowExclusiveLock);
		CacheInvalidateRelcache(table);
		CommandCounterIncrement();
	}
}
