/*
 * polite.h
 *		Working on a live database without getting in anyone's way.
 */
#ifndef DCTSEL_POLITE_H
#define DCTSEL_POLITE_H

#include "server/compat.h"

#include "datatype/timestamp.h"
#include "nodes/pg_list.h"

#define NO_DEADLINE PG_INT64_MAX

extern ErrorData *run_politely(void (*work)(void *), void *argument, TimestampTz deadline,
							   Oid relid);
extern void limit_lock_waits(int milliseconds);
extern bool lock_within(Oid relid, LOCKMODE mode, int milliseconds);
extern const char *failure_reason(const ErrorData *error);
extern List *select_strings(const char *query);

#endif
