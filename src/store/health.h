/*
 * health.h
 *		Whether a statistic can be believed, and what upkeep it needs.
 */
#ifndef DCTSEL_HEALTH_H
#define DCTSEL_HEALTH_H

#include "store/store.h"

extern bool count_is_contradicted(Relation table, const Definition *definition,
								  const Reading *reading);
extern bool fold_is_paid(const Reading *reading, int64 rows);
extern int unpaid_folds(const Summary *summary);
extern bool needs_fold(const Reading *reading);
extern bool queue_is_filling(const Reading *reading);
extern bool needs_rebuild(Relation table, const Definition *definition, const Reading *reading);
extern bool failed_recently(const Reading *reading);
extern void request_upkeep_if_needed(Relation table, const Definition *definition,
									 const Reading *reading);

#endif
