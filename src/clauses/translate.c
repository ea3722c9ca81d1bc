/*
 * translate.c
 *		The boolean structure of a clause.
 */
#include "clauses/translate.h"

#include "catalog/pg_type.h"
#include "nodes/nodeFuncs.h"
#include "utils/fmgroids.h"

/* A larger clause is left to PostgreSQL. */
#define MAX_NODES 256

const char reason_no_column[] = "it is not on the columns of one statistic";
const char reason_no_value[] = "its value is not known at planning time";
const char reason_operator[] = "its operator or function is not supported";
const char reason_too_large[] = "it is too large";

Region *
decline(Translator *translator, const char *reason)
{
	if (translator->reason == NULL)
		translator->reason = reason;
	return NULL;
}

/* The translator's "current" must be open. */
void
translator_start(Translator *translator, PlannerInfo *root, Index varno)
{
	const Definition *definition = translator->current.definition;

	translator->root = root;
	translator->varno = varno;
	translator->links = links_new(translator->current.spectrum);
	translator->expressions =
		definition_has_expressions(definition) ? palloc0(MAX_COLUMNS * sizeof(Node *)) : NULL;
	for (int c = 0; translator->expressions && c < definition->ncolumns; c++)
		translator->expressions[c] = strip_relabeling(column_on(&definition->columns[c], varno));
}

static Region *translate(Translator *translator, Node *node, bool want);

static Region *
translate_junction(Translator *translator, const BoolExpr *junction, bool want)
{
	bool all = (junction->boolop == AND_EXPR) == want;
	Region *region = region_constant(all);
	ListCell *cell;

	if (list_length(junction->args) > translator->budget)
		return decline(translator, reason_too_large);
	foreach(cell, junction->args)
	{
		Region *part = translate(translator, lfirst(cell), want);

		if ((region = all ? region_and(region, part) : region_or(region, part)) == NULL)
			break;
	}
	return region;
}

static Region *
translate_truth_test(Translator *translator, const BooleanTest *test, bool want)
{
	BoolTestType type = test->booltesttype;
	bool negated = type == IS_NOT_TRUE || type == IS_NOT_FALSE || type == IS_UNKNOWN;
	Region *region = region_constant(false);

	if (type != IS_FALSE && type != IS_NOT_FALSE)
		region = translate(translator, (Node *) test->arg, true);
	if (type != IS_TRUE && type != IS_NOT_TRUE)
		region = region_join(region, translate(translator, (Node *) test->arg, false));
	return negated == want ? region_not(region) : region;
}

static Region *
translate_null_test(Translator *translator, const NullTest *test, bool want)
{
	bool null = (test->nulltesttype == IS_NULL) == want;

	if (exprType((Node *) test->arg) == BOOLOID)
		return translate_truth_test(
			translator, &(BooleanTest){.arg = test->arg, .booltesttype = IS_UNKNOWN}, null);
	return restrict_operand(translator, (Node *) test->arg, null ? keyset_null : keyset_not_null);
}

static bool
is_overlaps(const FuncExpr *call)
{
	return call->funcid == F_OVERLAPS_TIMESTAMPTZ_TIMESTAMPTZ_TIMESTAMPTZ_TIMESTAMPTZ ||
		   call->funcid == F_OVERLAPS_TIMESTAMP_TIMESTAMP_TIMESTAMP_TIMESTAMP ||
		   call->funcid == F_OVERLAPS_TIME_TIME_TIME_TIME;
}

static Region *
translate(Translator *translator, Node *node, bool want)
{
	const OpExpr *operation = (OpExpr *) node;

	check_stack_depth();
	if (--translator->budget < 0)
		return decline(translator, reason_too_large);
	if (translator->expressions && column_of(translator, node) >= 0)
		return restrict_operand(translator, node, keyset_range(want, want));
	switch (nodeTag(node))
	{
		case T_OpExpr:
			return translate_test(
				translator,
				(Test){operator_kind(operation->opno), operation->opno, operation->inputcollid},
				operation->args, want);
		case T_BoolExpr:
			if (is_notclause(node))
				return translate(translator, (Node *) get_notclausearg(node), !want);
			return translate_junction(translator, (BoolExpr *) node, want);
		case T_BooleanTest:
			return translate_truth_test(translator, (BooleanTest *) node, want);
		case T_NullTest:
			return translate_null_test(translator, (NullTest *) node, want);
		case T_ScalarArrayOpExpr:
			return translate_list(translator, (ScalarArrayOpExpr *) node, want);
		case T_DistinctExpr:
			return translate_distinct(translator, (DistinctExpr *) node, want);
		case T_RowCompareExpr:
			return translate_rows(translator, (RowCompareExpr *) node, want);
		default:
			if (IsA(node, FuncExpr) && is_overlaps((FuncExpr *) node))
				return translate_overlaps(translator, (FuncExpr *) node, want);
			return restrict_operand(translator, node, keyset_range(want, want));
	}
}

/* The rows on which a clause is true; or NULL, with the translator's reason set. */
Region *
translate_clause(Translator *translator, Node *clause)
{
	int nlinks = translator->links.n;
	Region *region;

	translator->budget = MAX_NODES;
	translator->reason = NULL;
	region = translate(translator, clause, true);
	if (region)
		return region;
	translator->links.n = nlinks;
	return decline(translator, reason_too_large);
}
