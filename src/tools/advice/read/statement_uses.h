/*
 * statement_uses.h
 *		What a statement of the workload asks of its tables, as seen by the role that ran it.
 */
#ifndef DCTSEL_ADVICE_STATEMENT_USES_H
#define DCTSEL_ADVICE_STATEMENT_USES_H

#include "tools/advice/read/stat_statements.h"
#include "tools/advice/read/uses.h"

extern List *statement_readings(const Statement *recorded, const ErrorData **failure);

#endif
