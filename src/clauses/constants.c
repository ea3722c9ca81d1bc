/*
 * constants.c
 *		The values of the parts of a clause that do not depend on the row.
 */
#include "clauses/translate.h"

#include "access/xact.h"
#include "optimizer/optimizer.h"

#include "server/guard.h"

typedef struct Evaluation
{
	PlannerInfo *root;
	Node *node;
} Evaluation;

Node *
strip_relabeling(Node *node)
{
	for (;;)
	{
		if (IsA(node, RelabelType))
			node = (Node *) ((RelabelType *) node)->arg;
		else if (IsA(node, CoerceToDomain))
			node = (Node *) ((CoerceToDomain *) node)->arg;
		else
			return node;
	}
}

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
