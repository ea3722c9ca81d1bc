/*
 * worker.c
 *		The life of a background worker.
 *
 * A worker is started when some backend asks for one, so it needs no preload setting.  It
 * serves one database, and leaves when there is nothing to do there, or when it has had its turn
 * and another database waits.  store/requests.c decides which database is next.
 */
#include "server/compat.h"

#include "access/xact.h"
#include "pgstat.h"
#include "postmaster/bgworker.h"
#include "postmaster/interrupt.h"
#include "storage/ipc.h"
#include "storage/latch.h"
#include "tcop/tcopprot.h"
#include "utils/guc.h"
#include "utils/hsearch.h"
#include "utils/memutils.h"
#include "utils/syscache.h"
#include "utils/timestamp.h"

#include "catalog/objects.h"
#include "maintain/visit.h"
#include "server/guard.h"
#include "server/locks.h"
#include "server/settings.h"
#include "store/file.h"
#include "store/requests.h"
#include "store/store.h"

#define NAP_MS 200
#define IDLE_MS 2000 /* it leaves after this long with nothing to do */
#define TURN_MS 1000 /* or after this long, if another database waits */

/*
 * Settings that are meant for users' sessions must not end a long rebuild, or have it wipe a page.
 * The lock timeout makes it give way long before a deadlock could be blamed on anyone else.
 */
static const char *const worker_settings[][2] = {
	{"lock_timeout", "50ms"},
	{"statement_timeout", "0"},
	{"transaction_timeout", "0"}, /* from PostgreSQL 17 */
	{"zero_damaged_pages", "off"},
	{"default_transaction_isolation", "read committed"},
	{"default_transaction_read_only", "off"},
	{"synchronous_commit", "off"},
	{"search_path", "pg_catalog, pg_temp"},
};

typedef struct Appointment
{
	Oid relid;
	TimestampTz when;
} Appointment;

static HTAB *agenda = NULL;

PGDLLEXPORT void dctsel_worker_main(Datum post);

static void
schedule(Oid relid, TimestampTz when)
{
	bool found;
	Appointment *appointment = hash_search(agenda, &relid, HASH_ENTER, &found);

	appointment->when = found ? Min(appointment->when, when) : when;
}

static void
list_stored_tables(void *tables)
{
	*(List **) tables = store_tables();
}

/* Those in the store whose table is gone, and unless "only_gone" all that have a definition. */
static void
schedule_from_catalog(bool only_gone)
{
	MemoryContext caller = CurrentMemoryContext;
	List *tables = NIL;
	ErrorData *error;
	ListCell *cell;

	StartTransactionCommand();
	if (dctsel_objects() && !store_is_old())
	{
		if ((error = run_guarded(list_stored_tables, &tables)) != NULL)
			warn_of_store(error);
		tables = list_concat(tables, only_gone ? NIL : tables_with_definitions());
	}
	foreach(cell, tables)
		if (!only_gone || !SearchSysCacheExists1(RELOID, ObjectIdGetDatum(lfirst_oid(cell))))
			schedule(lfirst_oid(cell), GetCurrentTimestamp());
	CommitTransactionCommand();
	MemoryContextSwitchTo(caller);
}

static void
schedule_requests(List *tables)
{
	ListCell *cell;

	foreach(cell, tables)
	{
		if (lfirst_oid(cell) == ALL_TABLES)
			schedule_from_catalog(false);
		else
			schedule(lfirst_oid(cell), GetCurrentTimestamp());
	}
	list_free(tables);
}

static int
compare_times(const ListCell *a, const ListCell *b)
{
	return timestamp_cmp_internal(((const Appointment *) lfirst(a))->when,
								  ((const Appointment *) lfirst(b))->when);
}

/* The appointments up to some time, earliest first. */
static List *
appointments_until(TimestampTz limit)
{
	List *appointments = NIL;
	HASH_SEQ_STATUS scan;
	Appointment *appointment;

	hash_seq_init(&scan, agenda);
	while ((appointment = hash_seq_search(&scan)) != NULL)
		if (appointment->when <= limit)
			appointments = lappend(appointments, appointment);
	list_sort(appointments, compare_times);
	return appointments;
}

/* Stops after a turn's time, so that new requests are not kept waiting.  True if some are left. */
static bool
keep_appointments(void)
{
	MemoryContext caller = CurrentMemoryContext;
	TimestampTz started = GetCurrentTimestamp();
	List *due = appointments_until(started);
	int left = list_length(due);
	ListCell *cell;

	foreach(cell, due)
	{
		Appointment *appointment = lfirst(cell);
		TimestampTz next = visit_table(appointment->relid);
		TimestampTz now = GetCurrentTimestamp();

		appointment->when = Max(next, now);
		MemoryContextSwitchTo(caller);
		left--;
		if (appointment->when == NO_MORE_VISITS)
			hash_search(agenda, &appointment->relid, HASH_REMOVE, NULL);
		if (TimestampDifferenceExceeds(started, now, TURN_MS))
			break;
	}
	list_free(due);
	return left > 0;
}

static void
nap(int ms)
{
	pgstat_report_stat(false);
	pgstat_report_activity(STATE_IDLE, NULL);
	WaitLatch(MyLatch, WL_TIMEOUT | WL_LATCH_SET | WL_EXIT_ON_PM_DEATH, ms, PG_WAIT_EXTENSION);
	ResetLatch(MyLatch);
	CHECK_FOR_INTERRUPTS();
	if (ConfigReloadPending)
	{
		ConfigReloadPending = false;
		ProcessConfigFile(PGC_SIGHUP);
	}
}

/* Puts what is left at the end of the line, for a later worker. */
static void
hand_back_agenda(void)
{
	List *left;
	ListCell *cell;

	schedule_requests(requests_take());
	left = appointments_until(DT_NOEND);
	foreach(cell, left)
		request_upkeep(((Appointment *) lfirst(cell))->relid);
}

static void
work(void)
{
	TimestampTz started = GetCurrentTimestamp();
	TimestampTz last_busy = started;

	while (!database_is_wanted() && setting_max_workers > 0)
	{
		bool is_behind;
		bool is_idle;

		schedule_requests(requests_take());
		if (hash_get_num_entries(agenda) > 0)
			last_busy = GetCurrentTimestamp();
		is_behind = keep_appointments();
		is_idle = hash_get_num_entries(agenda) == 0;
		if (is_idle && TimestampDifferenceExceeds(last_busy, GetCurrentTimestamp(), IDLE_MS))
			return;
		if (other_databases_wait() &&
			(is_idle || TimestampDifferenceExceeds(started, GetCurrentTimestamp(), TURN_MS)))
		{
			hand_back_agenda();
			return;
		}
		nap(is_behind ? 0 : NAP_MS);
	}
}

void
dctsel_worker_main(Datum post)
{
	HASHCTL control = {.keysize = sizeof(Oid), .entrysize = sizeof(Appointment)};
	Oid database = post_take(DatumGetInt32(post));
	List *first_requests;

	if (!OidIsValid(database))
		return;

	/* If the database is gone, they must go too, or each worker would start the next in vain. */
	first_requests = requests_take();
	pqsignal(SIGTERM, die);
	pqsignal(SIGHUP, SignalHandlerForConfigReload);
	BackgroundWorkerUnblockSignals();
	BackgroundWorkerInitializeConnectionByOid(database, InvalidOid, 0);
	for (size_t i = 0; i < lengthof(worker_settings); i++)
		if (GetConfigOption(worker_settings[i][0], true, false))
			SetConfigOption(worker_settings[i][0], worker_settings[i][1], PGC_SUSET,
							PGC_S_OVERRIDE);

	agenda = hash_create("dctsel agenda", 64, &control, HASH_ELEM | HASH_BLOBS);
	schedule_requests(first_requests);

	/* A table can go unnoticed, as when the transaction that made it is rolled back. */
	schedule_from_catalog(true);
	work();
}
