/*
 * worker.c
 *		The life of the background worker.
 *
 * Writers start one when there may be work, and it leaves when there is none, so it needs no
 * preload setting and holds no worker slot for long.  A lock keeps it to one for each database.
 */
#include "maintain/worker.h"

#include "access/xact.h"

#include "pgstat.h"
#include "postmaster/bgworker.h"
#include "storage/ipc.h"
#include "storage/latch.h"
#include "tcop/tcopprot.h"
#include "utils/guc.h"
#include "utils/timestamp.h"

#include "maintain/round.h"
#include "server/locks.h"

#define CALL_INTERVAL_US USECS_PER_SEC
#define COMPLAINT_INTERVAL_US (5 * USECS_PER_MINUTE)

#define NAP_MS 200
#define IDLE_NAPS 8 /* the longest pause between rounds, after which the worker leaves */
#define LOCK_TRIES 3
#define PRESENCE_KIND 1999 /* the advisory locks of users are of kinds 1 and 2 */

/* It gives way long before a deadlock could be blamed on anyone else. */
static const char *const worker_settings[][2] = {
	{"lock_timeout", "50ms"},
	{"statement_timeout", "0"},
	{"default_transaction_isolation", "read committed"},
	{"default_transaction_read_only", "off"},
	{"synchronous_commit", "off"},
	{"search_path", "pg_catalog, pg_temp"},
};

PGDLLEXPORT void dctsel_worker_main(Datum database);

/*
 * The worker holds it in a mode that conflicts with itself and with a caller's glance.  It is an
 * advisory lock, as no other kind is let go of when a process exits between transactions.
 */
static LOCKTAG
presence_tag(void)
{
	LOCKTAG tag;

	SET_LOCKTAG_ADVISORY(tag, MyDatabaseId, 0, 0, PRESENCE_KIND);
	return tag;
}

static bool
launch(void)
{
	BackgroundWorker worker = {.bgw_name = "dctsel worker",
							   .bgw_type = "dctsel worker",
							   .bgw_flags =
								   BGWORKER_SHMEM_ACCESS | BGWORKER_BACKEND_DATABASE_CONNECTION,
							   .bgw_start_time = BgWorkerStart_RecoveryFinished,
							   .bgw_restart_time = BGW_NEVER_RESTART,
							   .bgw_library_name = "dctsel",
							   .bgw_function_name = "dctsel_worker_main",
							   .bgw_main_arg = ObjectIdGetDatum(MyDatabaseId)};

	return RegisterDynamicBackgroundWorker(&worker, NULL);
}

/* Sees to it that a worker looks at the store soon.  Never waits. */
void
worker_call(void)
{
	static TimestampTz called = 0;
	static TimestampTz complained = 0;
	TimestampTz now = GetCurrentTimestamp();
	LOCKTAG tag = presence_tag();

	if (llabs(now - called) < CALL_INTERVAL_US || IsBinaryUpgrade)
		return;
	called = now;
	if (!lock_is_free(&tag, ShareLock) || launch() || now - complained < COMPLAINT_INTERVAL_US)
		return;
	complained = now;
	ereport(LOG, errcode(ERRCODE_CONFIGURATION_LIMIT_EXCEEDED),
			errmsg("dctsel could not start its background worker"),
			errdetail("Changes stay pending until one starts or ANALYZE runs."),
			errhint("Raise max_worker_processes."));
}

static void
nap(int ms)
{
	WaitLatch(MyLatch, WL_TIMEOUT | WL_LATCH_SET | WL_EXIT_ON_PM_DEATH, ms, PG_WAIT_EXTENSION);
	ResetLatch(MyLatch);
	CHECK_FOR_INTERRUPTS();
}

static bool
take_post(void)
{
	LOCKTAG tag = presence_tag();

	for (int tries = 0; tries < LOCK_TRIES; tries++)
	{
		if (LockAcquire(&tag, ShareUpdateExclusiveLock, true, true) != LOCKACQUIRE_NOT_AVAIL)
			return true;
		nap(1);
	}
	return false;
}

static void
rest(int naps)
{
	pgstat_report_stat(false);
	pgstat_report_activity(STATE_IDLE, NULL);
	for (int i = 0; i < naps; i++)
	{
		if (database_is_wanted())
			proc_exit(0);
		nap(NAP_MS);
	}
}

static void
work_until_idle(void)
{
	for (int naps = 1; naps <= IDLE_NAPS;)
	{
		naps = run_round() ? 1 : 2 * naps;
		rest(naps <= IDLE_NAPS ? naps : 0);
	}
}

void
dctsel_worker_main(Datum database)
{
	LOCKTAG tag;

	pqsignal(SIGTERM, die);
	BackgroundWorkerUnblockSignals();
	BackgroundWorkerInitializeConnectionByOid(DatumGetObjectId(database), InvalidOid, 0);
	for (size_t i = 0; i < lengthof(worker_settings); i++)
		SetConfigOption(worker_settings[i][0], worker_settings[i][1], PGC_SUSET, PGC_S_OVERRIDE);

	tag = presence_tag();
	while (take_post())
	{
		work_until_idle();
		sweep_store();

		/* A writer that saw the lock a moment ago will not call again for a while. */
		LockRelease(&tag, ShareUpdateExclusiveLock, true);
		rest(CALL_INTERVAL_US / 1000 / NAP_MS + 1);
		if (!run_round())
			break;
	}
}
