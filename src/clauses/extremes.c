/*
 * extremes.c
 *		Putting a statistic's least or greatest value in the place of a subquery that finds it.
 *
 * "id >= (SELECT max(id) - 2000 FROM tasks)" is estimated as "id >= 600000 - 2000".  No query is
 * run.  The subquery must read all of one table, whose statistic has followed every write.
 */
#include "clauses/extremes.h"

#include "access/htup_details.h"
#include "catalog/pg_aggregate.h"
#include "catalog/pg_type.h"
#include "lib/ilist.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"
#include "optimizer/pathnode.h"
#include "parser/parsetree.h"
#include "utils/fmgrprotos.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/syscache.h"

#include "catalog/access.h"
#include "clauses/operators.h"
#include "server/host.h"
#include "server/settings.h"
#include "spectrum/groups/profile.h"

/* Keys with this many rows are taken to be in the table. */
#define SOME_ROWS 0.5

/* A subquery's value is kept for the plan, since each partition asks for it. */
typedef struct KnownSubquery
{
	dlist_node link;
	const PlannerInfo *subquery;
	Node *value; /* NULL if it is not known */
} KnownSubquery;

typedef struct Substitution
{
	PlannerInfo *subquery;
	RelOptInfo *table;
	bool failed;
} Substitution;

static dlist_head known_subqueries = DLIST_STATIC_INIT(known_subqueries);

static bool
has_rows(const Current *current, int column, KeySet keys)
{
	Links links = links_new(current->spectrum);

	return current_estimate(current, &links, region_of(column, keys)) >= SOME_ROWS;
}

/* The least and the greatest finite key that a row has had. */
static KeyRange
keys_seen(const Current *current, int column)
{
	KeyRange seen = axis_finite_keys(&current->spectrum->axes[column]);
	ListCell *cell;

	foreach(cell, lappend(current_pending_points(current), (Points *) &current->spectrum->loose))
		for (int i = 0; i < ((Points *) lfirst(cell))->n; i++)
		{
			Key key = point_keys(lfirst(cell), i)[column];

			if (key_is_finite(key))
				seen = (KeyRange){Min(seen.lo, key), Max(seen.hi, key)};
		}
	return seen;
}

/* KEY_NULL unless it is finite.  If the outermost rows were deleted, it is searched for. */
static Key
extreme_key(const Current *current, int column, bool greatest)
{
	KeyRange seen = keys_seen(current, column);
	Key outer = greatest ? seen.hi : seen.lo;
	Key inner = greatest ? seen.lo : seen.hi;
	Key tried = outer;

	if (seen.lo > seen.hi || has_rows(current, column,
									  greatest ? keyset_range(KEY_POS_INF, KEY_NAN)
											   : keyset_range(KEY_NEG_INF, KEY_NEG_INF)))
		return KEY_NULL;
	while (tried != inner)
	{
		if (has_rows(current, column,
					 greatest ? keyset_range(tried, KEY_POS_INF)
							  : keyset_range(KEY_NEG_INF, tried)))
			inner = tried;
		else
			outer = tried;
		tried = inner / 2 + outer / 2 + (inner % 2 + outer % 2) / 2;
		tried = tried == outer ? inner : tried;
	}
	return inner;
}

/*
 * Widens "found" by one table or partition.  Returns false if no statistic knows the column, or if
 * it has NULLs and "nulls_win".
 */
static bool
add_table(Oid relid, Oid named, const char *name, bool greatest, bool nulls_win, Key *found)
{
	CachedTable *table = cache_pin(relid);
	AttrNumber attnum = get_attnum(relid, name);

	for (int s = 0; table && s < table->nstatistics; s++)
	{
		const Definition *definition = &table->statistics[s].definition;
		Current current;
		Key key;

		for (int c = 0; c < definition->ncolumns; c++)
		{
			if (definition->columns[c].attnum != attnum || !may_read_statistic(definition, named) ||
				!current_open(table, &table->statistics[s], &current) || !current.follows_writes)
				continue;
			if (current.rows == 0)
				return true;
			key = extreme_key(&current, c, greatest);
			*found = *found == KEY_NULL ? key : greatest ? Max(*found, key) : Min(*found, key);
			return key != KEY_NULL && !(nulls_win && has_rows(&current, c, keyset_null));
		}
	}
	return false;
}

/* NULL for a type whose keys are not its values. */
static Const *
constant_from_key(Oid type, Key key)
{
	Const *constant = makeNullConst(type, -1, InvalidOid);
	double real = key_to_double(KEYS_REAL, key);

	constant->constisnull = false;
	if (type == INT2OID || type == INT4OID || type == DATEOID)
		constant->constvalue = Int32GetDatum((int32) key);
	else if (type == INT8OID || type == TIMEOID || type == TIMESTAMPOID || type == TIMESTAMPTZOID)
		constant->constvalue = Int64GetDatum(key);
	else if (type == FLOAT4OID)
		constant->constvalue = Float4GetDatum((float4) real);
	else if (type == FLOAT8OID)
		constant->constvalue = Float8GetDatum(real);
	else if (type == NUMERICOID)
		constant->constvalue = DirectFunctionCall1(float8_numeric, Float8GetDatum(real));
	else
		return NULL;
	return constant;
}

/* The value of a column that comes first by an operator, "<" or ">"; or NULL. */
static Const *
first_value(const Substitution *substitution, Node *node, Oid order, bool nulls_first)
{
	PlannerInfo *subquery = substitution->subquery;
	const RangeTblEntry *named = subquery->simple_rte_array[substitution->table->relid];
	const Var *column = (Var *) strip_relabeling(node);
	OperatorKind kind = OidIsValid(order) ? operator_kind(order) : OP_OTHER;
	Key found = KEY_NULL;

	if (!IsA(column, Var) || column->varattno <= 0 || (kind != OP_LESS && kind != OP_GREATER) ||
		named->rtekind != RTE_RELATION || named->tablesample ||
		type_of((Node *) column).scale == SCALE_NONE || type_of((Node *) column).scale > SCALE_TIME)
		return NULL;
	for (int i = 1; i < subquery->simple_rel_array_size; i++)
	{
		RelOptInfo *rel = subquery->simple_rel_array[i];

		if (rel && IS_SIMPLE_REL(rel) && !subquery->simple_rte_array[i]->inh &&
			!IS_DUMMY_REL(rel) &&
			!add_table(subquery->simple_rte_array[i]->relid, named->relid,
					   get_attname(named->relid, column->varattno, false), kind == OP_GREATER,
					   nulls_first, &found))
			return NULL;
	}
	return found != KEY_NULL ? constant_from_key(type_of((Node *) column).base, found) : NULL;
}

/* The operator by which min() or max() comes first, or InvalidOid for another aggregate. */
static Oid
order_of(const Aggref *aggregate)
{
	HeapTuple tuple = SearchSysCache1(AGGFNOID, ObjectIdGetDatum(aggregate->aggfnoid));
	Oid order = tuple ? ((Form_pg_aggregate) GETSTRUCT(tuple))->aggsortop : InvalidOid;

	if (tuple)
		ReleaseSysCache(tuple);
	return aggregate->aggfilter == NULL && list_length(aggregate->args) == 1 ? order : InvalidOid;
}

/* Replaces min() and max(), or the column of "ORDER BY column LIMIT 1". */
static Node *
substitute_extremes(Node *node, void *context)
{
	Substitution *substitution = context;
	const Query *query = substitution->subquery->parse;
	Const *value = NULL;

	if (node == NULL || !(IsA(node, Aggref) || IsA(node, Var) || IsA(node, PlaceHolderVar)))
		return expression_tree_mutator(node, substitute_extremes, context);
	if (IsA(node, Aggref) && OidIsValid(order_of((Aggref *) node)))
		value = first_value(substitution,
							(Node *) ((TargetEntry *) linitial(((Aggref *) node)->args))->expr,
							order_of((Aggref *) node), false);
	else if (IsA(node, Var) && query->sortClause && query->limitCount)
	{
		SortGroupClause *order = linitial(query->sortClause);

		if (equal(get_sortgroupclause_expr(order, query->targetList), node))
			value = first_value(substitution, node, order->sortop, order->nulls_first);
	}
	substitution->failed |= value == NULL;
	return value ? (Node *) value : node;
}

static Node *
find_value(PlannerInfo *subquery)
{
	const Query *query = subquery->parse;
	Substitution substitution = {subquery, NULL, false};
	Node *value;
	int table;

	if (query->groupClause || query->groupingSets || subquery->hasHavingQual ||
		query->hasWindowFuncs || query->hasTargetSRFs || query->limitOffset ||
		subquery->hasPseudoConstantQuals ||
		!bms_get_singleton_member(subquery->all_baserels, &table))
		return NULL;
	substitution.table = subquery->simple_rel_array[table];
	if (substitution.table->baserestrictinfo != NIL)
		return NULL;
	value = substitute_extremes((Node *) ((TargetEntry *) linitial(query->targetList))->expr,
								&substitution);
	return substitution.failed ? NULL : value;
}

static void
forget_subquery(void *argument)
{
	dlist_delete(&((KnownSubquery *) argument)->link);
}

static Node *
value_of(PlannerInfo *subquery)
{
	dlist_iter iterator;
	KnownSubquery *known;
	MemoryContext caller;

	dlist_foreach(iterator, &known_subqueries)
		if (dlist_container(KnownSubquery, link, iterator.cur)->subquery == subquery)
			return dlist_container(KnownSubquery, link, iterator.cur)->value;
	caller = MemoryContextSwitchTo(GetMemoryChunkContext(subquery));
	known = palloc(sizeof(KnownSubquery));
	*known = (KnownSubquery){.subquery = subquery, .value = find_value(subquery)};
	when_context_ends(forget_subquery, known);
	dlist_push_head(&known_subqueries, &known->link);
	MemoryContextSwitchTo(caller);
	return known->value;
}

/* The subquery that is run once to set a parameter, at this level or further out; or NULL. */
static PlannerInfo *
subquery_setting(const PlannerInfo *root, const Param *parameter)
{
	ListCell *cell;

	for (; root && parameter->paramkind == PARAM_EXEC; root = root->parent_root)
		foreach(cell, root->init_plans)
		{
			const SubPlan *plan = lfirst(cell);

			if (plan->subLinkType == EXPR_SUBLINK &&
				list_member_int(plan->setParam, parameter->paramid))
				return list_nth(root->glob->subroots, plan->plan_id - 1);
		}
	return NULL;
}

static Node *
substitute_subqueries(Node *node, void *root)
{
	PlannerInfo *subquery =
		node && IsA(node, Param) ? subquery_setting(root, (Param *) node) : NULL;
	Node *value = subquery ? value_of(subquery) : NULL;

	return value ? value : expression_tree_mutator(node, substitute_subqueries, root);
}

/* For an expression that uses no column.  Subqueries whose values are not known stay as they are.
 */
Node *
with_known_subqueries(PlannerInfo *root, Node *expression)
{
	return setting_groups && root->glob->subplans != NIL ? substitute_subqueries(expression, root)
														 : expression;
}
