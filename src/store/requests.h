/*
 * requests.h
 *		Asking for a background worker, and sharing the few workers among databases.
 */
#ifndef DCTSEL_REQUESTS_H
#define DCTSEL_REQUESTS_H

#include "server/compat.h"

#include "nodes/pg_list.h"

/* In place of a table's OID. */
#define ALL_TABLES InvalidOid

/* For any backend.  Neither waits, and only the first can raise an error. */
extern void requests_attach(void);
extern void request_upkeep(Oid relid);

/* For the worker. */
extern Oid post_take(int number);
extern List *requests_take(void);
extern bool other_databases_wait(void);

#endif
