/*
 * constants.c
 *		The values of the parts of a clause that do not depend on the row.
 */
#include "clauses/constants.h"

#include "catalog/pg_type.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"

#include "clauses/evaluation.h"
#include "clauses/extremes.h"

static Const *
stand_in(Translator *translator, Node *node, Need need)
{
	translator->need = Max(translator->need, need);
	return makeNullConst(exprType(node), -1, InvalidOid);
}

/* NULL if the node depends on the row, or has no value yet. */
Const *
constant_of(Translator *translator, Node *node)
{
	Node *labeled = node;
	Const *constant = NULL;

	node = strip_relabeling(node);
	if (IsA(node, Const))
		return (Const *) node;
	if (IsA(node, Var) || contain_var_clause(node))
		return NULL;
	node = with_known_subqueries(translator->root, node);
	if (IsA(node, Const))
		constant = (Const *) node;
	else if (can_be_evaluated(translator->root, node))
	{
		if (translator->rehearsing && !IsA(node, Param))
			return stand_in(translator, node, NEED_EVALUATION);
		constant = evaluate_for_plan(translator->root, node);
	}
	if (constant && exprType(labeled) == BPCHAROID) /* text as char loses its trailing spaces */
		constant = makeConst(BPCHAROID, -1, constant->constcollid, -1, constant->constvalue,
							 constant->constisnull, false);
	if (constant == NULL && translator->rehearsing)
		return stand_in(translator, node, NEED_UNKNOWN);
	if (constant == NULL)
		decline(translator, reason_no_value);
	return constant;
}

/* Its type must be supported. */
Key
constant_key(const Const *constant)
{
	return constant->constisnull
			   ? KEY_NULL
			   : key_from_datum(key_type(constant->consttype), constant->constvalue);
}

/* Turns "5 < a" into "a > 5".  Returns false if neither argument is a constant. */
bool
read_sides(Translator *translator, OperatorKind kind, List *arguments, Sides *sides)
{
	*sides = (Sides){linitial(arguments), kind, constant_of(translator, lsecond(arguments))};
	if (sides->constant == NULL)
		*sides = (Sides){lsecond(arguments), operator_commuted(kind),
						 constant_of(translator, linitial(arguments))};
	return sides->constant != NULL;
}
