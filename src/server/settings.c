/*
 * settings.c
 *		The extension's settings.
 */
#include "server/settings.h"

#include "utils/guc.h"
#include "utils/plancache.h"

#include "server/query_ids.h"
#include "server/setting_names.h"
#include "spectrum/space/processor.h"

#define DEFAULT_CACHE_KB (64 * 1024)
#define DEFAULT_BACKLOG_PAGES (32 * 1024 * 1024 / BLCKSZ)
#define DEFAULT_MAX_WORKERS 2

bool setting_enabled = true;
bool setting_early_stops = true;
bool setting_groups = true;
bool setting_joins = true;
int setting_cache_kb = DEFAULT_CACHE_KB;
int setting_backlog_pages = DEFAULT_BACKLOG_PAGES;
int setting_max_workers = DEFAULT_MAX_WORKERS;
static char *setting_skip_query_ids = NULL;
static bool setting_vectorize = true;

static void
assign_vectorize(bool allow, void *extra)
{
	kernels_choose(allow);
}

/*
 * A change in the server's configuration reaches statements that are already prepared.  SET does
 * not, or each call of a function that has it would empty the plan cache.  Only this hook is told
 * which of the two it is.
 */
static bool
check_enabled(bool *enabled, void **extra, GucSource source)
{
	if (source <= PGC_S_FILE && *enabled != setting_enabled)
		ResetPlanCache();
	return true;
}

/* In alphabetical order: see setting_names.c. */
void
settings_init(void)
{
	DefineCustomIntVariable(provisional_name("dctsel.cache_size"),
							"Sets the memory in which each connection keeps spectra.",
							"Tables that one query needs beyond this get PostgreSQL's estimates.",
							&setting_cache_kb, DEFAULT_CACHE_KB, 64, MAX_KILOBYTES, PGC_USERSET,
							GUC_UNIT_KB, NULL, NULL, NULL);
	DefineCustomBoolVariable(provisional_name("dctsel.early_stops"),
							 "Lets dctsel cost a scan that can stop early by where its rows lie.",
							 NULL, &setting_early_stops, true, PGC_USERSET, GUC_EXPLAIN, NULL, NULL,
							 NULL);
	DefineCustomBoolVariable(provisional_name("dctsel.enabled"),
							 "Lets the planner use dctsel's statistics.",
							 "They are kept current either way.", &setting_enabled, true,
							 PGC_USERSET, GUC_EXPLAIN, check_enabled, NULL, NULL);
	DefineCustomBoolVariable(provisional_name("dctsel.groups"),
							 "Lets dctsel count groups and distinct values.",
							 "That includes the values behind a list or a subquery.",
							 &setting_groups, true, PGC_USERSET, GUC_EXPLAIN, NULL, NULL, NULL);
	DefineCustomBoolVariable(provisional_name("dctsel.joins"),
							 "Lets dctsel estimate the sizes of joins.", NULL, &setting_joins, true,
							 PGC_USERSET, GUC_EXPLAIN, NULL, NULL, NULL);
	DefineCustomIntVariable(provisional_name("dctsel.max_backlog"),
							"Sets the space for each statistic's pending changes.",
							"Beyond it, writers mark a statistic stale and record nothing.",
							&setting_backlog_pages, DEFAULT_BACKLOG_PAGES, 1, INT_MAX, PGC_SUSET,
							GUC_UNIT_BLOCKS, NULL, NULL, NULL);
	DefineCustomIntVariable(provisional_name("dctsel.max_workers"),
							"Sets the most background workers that dctsel runs at once.",
							"All databases share them.", &setting_max_workers, DEFAULT_MAX_WORKERS,
							0, MOST_WORKERS, PGC_SIGHUP, 0, NULL, NULL, NULL);
	DefineCustomStringVariable(
		provisional_name("dctsel.skip_query_ids"),
		"Lists the ids of queries that are planned without dctsel.",
		"They are those of pg_stat_statements, and need compute_query_id.", &setting_skip_query_ids,
		"", PGC_USERSET, GUC_LIST_INPUT | GUC_EXPLAIN, check_query_ids, assign_query_ids, NULL);
	DefineCustomBoolVariable(provisional_name("dctsel.vectorize"),
							 "Lets dctsel use AVX2 and FMA where the processor has them.", NULL,
							 &setting_vectorize, true, PGC_USERSET, 0, NULL, assign_vectorize,
							 NULL);
	restore_setting_names();
	MarkGUCPrefixReserved("dctsel");
}
