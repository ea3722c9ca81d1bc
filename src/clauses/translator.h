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

typedef struct Translator
{
	PlannerInfo *root;
	Index varno;
	Current current;
	Links links;
	Node **expressions; /* by column, for those that are not plain; NULL if all are */
	int budget;			/* nodes left for the clause */
	const char *reason;
} Translator;

extern const char reason_no_column[];
extern const char reason_no_value[];
extern const char reason_operator[];
extern const char reason_too_large[];

extern void translator_start(Translator *translator, PlannerInfo *root, Index varno);
extern Region *decline(Translator *translator, const char *reason);
extern Node *strip_relabeling(Node *node);
extern int column_of(const Translator *translator, Node *node);
extern int first_part_of(const Translator *translator, Node *node, ColumnPart part);

#endif
