/*
 * constants.c
 *		The values of the parts of a clause that do not depend on the row.
 */
#include "clauses/constants.h"

#include "access/xact.h"
#include "optimizer/optimizer.h"

#include "server/guard.h"

typedef struct Evaluation
{
	PlannerInfo *root;
	Node *node;
} Evaluation;

static void
evaluate(void *argument)
{
	Evaluation *evaluation = argument;

	evaluation->node =
		strip_relabeling(estimate_expression_value(evaluation->root, evaluation->node));
}

/*
 * NULL if the node depends on the row, or has no value yet.  A stable function may raise an error
 * that running the query never would, and a parallel operation has no way to catch that.
 */
Const *
constant_of(Translator *translator, Node *node)
{
	Evaluation evaluation = {translator->root, strip_relabeling(node)};

	if (IsA(evaluation.node, Const))
		return (Const *) evaluation.node;
	if (IsA(evaluation.node, Var) || contain_var_clause(node))
		return NULL;
	if (IsA(evaluation.node, Param))
		evaluate(&evaluation);
	else if (!IsInParallelMode())
		run_guarded(evaluate, &evaluation);
	if (IsA(evaluation.node, Const))
		return (Const *) evaluation.node;
	decline(translator, reason_no_value);
	return NULL;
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
