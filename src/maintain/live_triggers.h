/*
 * live_triggers.h
 *		Adding and dropping a table's triggers without keeping its writers waiting.
 */
#ifndef DCTSEL_LIVE_TRIGGERS_H
#define DCTSEL_LIVE_TRIGGERS_H

#include "server/compat.h"

#include "utils/rel.h"

extern LOCKMODE lock_to_settle_triggers(Relation table, bool has_new_columns);
extern void settle_triggers_by_commit(Relation table, bool has_new_columns);

#endif
