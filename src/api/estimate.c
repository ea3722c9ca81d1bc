/*
 * estimate.c
 *		dctsel.estimate(): the planner's figure, before it is rounded and raised to 1.
 */
#include "server/arguments.h"

#include "access/relation.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "catalog/tables.h"
#include "planner/probe.h"

SQL_FUNCTION(dctsel_estimate);
Datum
dctsel_estimate(PG_FUNCTION_ARGS)
{
	Relation table = open_table(PG_GETARG_OID(0), AccessShareLock);
	Probe probe;
	ListCell *cell;

	readable_definitions(table);
	probe = probe_predicate(table, TextDatumGetCString(PG_GETARG_DATUM(1)));
	foreach(cell, probe.tables)
	{
		const Traced *traced = lfirst(cell);

		traced_is_readable(traced, true);
		if (list_member_ptr(traced->reasons, reason_unbuilt) &&
			traced->rows > traced->padding + 0.5)
			ereport(
				NOTICE,
				errmsg("the estimate for \"%s\" is PostgreSQL's own", get_rel_name(traced->relid)),
				errhint("See its state in dctsel.stats. ANALYZE builds it."));
	}
	relation_close(table, AccessShareLock);
	PG_RETURN_FLOAT8(probe.rows);
}
