/*
 * tune.c
 *		CALL dctsel.tune(), and CALL dctsel.untune(), which undoes it.
 *
 * Both report by notices, and return nothing: a result would be an error in a DO block, and in
 * those migration tools that expect none.
 */
#include "server/compat.h"

#include "access/relation.h"
#include "access/xact.h"
#include "executor/spi.h"
#include "tcop/utility.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"

#include "catalog/tables.h"
#include "server/polite.h"
#include "tools/advice/apply/change.h"
#include "tools/advice/choose/columns.h"
#include "tools/draw.h"

typedef struct Tuning
{
	bool may_commit;
	Workload workload;
	const TableLoad *load; /* the one that is being tuned */
	Choice choice;		   /* for that */
	int changed;
	int failed;
} Tuning;

/* It commits table by table, unless it is called within a transaction block or a function. */
static Tuning
start_tuning(FunctionCallInfo fcinfo, const char *name)
{
	const CallContext *call = (CallContext *) fcinfo->context;
	bool may_commit = call && IsA(call, CallContext) && !call->atomic && !IsSubTransaction();

	PreventCommandIfReadOnly(name);
	PreventCommandIfParallelMode(name);
	SPI_connect_ext(may_commit ? SPI_OPT_NONATOMIC : 0);
	return (Tuning){.may_commit = may_commit};
}

static void
choose(void *argument)
{
	Tuning *tuning = argument;
	Relation table = open_own_table(tuning->load->relid, AccessShareLock);

	PushActiveSnapshot(GetTransactionSnapshot());
	tuning->choice = choose_statistics(tuning->load, tuning->workload.is_whole);
	PopActiveSnapshot();
	relation_close(table, NoLock);
}

/* Such as "(a, b) and (b, c)". */
static char *
describe(const List *statistics)
{
	char *text = "";
	ListCell *cell;

	foreach(cell, statistics)
		text = psprintf("%s%s(%s)", text, *text ? " and " : "", names_joined(lfirst(cell), false));
	return text;
}

static void
report(const char *progress, const char *name, const Choice *choice, bool says_why)
{
	if (choice->statistics != NIL)
		ereport(NOTICE,
				errmsg("%s %s %s %s%s", progress, choice->added ? "covered" : "kept", name,
					   describe(choice->statistics),
					   choice->incremental
						   ? ""
						   : ", without triggers: it is written far more than it is searched"),
				choice->dropped ? errdetail("Dropped %s.", describe(choice->dropped)) : 0);
	else if (choice->dropped != NIL)
		ereport(NOTICE, errmsg("%s dropped %s %s%s%s", progress, name, describe(choice->dropped),
							   says_why ? ": " : "", says_why ? choice->why_none : ""));
	else if (says_why)
		ereport(NOTICE, errmsg("%s skipped %s: %s", progress, name, choice->why_none));
}

static void
tune_table(Tuning *tuning, const char *progress, bool says_why)
{
	Oid relid = tuning->load->relid;
	const char *name = qualified_name(relid);
	const ErrorData *error;
	const char *failure;

	if (!owns_relation(relid))
	{
		ereport(NOTICE, errmsg("%s skipped %s: you do not own it", progress, name));
		return;
	}
	error = run_politely(choose, tuning, NO_DEADLINE, InvalidOid);
	failure =
		error ? failure_reason(error) : apply_choice(relid, &tuning->choice, tuning->may_commit);
	if (failure)
		ereport(WARNING, errmsg("%s skipped %s: %s", progress, name, failure));
	else
		report(progress, name, &tuning->choice, says_why);
	tuning->failed += failure != NULL;
	tuning->changed += !failure && (tuning->choice.added || tuning->choice.dropped);
}

static void
tune_tables(Tuning *tuning, const char *procedure, bool says_why)
{
	MemoryContext scratch =
		AllocSetContextCreate(CurrentMemoryContext, "dctsel tune", ALLOCSET_DEFAULT_SIZES);
	int total = list_length(tuning->workload.tables);

	for (int t = 0; t < total; t++)
	{
		MemoryContext caller = MemoryContextSwitchTo(scratch);

		tuning->load = list_nth(tuning->workload.tables, t);
		if (get_rel_name(tuning->load->relid) != NULL)
			tune_table(tuning, psprintf("[%d/%d]", t + 1, total), says_why);
		MemoryContextSwitchTo(caller);
		MemoryContextReset(scratch);
	}
	ereport(NOTICE,
			errmsg_plural("changed the statistics of %d table",
						  "changed the statistics of %d tables", tuning->changed, tuning->changed),
			tuning->failed > 0 ? errhint("%d could not be changed. Call %s again later.",
										 tuning->failed, procedure)
							   : 0);
	SPI_finish();
}

SQL_FUNCTION(dctsel_tune);
Datum
dctsel_tune(PG_FUNCTION_ARGS)
{
	Tuning tuning = start_tuning(fcinfo, "dctsel.tune()");

	PushActiveSnapshot(GetTransactionSnapshot());
	tuning.workload = find_workload(NO_DEADLINE);
	PopActiveSnapshot();
	tune_tables(&tuning, "dctsel.tune()", true);
	PG_RETURN_VOID();
}

/* It tunes for a workload that needs nothing. */
SQL_FUNCTION(dctsel_untune);
Datum
dctsel_untune(PG_FUNCTION_ARGS)
{
	Tuning tuning = start_tuning(fcinfo, "dctsel.untune()");

	tuning.workload = empty_workload();
	tune_tables(&tuning, "dctsel.untune()", false);
	PG_RETURN_VOID();
}
