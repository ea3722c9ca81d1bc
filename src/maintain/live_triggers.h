/*
 * live_triggers.h
 *		Adding and dropping a table's triggers without keeping its writers waiting.
 */
#ifndef DCTSEL_LIVE_TRIGGERS_H
#define DCTSEL_LIVE_TRIGGERS_H

#include "server/compat.h"

#include "utils/rel.h"

extern bool triggers_are_settled(Relation table);
extern bool settle_triggers(Relation table, bool has_new_columns, int milliseconds);
extern void settle_triggers_at_commit(Relation table, bool has_new_columns);

#endif
