/*
 * dctsel.c
 *		Loading the library.
 *
 * It needs no shared memory, so it may be loaded at any time: by the first plan of a query on a
 * table that has a statistic, by a trigger, or by a preload setting.
 */
#include "server/compat.h"

#include "catalog/objects.h"
#include "hooks.h"
#include "maintain/commit.h"
#include "maintain/ddl.h"
#include "server/settings.h"
#include "store/cache.h"
#include "store/journal.h"

PG_MODULE_MAGIC;

PGDLLEXPORT void _PG_init(void);

void
_PG_init(void)
{
	settings_init();
	objects_init();
	cache_init();
	journal_init();
	commit_init();
	ddl_init();
	hooks_init();
}
