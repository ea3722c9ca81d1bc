/*
 * by_workload.h
 *		The statistics that would help the statements of a whole database.
 */
#ifndef DCTSEL_BY_WORKLOAD_H
#define DCTSEL_BY_WORKLOAD_H

#include "tools/advice/stat_statements.h"

#include "datatype/timestamp.h"

extern List *suggest_for_workload(const Workload *workload, TimestampTz deadline);

#endif
