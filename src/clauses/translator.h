/*
 * translator.h
 *		What is known while the clauses on one table are translated for one statistic.
 *
 * To translate a clause is to find the region of the statistic's rows that it allows.  Functions
 * return NULL, or false, for what they cannot translate, and give a reason with decline().
 */
#ifndef DCTSEL_TRANSLATOR_H
#define DCTSEL_TRANSLATOR_H

#include "server/compat.h"

#include "nodes/pathnodes.h"

#include "store/current.h"

/* What a clause's values need beyond those that are written out.  See translate_clause(). */
typedef enum Need
{
	NEED_NOTHING,
	NEED_EVALUATION, /* a stable function must be called */
	NEED_UNKNOWN	 /* a value does not exist until the query runs */
} Need;

typedef struct Translator
{
	PlannerInfo *root;
	Index varno;
	Current current;
	Links links;
	Node **expressions;		/* by column, for those that are not plain; NULL if all are */
	int budget;				/* nodes left for the clause */
	const char *reason;		/* the first that was given for the clause, for dctsel.explain() */
	bool rehearsing;		/* NULL stands in for each value that is not at hand */
	bool wants_lower_bound; /* a region may lack some of the rows that pass */
	Need need;				/* the most that a stand-in has needed */
	const Region *loose;	/* see share_of_region(); NULL if the clause has none */
	double loose_share;
} Translator;

extern const char reason_no_column[];
extern const char reason_no_value[];
extern const char reason_operator[];
extern const char reason_too_large[];

extern void translator_start(Translator *translator, PlannerInfo *root, Index varno);
extern Region *decline(Translator *translator, const char *reason);
extern Region *decline_operand(Translator *translator, Node *operand);
extern Region *share_of_region(Translator *translator, Region *region, double share);
extern Node *strip_relabeling(Node *node);
extern int column_of(const Translator *translator, Node *node);
extern KeyType type_of(Node *node);
extern KeyType operand_type(const Translator *translator, Node *operand);
extern int first_part_of(const Translator *translator, Node *node, ColumnPart part);

#endif
