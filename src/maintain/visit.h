/*
 * visit.h
 *		What the background worker does for one table.
 */
#ifndef DCTSEL_VISIT_H
#define DCTSEL_VISIT_H

#include "server/compat.h"

#include "datatype/timestamp.h"

/* As the time of the next visit. */
#define NO_MORE_VISITS DT_NOEND

extern TimestampTz visit_table(Oid relid);

#endif
