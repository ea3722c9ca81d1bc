/*
 * stat_statements.c
 *		Reading the workload from pg_stat_statements.
 *
 * Its view is read with the user's own rights, so it hides what it would hide from the user.
 */
#include "tools/advice/stat_statements.h"

#include "commands/extension.h"
#include "executor/spi.h"
#include "utils/builtins.h"

#include "server/guard.h"
#include "tools/advice/attempt.h"

#define EXTENSION "pg_stat_statements"

static const char find_schema[] =
	"SELECT extnamespace::regnamespace::text FROM pg_extension WHERE extname = '" EXTENSION "'";

static const char read_statements[] =
	"SELECT query, queryid, total_exec_time, userid, NOT toplevel,"
	"  (SELECT substr(setting, length('search_path=') + 1)"
	"   FROM pg_db_role_setting, unnest(setconfig) setting"
	"   WHERE setrole = userid AND setdatabase IN (0, dbid) AND setting ^@ 'search_path='"
	"   ORDER BY setdatabase DESC LIMIT 1) "
	"FROM %s." EXTENSION " WHERE dbid = %u ORDER BY total_exec_time DESC";

static void
add_row(Workload *workload, HeapTuple tuple, TupleDesc shape)
{
	Recorded *recorded = palloc(sizeof(Recorded));
	bool is_hidden;
	bool isnull;

	recorded->statement.text = SPI_getvalue(tuple, shape, 1);
	recorded->statement.queryid = DatumGetInt64(SPI_getbinval(tuple, shape, 2, &is_hidden));
	recorded->statement.milliseconds = DatumGetFloat8(SPI_getbinval(tuple, shape, 3, &isnull));
	recorded->role = DatumGetObjectId(SPI_getbinval(tuple, shape, 4, &isnull));
	recorded->is_nested = DatumGetBool(SPI_getbinval(tuple, shape, 5, &isnull));
	recorded->search_path = SPI_getvalue(tuple, shape, 6);
	if (is_hidden || recorded->statement.text == NULL)
		workload->hidden++;
	else
		workload->recorded = lappend(workload->recorded, recorded);
}

static void
read_view(void *workload)
{
	MemoryContext caller = CurrentMemoryContext;

	become_user(GetUserId());
	SPI_connect();
	SPI_execute(find_schema, true, 1);
	if (SPI_processed == 0)
		elog(ERROR, "extension \"%s\" does not exist", EXTENSION);
	SPI_execute(psprintf(read_statements,
						 SPI_getvalue(SPI_tuptable->vals[0], SPI_tuptable->tupdesc, 1),
						 MyDatabaseId),
				true, 0);
	MemoryContextSwitchTo(caller);
	for (uint64 r = 0; r < SPI_processed; r++)
		add_row(workload, SPI_tuptable->vals[r], SPI_tuptable->tupdesc);
	SPI_finish();
}

Workload
workload_read(void)
{
	Workload workload = {0};
	const ErrorData *error;

	if (!OidIsValid(get_extension_oid(EXTENSION, true)))
		workload.problem = EXTENSION " is not installed in this database";
	else if ((error = attempt(read_view, &workload)) != NULL)
		workload.problem = psprintf(EXTENSION " cannot be read (%s)", error->message);
	return workload;
}
