/*
 * lists.c
 *		Reading VALUES and unnest() of a constant array, and estimating a join to one.
 *
 * The planner takes a list's values to be average ones.  They are there to read, so the join is
 * estimated as the filter "column = ANY (list)".
 */
#include "planner/groups/lists.h"

#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"
#include "utils/array.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"

#include "clauses/constants.h"
#include "clauses/operand.h"
#include "planner/groups/parts.h"
#include "planner/joins/sides.h"
#include "planner/tables/clauses.h"
#include "planner/tables/combine.h"

/* A longer list is left to PostgreSQL. */
#define MOST_VALUES 1000

/* The array of "unnest(array)" in FROM or of "(SELECT unnest(array))"; or NULL. */
static const Const *
unnested_array(const RangeTblEntry *entry)
{
	const Query *query = entry->rtekind == RTE_SUBQUERY ? entry->subquery : NULL;
	Node *call = NULL;
	Node *array;

	if (entry->rtekind == RTE_FUNCTION && list_length(entry->functions) == 1)
		call = ((RangeTblFunction *) linitial(entry->functions))->funcexpr;
	else if (query && query->hasTargetSRFs && list_length(query->targetList) == 1 &&
			 query->rtable == NIL && !query->limitCount && !query->limitOffset)
		call = (Node *) ((TargetEntry *) linitial(query->targetList))->expr;
	if (call == NULL || function_called(call) != F_UNNEST_ANYARRAY)
		return NULL;
	array = linitial(((FuncExpr *) call)->args);
	if (IsA(array, ArrayExpr) && !contain_mutable_functions(array))
		array = eval_const_expressions(NULL, array);
	return IsA(array, Const) && !((Const *) array)->constisnull ? (Const *) array : NULL;
}

bool
is_list(const RangeTblEntry *entry)
{
	return entry->rtekind == RTE_VALUES || unnested_array(entry) != NULL;
}

/* A Const for each row of a list.  NIL if one is no constant, or if there are too many. */
static List *
read_list(const RangeTblEntry *entry, AttrNumber attnum)
{
	const Const *constant = unnested_array(entry);
	List *values = NIL;
	ListCell *cell;

	if (constant && attnum == 1)
	{
		ArrayType *array = DatumGetArrayTypeP(constant->constvalue);
		ArrayIterator iterator = array_create_iterator(array, 0, NULL);
		Const element = *makeNullConst(ARR_ELEMTYPE(array), -1, constant->constcollid);

		while (list_length(values) <= MOST_VALUES &&
			   array_iterate(iterator, &element.constvalue, &element.constisnull))
			values = lappend(values, memcpy(palloc(sizeof(Const)), &element, sizeof(Const)));
	}
	foreach(cell, attnum > 0 && list_length(entry->values_lists) <= MOST_VALUES
					  ? entry->values_lists
					  : NIL)
	{
		Node *value = list_nth(lfirst(cell), attnum - 1);

		if (!IsA(value, Const))
			return NIL;
		values = lappend(values, value);
	}
	return list_length(values) <= MOST_VALUES ? values : NIL;
}

static int
compare_constants(const ListCell *a, const ListCell *b)
{
	Key first = constant_key(lfirst(a));
	Key second = constant_key(lfirst(b));

	return (first > second) - (first < second);
}

/* The type must be supported. */
static List *
different_values(List *values)
{
	List *different = NIL;
	ListCell *cell;

	list_sort(values, compare_constants);
	foreach(cell, values)
		if (!((Const *) lfirst(cell))->constisnull &&
			(different == NIL || constant_key(llast(different)) != constant_key(lfirst(cell))))
			different = lappend(different, lfirst(cell));
	return different;
}

/* For a condition "column = list", in either order. */
static JoinedList *
read_condition(PlannerInfo *root, const OpExpr *condition, Index table, AttrNumber attnum)
{
	for (int side = 0; side < 2 && binary_operator_kind((Node *) condition) == OP_EQUAL; side++)
	{
		Var *own = (Var *) strip_relabeling(list_nth(condition->args, side));
		Var *column = (Var *) strip_relabeling(list_nth(condition->args, 1 - side));
		JoinedList *list;
		List *values;
		ListCell *cell;

		if (!IsA(own, Var) || !IsA(column, Var) ||
			!(((Index) own->varno == table && own->varattno == attnum) ||
			  ((Index) column->varno == table && column->varattno == attnum)) ||
			key_type(own->vartype).scale == SCALE_NONE ||
			(values = read_list(root->simple_rte_array[own->varno], own->varattno)) == NIL)
			continue;
		list = palloc(sizeof(JoinedList));
		*list = (JoinedList){column, condition, different_values(values), 0};
		foreach(cell, values)
			list->null_share +=
				((Const *) lfirst(cell))->constisnull / (double) list_length(values);
		return list->values != NIL ? list : NULL;
	}
	return NULL;
}

/*
 * For a column of a list or of a table.  If a third column equals them too, the list says nothing
 * of the join of the two tables, and so it is left.
 */
JoinedList *
find_joined_list(PlannerInfo *root, Index table, AttrNumber attnum)
{
	JoinedList *list = NULL;
	ListCell *cell;

	foreach(cell, root->eq_classes)
	{
		const EquivalenceClass *class = lfirst(cell);

		if (list == NULL && list_length(class->ec_sources) == 1 && !class->ec_has_const)
			list = read_condition(root,
								  (OpExpr *) ((RestrictInfo *) linitial(class->ec_sources))->clause,
								  table, attnum);
	}
	return list;
}

/* "column = ANY (list)". */
static Node *
as_filter(const JoinedList *list)
{
	ScalarArrayOpExpr *test = makeNode(ScalarArrayOpExpr);
	ArrayExpr *array = makeNode(ArrayExpr);
	bool is_first = strip_relabeling(linitial(list->condition->args)) == (Node *) list->column;

	array->element_typeid = ((Const *) linitial(list->values))->consttype;
	array->array_typeid = get_array_type(array->element_typeid);
	array->array_collid = ((Const *) linitial(list->values))->constcollid;
	array->elements = list->values;
	array->location = test->location = -1;
	test->opno = is_first ? list->condition->opno : get_commutator(list->condition->opno);
	test->useOr = true;
	test->inputcollid = list->condition->inputcollid;
	test->args = list_make2(list_nth(list->condition->args, is_first ? 0 : 1), array);
	return OidIsValid(test->opno) && OidIsValid(array->array_typeid) ? (Node *) test : NULL;
}

/*
 * The share of the table's rows that have one of the list's values; with "is_filtered", of those
 * that pass its restrictions.  Negative if that is not known.
 */
double
list_share(PlannerInfo *root, const JoinedList *list, bool is_filtered)
{
	RelOptInfo *table = root->simple_rel_array[list->column->varno];
	List *parts = find_keyed_parts(root, table, list_make1(list->column), false);
	Node *filter = parts != NIL ? as_filter(list) : NULL;
	double matching = 0;
	double rows = 0;
	ListCell *cell;

	foreach(cell, filter ? parts : NIL)
	{
		const KeyedPart *part = lfirst(cell);
		Translator *translator = &part->covered->estimators[part->estimator].translator;
		Node *own = expression_on_partition(root, filter, part->covered->rel->relid);
		const Region *given =
			region_of_clauses(part->covered, part->estimator, is_filtered ? part_filters(part) : 0);
		const Region *both =
			translator->current.follows_writes && may_use_statistics(part->covered, own)
				? region_and(given, translate_clause(translator, own))
				: NULL;

		if (both == NULL)
			return -1;
		matching += current_estimate(&translator->current, &translator->links, both);
		rows += current_estimate(&translator->current, &translator->links, given);
	}
	return rows > 0 ? fmin(fmax(matching, 1) / rows, 1) : -1;
}
