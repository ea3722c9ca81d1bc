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
#include "utils/selfuncs.h"

#include "catalog/access.h"

static Oid
user_of(const Covered *covered)
{
	return OidIsValid(covered->rel->userid) ? covered->rel->userid : GetUserId();
}

static bool
may_read_table(const Covered *covered)
{
	const RangeTblEntry *entry = named_entry(covered);

	return entry->securityQuals == NIL &&
		   pg_class_aclcheck(entry->relid, user_of(covered), ACL_SELECT) == ACLCHECK_OK;
}

/*
 * The server's rule for its own statistics: a clause may use them if the user can read all rows of
 * its columns, or if it cannot leak them.  Rights are those on the table that the query names.
 */
bool
may_use_statistics(const Covered *covered, Node *expression)
{
	const RangeTblEntry *entry = named_entry(covered);
	Bitmapset *attributes = NULL;

	if (may_read_table(covered))
		return true;
	if (entry->securityQuals != NIL)
		return !contain_leaked_vars(expression);
	pull_varattnos(expression, covered->rel->relid, &attributes);
	return may_read_columns(user_of(covered), entry->relid, covered->relid, attributes) ||
		   !contain_leaked_vars(expression);
}

static bool
is_value(Node *node)
{
	return IsA(node, Const) || (!IsA(node, Var) && is_pseudo_constant_clause(node));
}

/* Notes whether a clause bounds or equates something, by the test that the planner applies. */
static void
classify(Clause *clause)
{
	const OpExpr *operation = (OpExpr *) clause->expression;
	const ScalarArrayOpExpr *list = (ScalarArrayOpExpr *) clause->expression;
	const NullTest *test = (NullTest *) clause->expression;
	RegProcedure estimator;
	bool greater;
	int side;

	if (IsA(test, NullTest) && test->nulltesttype == IS_NULL)
		clause->equated = strip_relabeling((Node *) test->arg);
	if (IsA(list, ScalarArrayOpExpr) && list->useOr && get_oprrest(list->opno) == F_EQSEL &&
		is_value(lsecond(list->args)))
		clause->equated = strip_relabeling(linitial(list->args));
	if (!is_opclause(operation) || list_length(operation->args) != 2)
		return;

	side = is_value(lsecond(operation->args)) ? 0 : 1;
	if (side == 1 && !is_value(linitial(operation->args)))
		return;
	estimator = get_oprrest(operation->opno);
	greater = estimator == F_SCALARGTSEL || estimator == F_SCALARGESEL;
	if (estimator == F_EQSEL)
		clause->equated = strip_relabeling(list_nth(operation->args, side));
	else if (greater || estimator == F_SCALARLTSEL || estimator == F_SCALARLESEL)
	{
		clause->bounded = list_nth(operation->args, side);
		clause->is_lower = greater == (side == 0);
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
		estimator->estimated |= clause->regions[e] ? clause->bit : 0;
		if (estimator->translator.loose)
			estimator->shares[__builtin_ctzll(clause->bit)] = estimator->translator.loose_share;
		else if (clause->regions[e])
			estimator->translated |= clause->bit;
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
	classify(clause);
	if (covered->nclauses == 1)
		covered->is_readable = may_read_table(covered);
	if (covered->nestimators == 0)
		clause->reason = covered->unusable;
	else if (!covered->is_readable && !may_use_statistics(covered, expression))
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

/* The same for some clauses together, with no native statistics. */
Selectivity
clauses_stock(Covered *covered, ClauseSet set)
{
	Selectivity product = 1;

	while (set != 0)
	{
		Clause *first = covered->clauses[__builtin_ctzll(set)];
		ClauseSet together = first->bounded ? bounds_of(covered, set, first->bounded) : first->bit;
		Selectivity tightest[2] = {1, 1}; /* the upper and the lower bound */
		Clause *clause;

		FOR_EACH_CLAUSE(clause, covered, together)
			tightest[clause->is_lower] =
				Min(tightest[clause->is_lower], clause_stock(covered, clause));
		if (tightest[0] == DEFAULT_INEQ_SEL && tightest[1] == DEFAULT_INEQ_SEL)
			product *= DEFAULT_RANGE_INEQ_SEL;
		else
			product *= Max(Min(tightest[0], tightest[1]) - (1 - Max(tightest[0], tightest[1])), 0);
		set &= ~together;
	}
	return product;
}

/* Those of some clauses that are a lower or an upper bound of an expression. */
ClauseSet
bounds_of(const Covered *covered, ClauseSet set, const Node *expression)
{
	const Clause *clause;
	ClauseSet bounds = 0;

	FOR_EACH_CLAUSE(clause, covered, set)
		if (clause->bounded &&
			equal(strip_relabeling(clause->bounded), strip_relabeling((Node *) expression)))
			bounds |= clause->bit;
	return bounds;
}

/* The attribute numbers that some clauses use. */
Bitmapset *
columns_of(const Covered *covered, ClauseSet set)
{
	const Clause *clause;
	Bitmapset *offset = NULL;
	Bitmapset *columns = NULL;

	FOR_EACH_CLAUSE(clause, covered, set)
		pull_varattnos(clause->expression, covered->rel->relid, &offset);
	for (int member = -FirstLowInvalidHeapAttributeNumber;
		 (member = bms_next_member(offset, member)) >= 0;)
		columns = bms_add_member(columns, member + FirstLowInvalidHeapAttributeNumber);
	return columns;
}
