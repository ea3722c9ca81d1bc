/*
 * build.h
 *		Building a statistic from its table.
 */
#ifndef DCTSEL_BUILD_H
#define DCTSEL_BUILD_H

#include "catalog/definition.h"

extern bool table_can_be_read(Relation table);
extern size_t statistic_bytes(Relation table, const Definition *definition);
extern void build_statistic(Relation table, const Definition *definition);

#endif
