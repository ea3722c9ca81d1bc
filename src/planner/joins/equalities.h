/*
 * equalities.h
 *		The covered columns that a query sets equal to each other.
 */
#ifndef DCTSEL_PLANNER_JOINS_EQUALITIES_H
#define DCTSEL_PLANNER_JOINS_EQUALITIES_H

#include "planner/joins/sides.h"

/* One column of each of some sides. */
typedef struct Equality
{
	const EquivalenceClass *class; /* NULL if it is a single clause, such as an outer join's */
	TableSet sides;
	uint8 columns[MAX_JOIN_TABLES]; /* by the number of the side */
	bool is_fixed;					/* they are equal to a constant too */
} Equality;

#define FOR_EACH_SIDE(side, level, set)                                                            \
	for (TableSet left_ = (set);                                                                   \
		 left_ && ((side) = list_nth((level)->sides, __builtin_ctzll(left_)), true);               \
		 left_ &= left_ - 1)

static inline int
equality_column(const Equality *equality, const JoinSide *side)
{
	return equality->columns[__builtin_ctzll(side->bit)];
}

extern void find_equalities(JoinLevel *level);
extern bool leave_split_foreign_keys(JoinLevel *level);
extern Equality *equality_of_clause(JoinLevel *level, const RestrictInfo *clause);

#endif
