/*
 * guard.c
 *		Running work that must not fail its caller, or must not have its caller's rights.
 */
#include "server/guard.h"

#include "access/xact.h"
#include "tcop/pquery.h"
#include "utils/guc.h"
#include "utils/resowner.h"

/* Errors that someone asked for, or that the whole transaction must hear of. */
static bool
is_interruption(const ErrorData *error)
{
	return ERRCODE_TO_CATEGORY(error->sqlerrcode) == ERRCODE_OPERATOR_INTERVENTION ||
		   ERRCODE_TO_CATEGORY(error->sqlerrcode) == ERRCODE_TRANSACTION_ROLLBACK;
}

/*
 * Whether this may be the COMMIT or PREPARE of a transaction block, as it fires deferred triggers
 * or stores a cursor's rows.  The server does not say so, but no command is running then, except
 * for cursors.
 */
static bool
block_may_be_ending(void)
{
	Portal command;

	if (!IsTransactionBlock() || IsSubTransaction())
		return false;
	command = GetPortalByName("");
	return !(command && command->status == PORTAL_ACTIVE) &&
		   (ActivePortal == NULL || ActivePortal->strategy == PORTAL_ONE_SELECT);
}

static ErrorData *
run_in_subtransaction(void (*work)(void *), void *argument, bool keep_effects)
{
	MemoryContext context = CurrentMemoryContext;
	ResourceOwner owner = CurrentResourceOwner;
	ErrorData *volatile error = NULL;
	bool has_cushion = block_may_be_ending();

	if (IsInParallelMode())
	{
		work(argument);
		return NULL;
	}

	/* The server asserts that no rollback returns to such a block, so this one returns to another.
	 */
	if (has_cushion)
		BeginInternalSubTransaction(NULL);
	BeginInternalSubTransaction(NULL);
	MemoryContextSwitchTo(context);
	PG_TRY();
	{
		work(argument);
		if (keep_effects)
			ReleaseCurrentSubTransaction();
		else
			RollbackAndReleaseCurrentSubTransaction();
	}
	PG_CATCH();
	{
		MemoryContextSwitchTo(context);
		error = CopyErrorData();
		FlushErrorState();
		RollbackAndReleaseCurrentSubTransaction();
	}
	PG_END_TRY();
	if (has_cushion)
		ReleaseCurrentSubTransaction();
	MemoryContextSwitchTo(context);
	CurrentResourceOwner = owner;
	if (error && is_interruption(error))
		ReThrowError(error);
	return error;
}

/*
 * Runs the work in a subtransaction and the current memory context, and returns its error or NULL.
 * A parallel operation may not start subtransactions; there the work runs unguarded.
 */
ErrorData *
run_guarded(void (*work)(void *), void *argument)
{
	return run_in_subtransaction(work, argument, true);
}

/*
 * The same for the planner, whose work leaves only memory behind.  Committing a subtransaction
 * would advance the command counter.  A query that DDL runs midway, as DETACH PARTITION does to
 * check a foreign key, would then see the catalog half changed.  So this one is rolled back.
 */
ErrorData *
run_guarded_read_only(void (*work)(void *), void *argument)
{
	return run_in_subtransaction(work, argument, false);
}

/* Reports an error that run_guarded() caught. */
void
warn_of(const ErrorData *error, const char *message)
{
	ereport(WARNING, errcode(error->sqlerrcode), errmsg("%s: %s", message, error->message),
			error->hint ? errhint("%s", error->hint) : 0);
}

/* Switches user under ANALYZE's restrictions and a safe search_path.  An abort undoes it too. */
SavedUser
become_user(Oid user)
{
	SavedUser saved;

	GetUserIdAndSecContext(&saved.user, &saved.security);
	SetUserIdAndSecContext(user, saved.security | SECURITY_RESTRICTED_OPERATION);
	saved.guc_level = NewGUCNestLevel();
	set_config_option("search_path", "pg_catalog, pg_temp", PGC_USERSET, PGC_S_SESSION,
					  GUC_ACTION_SAVE, true, 0, false);
	return saved;
}

void
restore_user(SavedUser saved)
{
	AtEOXact_GUC(false, saved.guc_level);
	SetUserIdAndSecContext(saved.user, saved.security);
}
