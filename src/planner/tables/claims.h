/*
 * claims.h
 *		Which of the clauses that dctsel could estimate it should.
 */
#ifndef DCTSEL_PLANNER_TABLES_CLAIMS_H
#define DCTSEL_PLANNER_TABLES_CLAIMS_H

#include "planner/tables/covered.h"

extern const char reason_paired[];
extern ClauseSet claim_clauses(Covered *covered, ClauseSet offered);

#endif
