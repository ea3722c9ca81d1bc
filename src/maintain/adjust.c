/*
 * adjust.c
 *		Adjusting commands that restores and migration tools aim at dctsel's own objects.
 *
 * Such tools treat all triggers, statistics objects and sequences alike, and must succeed as they
 * would without dctsel.  So an event trigger changes their commands into harmless ones before they
 * run.  The server still checks the user's rights afterwards.
 */
#include "maintain/adjust.h"

#include "access/htup_details.h"
#include "access/table.h"
#include "catalog/namespace.h"
#include "catalog/objectaddress.h"
#include "catalog/pg_trigger.h"
#include "commands/trigger.h"
#include "parser/parse_func.h"
#include "utils/lsyscache.h"

#include "catalog/definition.h"
#include "catalog/objects.h"

bool
is_dctsel_trigger(const CreateTrigStmt *statement)
{
	return strcmp(strVal(llast(statement->funcname)), "track") == 0 &&
		   LookupFuncName(statement->funcname, 0, NULL, true) == required_objects()->track_function;
}

static bool
has_dctsel_trigger_named(Oid relid, const char *name)
{
	Relation catalog = table_open(TriggerRelationId, AccessShareLock);
	HeapTuple tuple =
		get_catalog_object_by_oid(catalog, Anum_pg_trigger_oid, get_trigger_oid(relid, name, true));

	table_close(catalog, AccessShareLock);
	return tuple &&
		   ((Form_pg_trigger) GETSTRUCT(tuple))->tgfoid == required_objects()->track_function;
}

/*
 * A restored partition, or a table made with LIKE, has dctsel's triggers before the tool creates
 * them, so they are replaced.  On a partitioned table a row trigger would be cloned, and clash with
 * each partition's own, so it becomes a statement trigger, which does nothing.
 */
static void
adjust_trigger(CreateTrigStmt *statement)
{
	Oid relid = is_dctsel_trigger(statement) && !statement->isconstraint
					? RangeVarGetRelid(statement->relation, NoLock, true)
					: InvalidOid;

	if (!OidIsValid(relid))
		return;
	statement->replace |= has_dctsel_trigger_named(relid, statement->trigname);
	if (get_rel_relkind(relid) == RELKIND_PARTITIONED_TABLE && statement->whenClause == NULL)
		statement->row = false;
}

static bool
is_on_spec(const CreateStatsStmt *statement)
{
	const FuncCall *call =
		(const FuncCall *) ((const StatsElem *) linitial(statement->exprs))->expr;

	return call && IsA(call, FuncCall) && strcmp(strVal(llast(call->funcname)), "spec") == 0;
}

/* A restored partition has its parent's definition before the dump creates it. */
static void
adjust_statistics(CreateStatsStmt *statement)
{
	const RangeVar *table = linitial(statement->relations);
	const Definition *existing;

	if (statement->defnames == NIL || !IsA(table, RangeVar) || !is_on_spec(statement))
		return;
	existing = definition_read(get_statistics_object_oid(statement->defnames, true));
	if (existing && existing->id.relid == RangeVarGetRelid(table, NoLock, true))
		statement->if_not_exists = true;
}

static bool
names_store(const RangeVar *name)
{
	Oid relid = RangeVarGetRelid(name, NoLock, true);

	return OidIsValid(relid) &&
		   (relid == required_objects()->store || relid == required_objects()->unlogged_store);
}

static void
report_ignored(const RangeVar *name)
{
	ereport(NOTICE, errmsg("sequence \"%s\" holds dctsel's statistics, and is left as it is",
						   name->relname));
}

/* The server refuses others than the owner any command on it, but skips a name that nothing has. */
static bool
skip_unless_owner(RangeVar *name, bool *missing_ok)
{
	if (owns_relation(RangeVarGetRelid(name, NoLock, false)))
		return false;
	report_ignored(name);
	name->schemaname = "pg_catalog";
	*missing_ok = true;
	return true;
}

/* A change of persistence would replace the file under the writers. */
static void
adjust_store_as_relation(AlterTableStmt *statement)
{
	ListCell *cell;

	if (skip_unless_owner(statement->relation, &statement->missing_ok))
		return;
	foreach(cell, statement->cmds)
	{
		AlterTableType type = ((const AlterTableCmd *) lfirst(cell))->subtype;

		if (type == AT_SetLogged || type == AT_SetUnLogged)
		{
			statement->cmds = foreach_delete_current(statement->cmds, cell);
			report_ignored(statement->relation);
		}
	}
}

/* So would RESTART, and most other options. */
static void
adjust_store_as_sequence(AlterSeqStmt *statement)
{
	if (skip_unless_owner(statement->sequence, &statement->missing_ok))
		return;
	statement->options = NIL;
	report_ignored(statement->sequence);
}

void
adjust_command(Node *statement)
{
	if (IsA(statement, CreateTrigStmt))
		adjust_trigger((CreateTrigStmt *) statement);
	else if (IsA(statement, CreateStatsStmt))
		adjust_statistics((CreateStatsStmt *) statement);
	else if (IsA(statement, AlterTableStmt) &&
			 names_store(((AlterTableStmt *) statement)->relation))
		adjust_store_as_relation((AlterTableStmt *) statement);
	else if (IsA(statement, AlterSeqStmt) && names_store(((AlterSeqStmt *) statement)->sequence))
		adjust_store_as_sequence((AlterSeqStmt *) statement);
}
