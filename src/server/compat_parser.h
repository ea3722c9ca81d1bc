/*
 * compat_parser.h
 *		The differences between PostgreSQL 15 and 18 in query trees and in the making of values.
 */
#ifndef DCTSEL_COMPAT_PARSER_H
#define DCTSEL_COMPAT_PARSER_H

#include "server/compat.h"

#if PG_VERSION_NUM >= 160000
#define compute_query_id_of(query, text) JumbleQuery(query)
#define range_between(type, lower, upper) make_range(type, lower, upper, false, NULL)
#else
#define compute_query_id_of(query, text) JumbleQuery(query, text)
#define range_between(type, lower, upper) make_range(type, lower, upper, false)
#endif

/* From 18, the keys of a GROUP BY are the columns of a range table entry of their own. */
#if PG_VERSION_NUM >= 180000
#define group_keys_of(entry) ((entry)->groupexprs)
#else
#define group_keys_of(entry) NIL
#endif

#endif
