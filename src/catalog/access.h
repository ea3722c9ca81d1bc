/*
 * access.h
 *		Who may see a spectrum.  It holds real values, so the rule is that of reading the table.
 */
#ifndef DCTSEL_ACCESS_H
#define DCTSEL_ACCESS_H

#include "catalog/definition.h"

extern bool may_read_columns(Oid user, Oid through, Oid relid, const Bitmapset *attributes);
extern bool may_read_statistic(const Definition *definition, Oid through);
extern void require_readable(const Definition *definition, Oid through);

#endif
