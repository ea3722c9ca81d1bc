/*
 * health.h
 *		Whether a statistic can be believed, and what upkeep it needs.
 */
#ifndef DCTSEL_HEALTH_H
#define DCTSEL_HEALTH_H

#include "store/store.h"

extern bool count_is_contradicted(Relation table, const Definition *definition,
								  const Reading *reading);
extern bool needs_fold(const Reading *reading, int64 own_rows);
extern bool needs_rebuild(Relation table, const Definition *definition, const Reading *reading);
extern bool failed_recently(const Reading *reading);
extern void request_upkeep_if_needed(Relation table, const Definition *definition,
									 const Reading *reading);

#endif
