/*
 * suggest_workload.h
 *		What dctsel.tune() would do, as commands.
 */
#ifndef DCTSEL_ADVICE_SUGGEST_WORKLOAD_H
#define DCTSEL_ADVICE_SUGGEST_WORKLOAD_H

#include "server/compat.h"

#include "datatype/timestamp.h"
#include "nodes/pg_list.h"

extern List *suggest_for_workload(TimestampTz deadline);

#endif
