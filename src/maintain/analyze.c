/*
 * analyze.c
 *		Taking part in ANALYZE, through the type of a definition's expression.
 *
 * ANALYZE calls that type's typanalyze function several times for each definition, first before it
 * samples, and so also for an empty table.  It does not say which table it is at.
 */
#include "server/compat.h"

#include "access/relation.h"
#include "access/xact.h"
#include "commands/vacuum.h"
#include "nodes/makefuncs.h"
#include "nodes/supportnodes.h"
#include "pgstat.h"

#include "maintain/upkeep.h"
#include "server/locks.h"

/* What was last done, and the command counter after it.  A repeated call finds them unchanged. */
static Oid done_table = InvalidOid;
static LocalTransactionId done_transaction = InvalidLocalTransactionId;
static CommandId done_command = InvalidCommandId;

/* With track_activities off there is no progress report to ask, and the locks must tell. */
static void
analyze_tables(Oid reported)
{
	List *tables = OidIsValid(reported) ? list_make1_oid(reported) : tables_with_definitions();
	ListCell *cell;

	foreach(cell, tables)
		if (relation_is_locked(lfirst_oid(cell), ShareUpdateExclusiveLock))
		{
			Relation table = relation_open(lfirst_oid(cell), NoLock);

			upkeep_table(table, MyBackendType == B_AUTOVAC_WORKER ? UPKEEP_FOLD : UPKEEP_REBUILD);
			relation_close(table, NoLock);
		}
}

/* The server cannot store an expression's statistics as invalid. */
static void
compute_nothing(VacAttrStats *stats, AnalyzeAttrFetchFunc fetch, int sampled, double rows)
{
	stats->stats_valid = true;
}

SQL_FUNCTION(dctsel_marker_analyze);
Datum
dctsel_marker_analyze(PG_FUNCTION_ARGS)
{
	VacAttrStats *stats = (VacAttrStats *) PG_GETARG_POINTER(0);
	bool reports = MyBEEntry && MyBEEntry->st_progress_command == PROGRESS_COMMAND_ANALYZE;
	Oid table = reports ? MyBEEntry->st_progress_command_target : InvalidOid;

	if ((reports && table != done_table) || done_transaction != local_transaction_id() ||
		done_command != GetCurrentCommandId(false))
	{
		analyze_tables(table);
		done_table = table;
		done_transaction = local_transaction_id();
		done_command = GetCurrentCommandId(false);
	}
	stats->compute_stats = compute_nothing;
	stats->minrows = 1;
	PG_RETURN_BOOL(true);
}

/*
 * Being called at all is this function's purpose: it makes the planner load the library.  It also
 * reduces a definition to a constant, so that ANALYZE does not evaluate its columns.  A call in a
 * query, which has a root, stays and is refused.
 */
SQL_FUNCTION(dctsel_spec_support);
Datum
dctsel_spec_support(PG_FUNCTION_ARGS)
{
	SupportRequestSimplify *request = (SupportRequestSimplify *) PG_GETARG_POINTER(0);

	if (!IsA(request, SupportRequestSimplify) || request->root != NULL)
		PG_RETURN_POINTER(NULL);
	PG_RETURN_POINTER(makeConst(request->fcall->funcresulttype, -1, InvalidOid, 1,
								BoolGetDatum(true), false, true));
}

SQL_FUNCTION(dctsel_refuse);
Datum
dctsel_refuse(PG_FUNCTION_ARGS)
{
	ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
			errmsg("dctsel.spec() and dctsel.marker only serve to define statistics"),
			errhint("Call dctsel.analyze()."));
	PG_RETURN_VOID();
}
