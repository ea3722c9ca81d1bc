/*
 * attempt.h
 *		Running work that may fail, that leaves no lock behind, and that can be cut short.
 */
#ifndef DCTSEL_ATTEMPT_H
#define DCTSEL_ATTEMPT_H

#include "server/compat.h"

#include "datatype/timestamp.h"

extern ErrorData *attempt(void (*work)(void *), void *argument);
extern ErrorData *attempt_politely(void (*work)(void *), void *argument, TimestampTz deadline,
								   Oid relid);
extern const char *attempt_stop_reason(void);

#endif
