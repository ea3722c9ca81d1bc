/*
 * retype.c
 *		Keeping statistics out of the way of ALTER COLUMN ... TYPE.
 *
 * The server parses a statistics object again for the new type, and fails the command if, say,
 * lower() no longer applies.  So statistics on the column are dropped before it, and defined again
 * after it where that works.
 */
#include "maintain/retype.h"

#include "access/htup_details.h"
#include "access/relation.h"
#include "catalog/namespace.h"
#include "catalog/pg_inherits.h"
#include "commands/tablecmds.h"
#include "optimizer/optimizer.h"
#include "storage/lmgr.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#include "catalog/columns.h"
#include "maintain/define.h"
#include "server/guard.h"

typedef struct SetAside
{
	Oid relid;
	List *columns; /* their names */
	Options options;
	char *description;
} SetAside;

static bool
retypes_column_of(const AlterTableStmt *statement, const Definition *definition)
{
	Bitmapset *used = NULL;
	ListCell *cell;

	for (int c = 0; c < definition->ncolumns; c++)
		pull_varattnos(definition->columns[c].expression, 1, &used);
	foreach(cell, statement->cmds)
	{
		const AlterTableCmd *command = lfirst(cell);

		if (command->subtype == AT_AlterColumnType &&
			bms_is_member(get_attnum(definition->id.relid, command->name) -
							  FirstLowInvalidHeapAttributeNumber,
						  used))
			return true;
	}
	return false;
}

static bool
retypes_any(const AlterTableStmt *statement)
{
	ListCell *cell;

	foreach(cell, statement->cmds)
		if (((AlterTableCmd *) lfirst(cell))->subtype == AT_AlterColumnType)
			return true;
	return false;
}

/* The relation and its children, or for a composite type the tables of that type and theirs. */
static List *
lock_affected(Oid relid)
{
	List *covered;
	List *tables = NIL;
	ListCell *cell;

	if (get_rel_relkind(relid) != RELKIND_COMPOSITE_TYPE)
		return find_all_inheritors(relid, AccessExclusiveLock, NULL);
	covered = tables_with_definitions();
	foreach(cell, covered)
	{
		HeapTuple tuple = SearchSysCacheCopy1(RELOID, ObjectIdGetDatum(lfirst_oid(cell)));

		if (!HeapTupleIsValid(tuple) ||
			((Form_pg_class) GETSTRUCT(tuple))->reloftype != get_rel_type_id(relid))
			continue;
		LockRelationOid(lfirst_oid(cell), AccessExclusiveLock);
		tables = list_concat_unique_oid(tables, lock_affected(lfirst_oid(cell)));
	}
	return tables;
}

/* Takes the locks that the command is about to, after the same check of ownership. */
List *
retype_set_aside(const AlterTableStmt *statement)
{
	Oid relid = retypes_any(statement)
					? AlterTableLookupRelation((AlterTableStmt *) statement, AccessExclusiveLock)
					: InvalidOid;
	List *family = OidIsValid(relid) ? lock_affected(relid) : NIL;
	List *result = NIL;
	ListCell *member;
	ListCell *cell;

	foreach(member, family)
	{
		List *definitions = definitions_of(lfirst_oid(member));

		foreach(cell, definitions)
		{
			const Definition *definition = lfirst(cell);
			SetAside *aside;
			SavedUser saved;

			if (!retypes_column_of(statement, definition))
				continue;

			/* Under the pinned search path, names come out with their schemas. */
			saved = become_user(GetUserId());
			aside = palloc(sizeof(SetAside));
			*aside = (SetAside){definition->id.relid, definition_names(definition),
								definition->options, definition_describe(definition)};
			restore_user(saved);
			result = lappend(result, aside);
			drop_statistic(definition);
		}
	}
	return result;
}

static void
put_back(void *argument)
{
	const SetAside *aside = argument;
	Relation table = relation_open(aside->relid, NoLock);
	SavedUser saved = become_user(table->rd_rel->relowner);
	Definition *model = resolve_columns(table, aside->columns);

	restore_user(saved);
	model->options = aside->options;
	define_statistic(table, model);
	relation_close(table, NoLock);
}

void
retype_put_back(List *set_aside)
{
	ListCell *cell;

	foreach(cell, set_aside)
	{
		ErrorData *error = run_guarded(put_back, lfirst(cell));

		if (error)
			warn_of(error, psprintf("dctsel statistic %s is dropped",
									((SetAside *) lfirst(cell))->description));
	}
}
