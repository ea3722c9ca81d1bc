/*
 * query_ids.c
 *		The setting dctsel.skip_query_ids.
 */
#include "server/query_ids.h"

#include "utils/plancache.h"
#include "utils/varlena.h"

typedef struct QueryIds
{
	int n;
	int64 ids[FLEXIBLE_ARRAY_MEMBER];
} QueryIds;

static const QueryIds *skipped = NULL; /* if the list is empty */

/* The server shows an id as a signed number.  Zero stands for none. */
static bool
read_id(const char *word, int64 *id)
{
	char *end;

	errno = 0;
	*id = strtoi64(word, &end, 10);
	return errno == 0 && *end == '\0' && *id != 0;
}

bool
check_query_ids(char **text, void **extra, GucSource source)
{
	QueryIds *list;
	List *words;
	size_t size;
	ListCell *cell;

	if (!SplitGUCList(pstrdup(*text), ',', &words))
	{
		GUC_check_errdetail("Query ids must be separated by commas.");
		return false;
	}
	if (words == NIL)
		return true;

	size = offsetof(QueryIds, ids) + list_length(words) * sizeof(int64);
	list = palloc0(size);
	foreach(cell, words)
		if (!read_id(lfirst(cell), &list->ids[list->n++]))
		{
			GUC_check_errdetail("\"%s\" is not a query id.", (char *) lfirst(cell));
			GUC_check_errhint(
				"Take it from pg_stat_statements.queryid, pg_stat_activity.query_id or EXPLAIN (VERBOSE).");
			return false;
		}
	if ((*extra = allocate_for_setting(size)) != NULL)
		memcpy(*extra, list, size);
	return *extra != NULL;
}

static bool
are_same(const QueryIds *a, const QueryIds *b)
{
	return a && b ? a->n == b->n && memcmp(a->ids, b->ids, a->n * sizeof(int64)) == 0 : a == b;
}

/* Cached plans are made anew, so that a change reaches statements that are already prepared. */
void
assign_query_ids(const char *text, void *extra)
{
	if (!are_same(skipped, extra))
		ResetPlanCache();
	skipped = extra;
}

bool
skips_any_query(void)
{
	return skipped != NULL;
}

bool
skips_query(int64 id)
{
	for (int i = 0; skipped && i < skipped->n; i++)
		if (skipped->ids[i] == id)
			return true;
	return false;
}
