/*
 * query_ids.h
 *		The setting dctsel.skip_query_ids.
 */
#ifndef DCTSEL_SERVER_QUERY_IDS_H
#define DCTSEL_SERVER_QUERY_IDS_H

#include "server/compat.h"

#include "utils/guc.h"

extern bool check_query_ids(char **text, void **extra, GucSource source);
extern void assign_query_ids(const char *text, void *extra);
extern bool skips_any_query(void);
extern bool skips_query(int64 id);

#endif
