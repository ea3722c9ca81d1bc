/*
 * covered.h
 *		What one plan knows of a table that has statistics.
 *
 * A clause is claimed if dctsel estimates it.  It is seeded by setting the selectivity that the
 * planner has cached for it, so that the planner's own product comes out as dctsel's estimate
 * wherever it is computed.
 */
#ifndef DCTSEL_COVERED_H
#define DCTSEL_COVERED_H

#include "clauses/translate.h"

/* Clauses are known by their bit.  Those beyond this many are left to PostgreSQL. */
typedef uint64 ClauseSet;
#define MAX_CLAUSES 64

typedef struct Clause
{
	Node *expression;
	ClauseSet bit;
	Node *source;		/* its RestrictInfo, if it has one */
	Selectivity stock;	/* negative until it is needed */
	const char *reason; /* why it was last left, or NULL */
	Node *bounded;		/* what it is a lower or an upper bound of, to the planner; or NULL */
	bool is_lower;
	Selectivity null_share;					/* of what it bounds; negative until it is needed */
	Region *regions[FLEXIBLE_ARRAY_MEMBER]; /* by statistic */
} Clause;

typedef struct Estimator
{
	Translator translator;
	ClauseSet translated;
	bool used;
} Estimator;

typedef struct Covered
{
	PlannerInfo *root;
	RelOptInfo *rel;
	Oid relid;
	MemoryContext context;
	double stock_tuples;
	const char *unusable; /* why there are no estimators, if so */
	int nestimators;
	Estimator *estimators;
	int nclauses;
	Clause *clauses[MAX_CLAUSES];
	List *integrals; /* those made so far */
	bool seeded;
	ClauseSet own;			  /* the table's restrictions */
	ClauseSet claimed;		  /* of those */
	ClauseSet without_values; /* those that a generic plan has no values for, and takes from custom
								 plans */
	uint64 serial;			  /* of a custom plan, once something of it is remembered */
	struct Traced *traced;	  /* if the plan is being traced */
	List *index_costers;	  /* the access methods' own */
	void (*foreign_sizer)(PlannerInfo *root, RelOptInfo *rel, Oid relid);
} Covered;

#define FOR_EACH_CLAUSE(clause, covered, set)                                                      \
	for (ClauseSet left_ = (set);                                                                  \
		 left_ && ((clause) = (covered)->clauses[__builtin_ctzll(left_)], true);                   \
		 left_ &= left_ - 1)

extern const char reason_unbuilt[];
extern Covered *covered_add(PlannerInfo *root, RelOptInfo *rel, Oid relid, CachedTable *table,
							List *candidates);
extern Covered *covered_find(const PlannerInfo *root, const RelOptInfo *rel);
extern List *covered_take_new(const PlannerInfo *root);
extern const RangeTblEntry *named_entry(const Covered *covered);

#endif
