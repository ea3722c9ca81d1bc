/*
 * schema_needs.h
 *		What a workload is likely to need, going by foreign keys and indexes.
 */
#ifndef DCTSEL_ADVICE_SCHEMA_NEEDS_H
#define DCTSEL_ADVICE_SCHEMA_NEEDS_H

#include "tools/advice/choose/needs.h"

extern List *needs_of_schema(void);

#endif
