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
	Node *equated;							/* what it tests by =, = ANY or IS NULL; or NULL */
	Selectivity null_share;					/* of what it bounds; negative until it is needed */
	Region *regions[FLEXIBLE_ARRAY_MEMBER]; /* by statistic */
} Clause;

typedef struct Estimator
{
	Translator translator;
	ClauseSet translated; /* the clauses whose region is exact */
	ClauseSet estimated;  /* those, and the ones that are true on only a share of their region */
	Selectivity shares[MAX_CLAUSES]; /* of the latter, by the position of their bit */
	bool used;
} Estimator;

typedef struct Covered
{
	PlannerInfo *root;
	RelOptInfo *rel;
	Oid relid;
	CachedTable *table; /* NULL if it has no statistic */
	MemoryContext context;
	Current counter; /* the statistic that knows the rows best; it has no spectrum if none does */
	double stock_tuples;
	double padding;		  /* of rel->tuples, the rows that are only assumed; see table_rows.c */
	const char *unusable; /* why there are no estimators, if so */
	int nestimators;
	Estimator *estimators; /* NULL until it is opened */
	bool is_readable;	   /* the user may read all of it; set with its first clause */
	int nclauses;
	Clause *clauses[MAX_CLAUSES];
	List *integrals;	 /* those made so far */
	bool may_stop_early; /* its rows bear on such a scan; set before it is seeded */
	bool seeded;
	ClauseSet own;			 /* the table's restrictions */
	ClauseSet claimed;		 /* of those */
	ClauseSet steered;		 /* those whose cached selectivity is dctsel's, claimed or not */
	ClauseSet yielded;		 /* those that are left to PostgreSQL in every path too */
	bool walk_varies;		 /* for some values of a parameter, an early stop comes far later */
	double stock_rows;		 /* what the planner expected of the restrictions */
	List *stock_statlist;	 /* the native statistics, with those that are set aside */
	struct Verdict *verdict; /* on its query's early stop, if it may have one */
	struct Traced *traced;	 /* if the plan is being traced */
	List *index_costers;	 /* the access methods' own */
	void (*foreign_sizer)(PlannerInfo *root, RelOptInfo *rel, Oid relid);
} Covered;

#define FOR_EACH_CLAUSE(clause, covered, set)                                                      \
	for (ClauseSet left_ = (set);                                                                  \
		 left_ && ((clause) = (covered)->clauses[__builtin_ctzll(left_)], true);                   \
		 left_ &= left_ - 1)

extern const char reason_unbuilt[];
extern Covered *covered_add(PlannerInfo *root, RelOptInfo *rel, Oid relid, CachedTable *table);
extern void covered_open(Covered *covered, List *candidates);
extern Covered *covered_find(const PlannerInfo *root, const RelOptInfo *rel);
extern List *covered_take_new(const PlannerInfo *root);
extern RelOptInfo *topmost_parent(const Covered *covered);
extern const RangeTblEntry *named_entry(const Covered *covered);

#endif
