/*
 * suggest_workload.h
 *		What dctsel.tune() would do, as commands.
 */
#ifndef DCTSEL_ADVICE_SUGGEST_WORKLOAD_H
#define DCTSEL_ADVICE_SUGGEST_WORKLOAD_H

#include "tools/advice/choose/workload.h"

extern List *suggest_for_workload(Workload workload, TimestampTz deadline, bool is_live);

#endif
