/*
 * triggers.h
 *		Recognising the two triggers that serve all of a table's statistics.
 */
#ifndef DCTSEL_TRIGGERS_H
#define DCTSEL_TRIGGERS_H

#include "server/compat.h"

#include "catalog/pg_trigger.h"
#include "utils/rel.h"

#define ROW_TRIGGER_TYPE                                                                           \
	(TRIGGER_TYPE_ROW | TRIGGER_TYPE_INSERT | TRIGGER_TYPE_UPDATE | TRIGGER_TYPE_DELETE)
#define TRUNCATE_TRIGGER_TYPE TRIGGER_TYPE_TRUNCATE

extern const Trigger *find_own_trigger(Relation table, int type);
extern bool table_is_tracked(Relation table);

#endif
