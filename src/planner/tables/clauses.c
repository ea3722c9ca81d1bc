/*
 * clauses.c
 *		Getting to know a clause: its region in each statistic, and how the planner sees it.
 */
#include "planner/tables/clauses.h"

#include "nodes/nodeFuncs.h"
#include "optimizer/clauses.h"
#include "optimizer/optimizer.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"

#include "catalog/access.h"

/*
 * The server's rule for its own statistics: a clause may use them if the user can read all rows of
 * its columns, or if it cannot leak them.  Rights are those on the table that the query names.
 */
static bool
may_use_statistics(const Covered *covered, Node *expression)
{

	Oid user = OidIsValid(covered->rel->userid) ? covered->rel->userid : GetUserId();
	const RangeTblEntry *entry = named_entry(covered);
	Bitmapset *attributes = NULL;

	if (entry->securityQuals != NIL)
		return !contain_leaked_vars(expression);
	if (pg_class_aclcheck(entry->relid, user, ACL_SELECT) == ACLCHECK_OK)
		return true;
	pull_varattnos(expression, covered->rel->relid, &attributes);
	return may_read_columns(user, entry->relid, covered->relid, attributes) ||
		   !contain_leaked_vars(expression);
}

/* The planner does not multiply a lower and an upper bound of the same thing.  This is its test. */
static void
find_bound(Clause *clause)
{
	const OpExpr *operation = (OpExpr *) clause->expression;
	RegProcedure estimator = is_opclause(operation) && list_length(operation->args) == 2
								 ? get_oprrest(operation->opno)
								 : InvalidOid;
	bool greater = estimator == F_SCALARGTSEL || estimator == F_SCALARGESEL;

	if (!greater && estimator != F_SCALARLTSEL && estimator != F_SCALARLESEL)
		return;
	for (int side = 0; side < 2 && clause->bounded == NULL; side++)
	{
		Node *limit = list_nth(operation->args, 1 - side);

		if (IsA(limit, Const) || is_pseudo_constant_clause(limit))
		{
			clause->bounded = list_nth(operation->args, side);
			clause->is_lower = greater == (side == 0);
		}
	}
}

static void
translate_for_all(Covered *covered, Clause *clause)
{
	bool translated = false;

	for (int e = 0; e < covered->nestimators; e++)
	{
		Estimator *estimator = &covered->estimators[e];

		if (estimator->translator.root == NULL)
			translator_start(&estimator->translator, covered->root, covered->rel->relid);
		clause->regions[e] = translate_clause(&estimator->translator, clause->expression);
		estimator->translated |= clause->regions[e] ? clause->bit : 0;
		translated |= clause->regions[e] != NULL;
		if (clause->reason == NULL || clause->reason == reason_no_column)
			clause->reason = estimator->translator.reason;
	}
	clause->reason = translated ? NULL : clause->reason;
}

/*
 * For a RestrictInfo or a bare expression.  NULL if it is none of the table's own, or one too many.
 */
Clause *
clause_of(Covered *covered, Node *source)
{
	const RestrictInfo *rinfo = IsA(source, RestrictInfo) ? (RestrictInfo *) source : NULL;
	Node *expression = rinfo ? (Node *) rinfo->clause : source;
	Clause *clause;

	for (int i = 0; i < covered->nclauses; i++)
		if (covered->clauses[i]->expression == expression)
			return covered->clauses[i];
	if (covered->nclauses == MAX_CLAUSES ||
		(rinfo && (rinfo->pseudoconstant || rinfo->norm_selec > 1 ||
				   !bms_equal(rinfo->clause_relids, covered->rel->relids))))
		return NULL;

	clause = palloc0(offsetof(Clause, regions) + covered->nestimators * sizeof(Region *));
	clause->expression = expression;
	clause->bit = UINT64_C(1) << covered->nclauses;
	clause->source = source;
	clause->stock = clause->null_share = -1;
	covered->clauses[covered->nclauses++] = clause;
	find_bound(clause);
	if (covered->nestimators == 0)
		clause->reason = covered->unusable;
	else if (!may_use_statistics(covered, expression))
		clause->reason = "it is not leakproof, and the user may not read all rows";
	else
		translate_for_all(covered, clause);
	return clause;
}

/* PostgreSQL's own estimate.  It must be asked for before the clause is first seeded. */
Selectivity
clause_stock(Covered *covered, Clause *clause)
{
	if (clause->stock < 0)
		clause->stock = clause_selectivity(covered->root, clause->source, 0, JOIN_INNER, NULL);
	return clause->stock;
}
