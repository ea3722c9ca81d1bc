/*
 * attempt.c
 *		Running work that may fail, that leaves no lock behind, and that can be cut short.
 *
 * The work runs in a subtransaction that is always rolled back, since only that releases the locks
 * that parsing and planning take.  What it allocates in the caller's memory context stays.
 */
#include "tools/advice/attempt.h"

#include "access/xact.h"
#include "utils/guc.h"
#include "utils/timestamp.h"

#include "server/guard.h"
#include "server/host.h"
#include "server/locks.h"

#define LOCK_TIMEOUT "100ms"
#define MS_BETWEEN_LOOKS 20

typedef struct Attempt
{
	void (*work)(void *);
	void *argument;
} Attempt;

/* Those of the polite attempt that is under way. */
static struct Limits
{
	TimestampTz deadline;
	Oid relid;
	TimestampTz next_look; /* for someone who waits for that table */
	const char *stop_reason;
	bool is_stopping; /* the error on its way up is ours, and not the user's request to cancel */
} limits;

/* Why the polite attempt must end now, or NULL. */
const char *
attempt_stop_reason(void)
{
	TimestampTz now = GetCurrentTimestamp();

	if (limits.deadline == 0 || limits.stop_reason || now < limits.next_look)
		return limits.stop_reason;
	limits.next_look = TimestampTzPlusMilliseconds(now, MS_BETWEEN_LOOKS);
	if (now >= limits.deadline)
		limits.stop_reason = "its share of the time limit is used up";
	else if (OidIsValid(limits.relid) && relation_is_wanted(limits.relid))
		limits.stop_reason = "another session is waiting to lock it";
	return limits.stop_reason;
}

/* A cancellation is the one error that no other part of dctsel catches on the way. */
static void
stop_if_needed(void)
{
	limits.is_stopping = attempt_stop_reason() != NULL;
	if (limits.is_stopping)
		ereport(ERROR, errcode(ERRCODE_QUERY_CANCELED), errmsg("%s", limits.stop_reason));
}

/* Returns the work's error, or NULL. */
ErrorData *
attempt(void (*work)(void *), void *argument)
{
	MemoryContext context = CurrentMemoryContext;
	ErrorData *volatile error = NULL;

	PG_TRY();
	{
		error = run_guarded_read_only(work, argument);
	}
	PG_CATCH();
	{
		if (!limits.is_stopping)
			PG_RE_THROW();
		limits.is_stopping = false;
		MemoryContextSwitchTo(context);
		error = CopyErrorData();
		FlushErrorState();
	}
	PG_END_TRY();
	return error;
}

static void
work_politely(void *argument)
{
	const Attempt *polite = argument;

	/* The rollback undoes both. */
	XactReadOnly = true;
	set_config_option("lock_timeout", LOCK_TIMEOUT, PGC_USERSET, PGC_S_SESSION, GUC_ACTION_LOCAL,
					  true, 0, false);
	polite->work(polite->argument);
}

/*
 * The work may not write, and hardly waits for a lock.  It gets an error at the deadline, or once
 * someone waits to have the table to themselves.  "relid" may be InvalidOid.
 */
ErrorData *
attempt_politely(void (*work)(void *), void *argument, TimestampTz deadline, Oid relid)
{
	void (*outer_hook)(void) = poll_hook;
	struct Limits outer_limits = limits;
	ErrorData *volatile error = NULL;

	limits = (struct Limits){.deadline = deadline, .relid = relid};
	poll_hook = stop_if_needed;
	PG_TRY();
	{
		error = attempt(work_politely, &(Attempt){work, argument});
	}
	PG_FINALLY();
	{
		poll_hook = outer_hook;
		limits = outer_limits;
	}
	PG_END_TRY();
	return error;
}
