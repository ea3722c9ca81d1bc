/*
 * columns.h
 *		From the names that users give to a definition's columns.
 */
#ifndef DCTSEL_COLUMNS_H
#define DCTSEL_COLUMNS_H

#include "catalog/definition.h"

extern Column column_of_attribute(Relation table, AttrNumber attnum);
extern Column resolve_column(Relation table, const char *name);
extern Definition *resolve_columns(Relation table, List *names);
extern void require_supported_types(const Definition *definition);

#endif
