/*
 * requests.c
 *		Asking for a background worker, and sharing the few workers among databases.
 *
 * The cluster has dctsel.max_workers posts, and one line of requests, each to look at one table.  A
 * worker holds a post and serves one database.  As it leaves, it starts a worker for the database
 * whose request has waited longest.
 *
 * This takes a few kilobytes of the shared memory that the server keeps spare, so it needs no
 * preloading.  A request is only a hint: if one is lost, the next plan or write makes it again.
 */
#include "store/requests.h"

#include "access/xlog.h"
#include "postmaster/bgworker.h"
#include "storage/ipc.h"
#include "storage/lwlock.h"
#include "storage/shmem.h"
#include "utils/timestamp.h"

#include "server/settings.h"

#define MAX_REQUESTS 256
#define START_LIMIT_MS 10000 /* a worker that has not come by then has failed to start */
#define COMPLAINT_INTERVAL_MS (5 * 60 * 1000)

typedef struct Request
{
	Oid database;
	Oid relid;
} Request;

typedef struct Post
{
	Oid database; /* invalid if the post is free */
	bool is_taken;
	TimestampTz launched;
} Post;

typedef struct Board
{
	LWLock lock;
	TimestampTz complained;
	Post posts[MOST_WORKERS];
	int nrequests;
	Request requests[MAX_REQUESTS]; /* oldest first */
} Board;

static Board *board = NULL;
static bool tried_to_attach = false;
static Post *own_post = NULL;

static void
attach(void)
{
	bool found;
	Board *shared = ShmemInitStruct("dctsel worker requests", sizeof(Board), &found);

	if (!found)
	{
		memset(shared, 0, sizeof(Board));
		LWLockInitialize(&shared->lock, new_lock_tranche("dctsel"));
	}
	name_lock_tranche(shared->lock.tranche, "dctsel");
	board = shared;
}

/* If the server has no shared memory to spare, there will be no worker. */
void
requests_attach(void)
{
	MemoryContext context = CurrentMemoryContext;
	uint32 holdoffs = InterruptHoldoffCount;

	if (tried_to_attach || !IsUnderPostmaster)
		return;
	tried_to_attach = true;
	LWLockAcquire(AddinShmemInitLock, LW_EXCLUSIVE);
	PG_TRY();
	{
		attach();
	}
	PG_CATCH();
	{
		MemoryContextSwitchTo(context);
		FlushErrorState();
		InterruptHoldoffCount = holdoffs + 1; /* an error resets it, but the lock is still held */
	}
	PG_END_TRY();
	LWLockRelease(AddinShmemInitLock);
	if (board == NULL)
		ereport(LOG, errcode(ERRCODE_OUT_OF_MEMORY),
				errmsg("dctsel found no shared memory for its background workers"));
}

static bool
is_in_line(Request request, int among)
{
	for (const Request *other = board->requests; other < board->requests + among; other++)
		if (other->database == request.database &&
			(other->relid == request.relid || other->relid == ALL_TABLES))
			return true;
	return false;
}

/* Makes room by leaving one request for each database, for all of its tables. */
static void
merge_requests(void)
{
	int kept = 0;

	for (int i = 0; i < board->nrequests; i++)
	{
		Request merged = {board->requests[i].database, ALL_TABLES};

		if (!is_in_line(merged, kept))
			board->requests[kept++] = merged;
	}
	board->nrequests = kept;
}

static bool
is_served(Oid database)
{
	for (const Post *post = board->posts; post < board->posts + MOST_WORKERS; post++)
		if (post->database == database)
			return true;
	return false;
}

static Oid
longest_waiting_database(void)
{
	for (int i = 0; i < board->nrequests; i++)
		if (!is_served(board->requests[i].database))
			return board->requests[i].database;
	return InvalidOid;
}

static Post *
find_free_post(void)
{
	Post *vacant = NULL;
	int in_use = 0;

	for (Post *post = board->posts; post < board->posts + MOST_WORKERS; post++)
	{
		if (OidIsValid(post->database) && !post->is_taken &&
			TimestampDifferenceExceeds(post->launched, GetCurrentTimestamp(), START_LIMIT_MS))
			post->database = InvalidOid;
		if (OidIsValid(post->database))
			in_use++;
		else
			vacant = post;
	}
	return in_use < setting_max_workers ? vacant : NULL;
}

static bool
launch(Post *post, Oid database)
{
	BackgroundWorker worker = {.bgw_name = "dctsel worker",
							   .bgw_type = "dctsel worker",
							   .bgw_flags =
								   BGWORKER_SHMEM_ACCESS | BGWORKER_BACKEND_DATABASE_CONNECTION,
							   .bgw_start_time = BgWorkerStart_RecoveryFinished,
							   .bgw_restart_time = BGW_NEVER_RESTART,
							   .bgw_library_name = "dctsel",
							   .bgw_function_name = "dctsel_worker_main",
							   .bgw_main_arg = Int32GetDatum((int32) (post - board->posts))};

	if (!RegisterDynamicBackgroundWorker(&worker, NULL))
		return false;
	*post = (Post){.database = database, .launched = GetCurrentTimestamp()};
	return true;
}

/* Starts a worker if a post is free and a database waits.  Releases the board's lock. */
static void
launch_and_unlock(void)
{
	Post *post = find_free_post();
	Oid database = post ? longest_waiting_database() : InvalidOid;
	bool complain =
		OidIsValid(database) && !launch(post, database) &&
		TimestampDifferenceExceeds(board->complained, GetCurrentTimestamp(), COMPLAINT_INTERVAL_MS);

	if (complain)
		board->complained = GetCurrentTimestamp();
	LWLockRelease(&board->lock);
	if (complain)
		ereport(LOG, errcode(ERRCODE_CONFIGURATION_LIMIT_EXCEEDED),
				errmsg("dctsel could not start its background worker"),
				errdetail("Changes stay pending until one starts or ANALYZE runs."),
				errhint("Raise max_worker_processes."));
}

/* Sees to it that a worker looks at a table of this database soon. */
void
request_upkeep(Oid relid)
{
	Request request = {MyDatabaseId, relid};

	if (IsBinaryUpgrade || RecoveryInProgress())
		return;
	requests_attach();
	if (board == NULL)
		return;
	LWLockAcquire(&board->lock, LW_EXCLUSIVE);
	if (board->nrequests == MAX_REQUESTS)
		merge_requests();
	if (board->nrequests < MAX_REQUESTS && !is_in_line(request, board->nrequests))
		board->requests[board->nrequests++] = request;
	launch_and_unlock();
}

static void
leave_post(int code, Datum argument)
{
	LWLockAcquire(&board->lock, LW_EXCLUSIVE);
	*own_post = (Post){0};
	launch_and_unlock();
}

/* Holds the post until the process exits.  Returns its database, or none if it was given away. */
Oid
post_take(int number)
{
	requests_attach();
	if (board == NULL)
		return InvalidOid;
	LWLockAcquire(&board->lock, LW_EXCLUSIVE);
	if (OidIsValid(board->posts[number].database) && !board->posts[number].is_taken)
	{
		own_post = &board->posts[number];
		own_post->is_taken = true;
		on_shmem_exit(leave_post, 0);
	}
	LWLockRelease(&board->lock);
	return own_post ? own_post->database : InvalidOid;
}

/* Takes the requests of this worker's database out of the line, and returns their tables. */
List *
requests_take(void)
{
	List *tables = NIL;
	int kept = 0;

	LWLockAcquire(&board->lock, LW_EXCLUSIVE);
	for (int i = 0; i < board->nrequests; i++)
	{
		if (board->requests[i].database == own_post->database)
			tables = lappend_oid(tables, board->requests[i].relid);
		else
			board->requests[kept++] = board->requests[i];
	}
	board->nrequests = kept;
	LWLockRelease(&board->lock);
	return tables;
}

bool
other_databases_wait(void)
{
	bool waits;

	LWLockAcquire(&board->lock, LW_SHARED);
	waits = OidIsValid(longest_waiting_database());
	LWLockRelease(&board->lock);
	return waits;
}
