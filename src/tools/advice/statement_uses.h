/*
 * statement_uses.h
 *		What a statement of the workload asks of its tables, as seen by the role that ran it.
 */
#ifndef DCTSEL_STATEMENT_USES_H
#define DCTSEL_STATEMENT_USES_H

#include "tools/advice/stat_statements.h"

#include "datatype/timestamp.h"

extern List *statement_readings(const Recorded *recorded, TimestampTz deadline, bool *failed);

#endif
