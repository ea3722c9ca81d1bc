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

#include "planner/translate.h"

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

/* A place where a clause's selectivity is cached. */
typedef struct Seed
{
	Clause *clause;
	RestrictInfo *rinfo;
	int stage; /* the product up to each stage is that of those stages' clauses */
} Seed;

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
	ClauseSet own;	   /* the table's restrictions */
	ClauseSet claimed; /* of those */
	ClauseSet
		lacking;   /* those that a generic plan has no values for, and takes from custom plans */
	uint64 serial; /* of a custom plan, once something of it is remembered */
	List *index_costers; /* the access methods' own */
	void (*foreign_sizer)(PlannerInfo *root, RelOptInfo *rel, Oid relid);
} Covered;

#define FOR_EACH_CLAUSE(clause, covered, set)                                                      \
	for (ClauseSet left_ = (set);                                                                  \
		 left_ && ((clause) = (covered)->clauses[__builtin_ctzll(left_)], true);                   \
		 left_ &= left_ - 1)

/* covered.c */
extern const char reason_unbuilt[];
extern Covered *covered_add(PlannerInfo *root, RelOptInfo *rel, Oid relid, CachedTable *table);
extern Covered *covered_find(const PlannerInfo *root, const RelOptInfo *rel);
extern List *covered_take_new(const PlannerInfo *root);
extern const RangeTblEntry *named_entry(const Covered *covered);

/* clauses.c */
extern Clause *clause_of(Covered *covered, Node *source);
extern Selectivity clause_stock(Covered *covered, Clause *clause);

/* claims.c */
extern const char reason_paired[];
extern ClauseSet claim_clauses(Covered *covered, ClauseSet offered);

/* lone.c */
extern bool stock_knows_better(Covered *covered, ClauseSet claimed, Selectivity own);

/* combine.c */
extern uint32 slots_of_clauses(const Covered *covered, int estimator, ClauseSet set);
extern Selectivity joint_selectivity(Covered *covered, ClauseSet set);

/* seed.c */
extern void seed_product(Covered *covered, const Seed *seeds, int n, Selectivity product);
extern void seed_stages(Covered *covered, Seed *seeds, int n, ClauseSet given);

/* size.c */
extern bool size_relation(Covered *covered);

/* generic.c */
#define WHOLE_TABLE 0 /* as a set: all of its restrictions, claimed or not */
extern void remember_custom_plan(Covered *covered, ClauseSet set, Selectivity selectivity);
extern Selectivity recall_custom_plans(const Covered *covered, ClauseSet set);
extern Selectivity planned_selectivity(Covered *covered, ClauseSet set);

/* rivals.c */
extern Bitmapset *columns_of(const Covered *covered, ClauseSet set);
extern Bitmapset *settle_with_rivals(Covered *covered);

/* indexes.c */
extern ClauseSet index_path_claims(Covered *covered, const IndexPath *path);
extern void wrap_index_costs(Covered *covered);

/* paths.c */
extern void rebuild_paths(PlannerInfo *root, RelOptInfo *rel, double rows_before);
extern void correct_bitmap_paths(Covered *covered);

#endif
