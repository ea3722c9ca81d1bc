/*
 * tables.c
 *		Opening the table that a user names, and finding the statistics that are meant.
 */
#include "catalog/tables.h"

#include "access/relation.h"
#include "access/transam.h"
#include "catalog/pg_am.h"
#include "utils/lsyscache.h"

#include "catalog/access.h"
#include "catalog/objects.h"

/* A hint, or NULL if it can have statistics. */
static const char *
why_unsupported(Relation table)
{
	char kind = table->rd_rel->relkind;

	if (kind == RELKIND_VIEW)
		return "Name the tables under the view; queries on it then use their statistics.";
	if (kind != RELKIND_RELATION && kind != RELKIND_PARTITIONED_TABLE && kind != RELKIND_MATVIEW &&
		kind != RELKIND_FOREIGN_TABLE)
		return "Name a table, a partitioned table, a materialized view or a foreign table.";
	if (RelationGetRelid(table) < FirstNormalObjectId ||
		RelationGetRelid(table) == required_objects()->old_spectra ||
		RelationGetRelid(table) == required_objects()->old_deltas)
		return "System catalogs and dctsel's own relations are not supported.";
	if (RELATION_IS_OTHER_TEMP(table))
		return "It is a temporary table of another session.";
	if (RELKIND_HAS_TABLE_AM(kind) && table->rd_rel->relam != HEAP_TABLE_AM_OID)
		return "Only the heap access method is supported.";
	return NULL;
}

Relation
open_table(Oid relid, LOCKMODE lock)
{
	Relation table = try_relation_open(relid, lock);

	if (table == NULL)
		ereport(ERROR, errcode(ERRCODE_UNDEFINED_TABLE),
				errmsg("relation with OID %u does not exist", relid),
				errhint("It may just have been dropped."));
	if (why_unsupported(table))
		ereport(ERROR, errcode(ERRCODE_WRONG_OBJECT_TYPE),
				errmsg("\"%s\" cannot have dctsel statistics", RelationGetRelationName(table)),
				errhint("%s", why_unsupported(table)));
	return table;
}

void
require_owner(Oid relid)
{
	if (get_rel_name(relid) && !owns_relation(relid))
		ereport(ERROR, errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
				errmsg("must be owner of table %s", get_rel_name(relid)),
				errhint("Only a table's owner defines, rebuilds or drops its statistics."));
}

/* Checks before locking too, so that nobody else can queue for the lock. */
Relation
open_own_table(Oid relid, LOCKMODE lock)
{
	Relation table;

	require_owner(relid);
	table = open_table(relid, lock);
	require_owner(relid);
	return table;
}

/* None at all, or none on the given columns. */
void
report_no_statistic(Relation table, bool on_columns)
{
	ereport(ERROR, errcode(ERRCODE_UNDEFINED_OBJECT),
			errmsg("\"%s\" has no dctsel statistic%s", RelationGetRelationName(table),
				   on_columns ? " on these columns" : ""),
			errhint("dctsel.analyze(relation, columns) defines one, and dctsel.stats lists them."));
}

/* Those that the user may see.  It is an error if there are none. */
List *
readable_definitions(Relation table)
{
	List *all = definitions_of(RelationGetRelid(table));
	List *readable = NIL;
	ListCell *cell;

	foreach(cell, all)
		if (may_read_statistic(lfirst(cell), RelationGetRelid(table)))
			readable = lappend(readable, lfirst(cell));
	if (all == NIL)
		report_no_statistic(table, false);
	if (readable == NIL)
		require_readable(linitial(all), RelationGetRelid(table));
	return readable;
}
