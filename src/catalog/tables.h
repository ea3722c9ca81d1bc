/*
 * tables.h
 *		Opening the table that a user names, and finding the statistics that are meant.
 */
#ifndef DCTSEL_TABLES_H
#define DCTSEL_TABLES_H

#include "catalog/definition.h"

extern Relation open_table(Oid relid, LOCKMODE lock);
extern Relation open_own_table(Oid relid, LOCKMODE lock);
extern void require_owner(Oid relid);
extern void report_no_statistic(Relation table, bool on_columns);
extern List *readable_definitions(Relation table);

#endif
