/*
 * library.c
 *		Whether another release of the library may still be in use.
 *
 * A process keeps the library that it has loaded, even when the file is replaced.  The server does
 * not tell which that is, so any process that is older than the file is suspected, unless the
 * operating system shows otherwise.
 */
#include "server/library.h"

#include <sys/stat.h>

#include "storage/fd.h"
#include "utils/backend_status.h"
#include "utils/timestamp.h"

#define FILE_NAME "/dctsel" DLSUFFIX

/* Rounded down to a second.  Packages set a file's modification time, but not this one. */
static TimestampTz
installation_time(void)
{
	struct stat status;

	if (stat(psprintf("%s" FILE_NAME, pkglib_path), &status) != 0)
		return DT_NOBEGIN;
	return time_t_to_timestamptz(status.st_ctime);
}

/* Linux lists a process's files.  One that was replaced has more after its name: " (deleted)". */
static bool
may_have_replaced_file(int pid)
{
	FILE *maps = AllocateFile(psprintf("/proc/%d/maps", pid), "r");
	char line[2 * MAXPGPATH];
	bool found = false;

	if (maps == NULL)
		return true;
	while (!found && fgets(line, sizeof line, maps))
		found = strstr(line, FILE_NAME) && !strstr(line, FILE_NAME "\n");
	FreeFile(maps);
	return found;
}

/* By another process in this database, as far as this transaction's pg_stat_activity shows. */
bool
older_library_may_be_loaded(void)
{
	TimestampTz installed = installation_time();

	if (PgStartTime >= installed)
		return false;
	for (int number = 1; number <= pgstat_fetch_stat_numbackends(); number++)
	{
		const PgBackendStatus *process = &activity_of_process(number)->backendStatus;

		if (process->st_databaseid == MyDatabaseId && process->st_procpid != MyProcPid &&
			process->st_proc_start_timestamp < installed + USECS_PER_SEC &&
			may_have_replaced_file(process->st_procpid))
			return true;
	}
	return false;
}
