/*
 * stat_statements.c
 *		Reading the workload from pg_stat_statements.
 *
 * Its view is read with the user's own rights, so it hides what it would hide from the user.
 */
#include "tools/advice/read/stat_statements.h"

#include "commands/extension.h"

#include "server/polite.h"

#define EXTENSION "pg_stat_statements"

static const char find_schema[] =
	"SELECT extnamespace::regnamespace::text FROM pg_extension WHERE extname = '" EXTENSION "'";

static const char read_statements[] =
	"SELECT query, queryid, total_exec_time, calls, userid, NOT toplevel,"
	"  (SELECT substr(setting, length('search_path=') + 1)"
	"   FROM pg_db_role_setting, unnest(setconfig) setting"
	"   WHERE setrole = userid AND setdatabase IN (0, dbid) AND setting ^@ 'search_path='"
	"   ORDER BY setdatabase DESC LIMIT 1) "
	"FROM %s." EXTENSION " WHERE dbid = %u AND calls > 0 ORDER BY total_exec_time DESC";

static void
read_view(void *argument)
{
	Recorded *recorded = argument;
	List *schemas = select_strings(find_schema);
	List *rows;
	ListCell *cell;

	if (schemas == NIL)
		elog(ERROR, "extension \"%s\" does not exist", EXTENSION);
	rows = select_strings(
		psprintf(read_statements, (char *) linitial(linitial(schemas)), MyDatabaseId));
	foreach(cell, rows)
	{
		const List *row = lfirst(cell);
		Statement *statement;

		if (linitial(row) == NULL || lsecond(row) == NULL)
		{
			recorded->hidden++;
			continue;
		}
		statement = palloc(sizeof(Statement));
		*statement = (Statement){.text = linitial(row),
								 .queryid = strtoi64(lsecond(row), NULL, 10),
								 .milliseconds = strtod(lthird(row), NULL),
								 .calls = strtod(lfourth(row), NULL),
								 .role = atooid(list_nth(row, 4)),
								 .is_nested = strcmp(list_nth(row, 5), "t") == 0,
								 .search_path = list_nth(row, 6)};
		recorded->statements = lappend(recorded->statements, statement);
	}
}

Recorded
read_stat_statements(void)
{
	Recorded recorded = {0};
	const ErrorData *error;

	if (!OidIsValid(get_extension_oid(EXTENSION, true)))
		recorded.problem = EXTENSION " is not installed in this database";
	else if ((error = run_politely(read_view, &recorded, NO_DEADLINE, InvalidOid)) != NULL)
		recorded.problem = psprintf(EXTENSION " cannot be read (%s)", error->message);
	return recorded;
}
