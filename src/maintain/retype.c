/*
 * retype.c
 *		Keeping statistics out of the way of ALTER COLUMN ... TYPE.
 *
 * The server parses a statistics object again for the new type, and fails the command if, say,
 * lower() no longer applies.  So statistics on the column are dropped before it, and defined again
 * after it where that works.  If no rows were rewritten, as when a varchar is widened, the new
 * definition takes over the old spectrum.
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
#include "maintain/fold.h"
#include "maintain/upkeep.h"
#include "server/guard.h"
#include "store/journal.h"

typedef struct SetAside
{
	const Definition *definition;
	List *columns; /* their names */
	char *description;
	RelFileLocator file;  /* of the table, which a rewrite changes */
	const Stored *stored; /* its spectrum with all changes, or NULL */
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

static void
keep_spectrum(void *argument)
{
	SetAside *aside = argument;
	Relation table = relation_open(aside->definition->id.relid, NoLock);

	aside->file = relation_file(table);
	aside->stored = fold_everything(table, aside->definition);
	relation_close(table, NoLock);
}

static SetAside *
set_aside(const Definition *definition)
{
	/* Under the pinned search path, names come out with their schemas. */
	SavedUser saved = become_user(GetUserId());
	SetAside *aside = palloc(sizeof(SetAside));

	*aside = (SetAside){definition, definition_names(definition), definition_describe(definition)};
	restore_user(saved);
	run_guarded(keep_spectrum, aside);
	drop_statistic(definition);
	return aside;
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
			if (retypes_column_of(statement, lfirst(cell)))
				result = lappend(result, set_aside(lfirst(cell)));
	}
	return result;
}

static bool
has_same_keys(const Definition *old, const Definition *new)
{
	bool same = new->problem == NULL && old->ncolumns == new->ncolumns;

	for (int c = 0; same && c < old->ncolumns; c++)
		same = old->columns[c].type.scale == new->columns[c].type.scale;
	return same;
}

/* An expression may give other values for another type, so then a rebuild follows. */
static void
take_over_spectrum(const SetAside *aside, const Definition *definition)
{
	Stored stored = *aside->stored;

	stored.summary.object = definition->object;
	stored.summary.stale |= definition_has_expressions(definition);
	journal_cover(definition, &stored);
}

static void
put_back(void *argument)
{
	const SetAside *aside = argument;
	Relation table = relation_open(aside->definition->id.relid, NoLock);
	SavedUser saved = become_user(table->rd_rel->relowner);
	Definition *definition = resolve_columns(table, aside->columns);

	restore_user(saved);
	definition->options = aside->definition->options;
	definition = define_statistic(table, definition);
	add_triggers(table);
	if (memcmp(&aside->file, &relation_file(table), sizeof aside->file) != 0)
		upkeep_statistic(table, definition, UPKEEP_REWRITTEN);
	else if (aside->stored && has_same_keys(aside->definition, definition))
		take_over_spectrum(aside, definition);
	relation_close(table, NoLock);
}

void
retype_put_back(List *asides)
{
	ListCell *cell;

	foreach(cell, asides)
	{
		ErrorData *error = run_guarded(put_back, lfirst(cell));

		if (error)
			warn_of(error, psprintf("dctsel statistic %s is dropped",
									((SetAside *) lfirst(cell))->description));
	}
}
