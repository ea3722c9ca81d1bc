/*
 * suggest_query.h
 *		The statistics that would help one query.
 */
#ifndef DCTSEL_ADVICE_SUGGEST_QUERY_H
#define DCTSEL_ADVICE_SUGGEST_QUERY_H

#include "server/compat.h"

#include "nodes/pg_list.h"

extern List *suggest_for_query(const char *text);

#endif
