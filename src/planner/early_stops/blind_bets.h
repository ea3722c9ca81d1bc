/*
 * blind_bets.h
 *		Keeping dctsel's higher row counts from encouraging bets that it cannot judge.
 */
#ifndef DCTSEL_PLANNER_EARLY_STOPS_BLIND_BETS_H
#define DCTSEL_PLANNER_EARLY_STOPS_BLIND_BETS_H

#include "planner/tables/covered.h"

/* A row count is higher than PostgreSQL's if it is by this factor. */
#define NOTABLY_HIGHER 1.25

extern bool may_bet_blindly(PlannerInfo *root);
extern bool others_can_take_the_bet(const Covered *covered);
extern void limit_blind_bets(PlannerInfo *root, List *tables);
extern void charge_blind_join(PlannerInfo *root, RelOptInfo *join);

#endif
