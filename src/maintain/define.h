/*
 * define.h
 *		Making and removing the catalog objects that a statistic consists of.
 *
 * Callers have checked the user's rights, and hold at least ShareUpdateExclusiveLock on the table.
 */
#ifndef DCTSEL_DEFINE_H
#define DCTSEL_DEFINE_H

#include "catalog/definition.h"

/* define.c */
extern Definition *define_statistic(Relation table, const Definition *model);
extern void drop_statistic(const Definition *definition);
extern void follow_table(Relation table, Oid object);

/* triggers.c */
extern void add_triggers(Relation table);
extern void drop_idle_triggers(Relation table);
extern void fire_triggers_always(Relation table);

#endif
