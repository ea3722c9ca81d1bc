/*
 * polite.c
 *		Working on a live database without getting in anyone's way.
 *
 * Polite work runs in a subtransaction that is always rolled back, since only that releases the
 * locks that parsing and planning take.  What it allocates in the caller's memory context stays.
 */
#include "server/polite.h"

#include "access/xact.h"
#include "executor/spi.h"
#include "storage/lmgr.h"
#include "utils/guc.h"
#include "utils/timestamp.h"

#include "server/guard.h"
#include "server/host.h"
#include "server/locks.h"

#define MS_FOR_A_LOCK 100
#define MS_BETWEEN_LOOKS 20

typedef struct Work
{
	void (*function)(void *);
	void *argument;
} Work;

/* Those of the work that is under way. */
static struct Limits
{
	TimestampTz deadline;
	Oid relid;
	TimestampTz next_look; /* for someone who waits for that table */
	bool is_stopping; /* the error on its way up is ours, and not the user's request to cancel */
} limits;

/* A cancellation is the one error that no other part of dctsel catches on the way. */
static void
stop_if_needed(void)
{
	TimestampTz now = GetCurrentTimestamp();

	if (now < limits.next_look)
		return;
	limits.next_look = TimestampTzPlusMilliseconds(now, MS_BETWEEN_LOOKS);
	limits.is_stopping =
		now >= limits.deadline || (OidIsValid(limits.relid) && relation_is_wanted(limits.relid));
	if (limits.is_stopping)
		ereport(ERROR, errcode(ERRCODE_QUERY_CANCELED),
				errmsg("%s", now >= limits.deadline ? "the time limit is reached"
													: "another session is waiting to lock it"));
}

/* Until restore_user(), or the rollback of the subtransaction. */
void
limit_lock_waits(int milliseconds)
{
	set_config_option("lock_timeout", psprintf("%d", milliseconds), PGC_USERSET, PGC_S_SESSION,
					  GUC_ACTION_SAVE, true, 0, false);
}

static void
work_politely(void *argument)
{
	const Work *work = argument;

	/* The rollback undoes both. */
	XactReadOnly = true;
	limit_lock_waits(MS_FOR_A_LOCK);
	work->function(work->argument);
}

/*
 * Returns the work's error, or NULL.  The work may not write, and hardly waits for a lock.  It gets
 * an error at the deadline, or once someone waits to have the table to themselves.  "relid" may be
 * InvalidOid.
 */
ErrorData *
run_politely(void (*work)(void *), void *argument, TimestampTz deadline, Oid relid)
{
	MemoryContext context = CurrentMemoryContext;
	void (*outer_hook)(void) = poll_hook;
	struct Limits outer_limits = limits;
	ErrorData *volatile error = NULL;

	limits = (struct Limits){.deadline = deadline, .relid = relid};
	poll_hook = stop_if_needed;
	PG_TRY();
	{
		error = run_guarded_read_only(work_politely, &(Work){work, argument});
	}
	PG_CATCH();
	{
		bool is_ours = limits.is_stopping;

		poll_hook = outer_hook;
		limits = outer_limits;
		if (!is_ours)
			PG_RE_THROW();
		MemoryContextSwitchTo(context);
		error = CopyErrorData();
		FlushErrorState();
	}
	PG_END_TRY();
	poll_hook = outer_hook;
	limits = outer_limits;
	return error;
}

/*
 * Returns whether it got the lock.  This needs no subtransaction, which a commit could not roll
 * back: a wait for a lock cleans up after itself before it raises either error.
 */
bool
lock_within(Oid relid, LOCKMODE mode, int milliseconds)
{
	MemoryContext context = CurrentMemoryContext;
	int usual_timeout = LockTimeout;
	volatile bool is_locked = true;
	bool was_locked;
	LOCKTAG tag;

	SET_LOCKTAG_RELATION(tag, MyDatabaseId, relid);
	was_locked = lock_is_held(&tag, mode);
	LockTimeout = Max(milliseconds, 1);
	PG_TRY();
	{
		LockAcquire(&tag, mode, false, false);

		/* The timeout may have come together with the lock. */
		CHECK_FOR_INTERRUPTS();
	}
	PG_CATCH();
	{
		LockTimeout = usual_timeout;
		if (geterrcode() != ERRCODE_LOCK_NOT_AVAILABLE &&
			geterrcode() != ERRCODE_T_R_DEADLOCK_DETECTED)
			PG_RE_THROW();
		MemoryContextSwitchTo(context);
		FlushErrorState();
		LockErrorCleanup();
		is_locked = false;
	}
	PG_END_TRY();
	LockTimeout = usual_timeout;

	/* This does not wait, and brings the caches up to date. */
	if (is_locked)
		LockRelationOid(relid, mode);

	/* One that came as the wait was given up is no good: it does not stop the server's fast path.
	 */
	if (is_locked || (!was_locked && lock_is_held(&tag, mode)))
		LockRelease(&tag, mode, false);
	return is_locked;
}

/* Why work on a table failed, in words that follow its name. */
const char *
failure_reason(const ErrorData *error)
{
	return error->sqlerrcode == ERRCODE_LOCK_NOT_AVAILABLE ? "another session has locked it"
														   : error->message;
}

/* The rows of a query, each a List of strings, with NULL for a NULL.  The search_path is pinned. */
List *
select_strings(const char *query)
{
	MemoryContext caller = CurrentMemoryContext;
	SavedUser saved = become_user(GetUserId());
	List *rows = NIL;

	SPI_connect();
	SPI_execute(query, true, 0);
	MemoryContextSwitchTo(caller);
	for (uint64 r = 0; r < SPI_processed; r++)
	{
		List *row = NIL;

		for (int c = 1; c <= SPI_tuptable->tupdesc->natts; c++)
			row = lappend(row, SPI_getvalue(SPI_tuptable->vals[r], SPI_tuptable->tupdesc, c));
		rows = lappend(rows, row);
	}
	SPI_finish();
	restore_user(saved);
	return rows;
}
