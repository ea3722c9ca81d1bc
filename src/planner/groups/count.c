/*
 * count.c
 *		Counting groups above joins.
 *
 * Each key is counted in one table, among those of its rows that find partners in the joins.  A key
 * that is joined on can be counted in any table that has it, so as few tables as possible are used.
 * Their counts are multiplied, as far as their join has rows for the product.
 */
#include "planner/groups/count.h"

#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"
#include "optimizer/pathnode.h"
#include "utils/selfuncs.h"

#include "planner/groups/table_groups.h"

/* The keys that are counted in one table. */
typedef struct TableKeys
{
	RelOptInfo *table;
	List *keys;
	double share; /* of its rows that pass its restrictions, those that are left after the joins */
	double groups;
} TableKeys;

typedef struct Counting
{
	PlannerInfo *root;
	double rows;	 /* that are grouped */
	bool is_counted; /* a statistic has counted some of the keys */
	List *join_keys; /* TableKeys: the groups of the keys that tables are joined on */
} Counting;

/* The one range table entry that an expression is computed from, row by row; or 0. */
Index
table_of(Node *expression)
{
	Index table = 0;
	ListCell *cell;

	if (IsA(expression, Var))
		return ((Var *) expression)->varlevelsup == 0 ? ((Var *) expression)->varno : 0;
	foreach(cell, pull_var_clause(expression, PVC_INCLUDE_AGGREGATES | PVC_INCLUDE_WINDOWFUNCS |
												  PVC_INCLUDE_PLACEHOLDERS))
	{
		const Var *var = lfirst(cell);

		if (!IsA(var, Var) || (table != 0 && (Index) var->varno != table))
			return 0;
		table = var->varno;
	}
	return table;
}

static Node *
member_on(const EquivalenceClass *class, Index table)
{
	ListCell *cell;

	foreach(cell, class->ec_members)
	{
		const EquivalenceMember *member = lfirst(cell);

		if (!member->em_is_child && bms_membership(member->em_relids) == BMS_SINGLETON &&
			bms_is_member((int) table, member->em_relids))
			return strip_relabeling((Node *) member->em_expr);
	}
	return NULL;
}

/* The class of expressions that the query makes equal to a key, or NULL. */
static const EquivalenceClass *
class_of(const PlannerInfo *root, Node *key, Index table)
{
	ListCell *cell;

	foreach(cell, root->eq_classes)
	{
		const EquivalenceClass *class = lfirst(cell);

		if (list_length(class->ec_members) > 1 && !class->ec_has_volatile &&
			equal(member_on(class, table), key))
			return class;
	}
	return NULL;
}

/* A key as an expression on a table, or NULL if that has nothing equal to it. */
static Node *
key_on(const PlannerInfo *root, Node *key, Index table)
{
	Index own = table_of(key);
	const EquivalenceClass *class = own == table ? NULL : class_of(root, key, own);

	return own == table ? key : class ? member_on(class, table) : NULL;
}

static List *
keys_on(const PlannerInfo *root, List *keys, Index table)
{
	List *found = NIL;
	ListCell *cell;

	foreach(cell, keys)
	{
		Node *key = key_on(root, lfirst(cell), table);

		found = key ? list_append_unique(found, key) : found;
	}
	return found;
}

/* By a statistic if one knows the keys, and otherwise by PostgreSQL's formula. */
static double
groups_of_table(Counting *counting, RelOptInfo *table, List *keys, double share)
{
	double groups = table_groups(counting->root, table, keys, share);

	counting->is_counted |= groups >= 0;
	return groups >= 0 ? groups
					   : estimate_num_groups(counting->root, keys, table->rows * share, NULL, NULL);
}

static bool
is_only_probed(const PlannerInfo *root, const RelOptInfo *table)
{
	ListCell *cell;

	foreach(cell, root->join_info_list)
		if (((SpecialJoinInfo *) lfirst(cell))->jointype == JOIN_SEMI &&
			bms_is_subset(table->relids, ((SpecialJoinInfo *) lfirst(cell))->syn_righthand))
			return true;
	return false;
}

/* The expressions of a table that equal one of some others'.  "is_all" if it is joined on no more.
 */
static List *
join_keys_of(const PlannerInfo *root, const RelOptInfo *table, Relids others, bool *is_all)
{
	List *keys = NIL;
	ListCell *cell;

	*is_all = true;
	foreach(cell, root->eq_classes)
	{
		const EquivalenceClass *class = lfirst(cell);
		Node *key = class->ec_has_const || list_length(class->ec_members) < 2
						? NULL
						: member_on(class, table->relid);

		if (key && bms_overlap(class->ec_relids, others))
			keys = lappend(keys, key);
		else if (key)
			*is_all = false;
	}
	return keys;
}

/* The rows of a table that a row which has any partner in it is joined to. */
static double
partners_in(Counting *counting, RelOptInfo *table, List *keys)
{
	TableKeys *known;
	ListCell *cell;

	if (is_only_probed(counting->root, table))
		return 1;
	foreach(cell, counting->join_keys)
	{
		known = lfirst(cell);
		if (equal(known->keys, keys))
			return fmax(table->rows / known->groups, 1);
	}
	known = palloc(sizeof(TableKeys));
	*known = (TableKeys){table, keys, 1,
						 groups_of_table(&(Counting){.root = counting->root}, table, keys, 1)};
	counting->join_keys = lappend(counting->join_keys, known);
	return fmax(table->rows / known->groups, 1);
}

/*
 * The different rows of some tables' join that are among the grouped rows.  Each comes once for
 * each of its partners in the other tables.  That number is known where no further join can drop
 * those.
 */
static double
rows_without_repeats(Counting *counting, Relids tables)
{
	PlannerInfo *root = counting->root;
	double rows = counting->rows;

	for (int i = -1; (i = bms_next_member(root->all_baserels, i)) >= 0;)
	{
		bool is_leaf;
		List *keys = bms_is_member(i, tables)
						 ? NIL
						 : join_keys_of(root, root->simple_rel_array[i], tables, &is_leaf);

		if (keys != NIL && is_leaf)
			rows /= partners_in(counting, root->simple_rel_array[i], keys);
	}
	return rows;
}

/* A join on the keys themselves takes whole groups away.  Any other takes rows from each. */
static TableKeys
groups_after_joins(Counting *counting, RelOptInfo *table, List *keys)
{
	PlannerInfo *root = counting->root;
	double of_groups = 1;
	double of_rows = 1;

	for (int i = -1; (i = bms_next_member(root->all_baserels, i)) >= 0;)
	{
		RelOptInfo *other = root->simple_rel_array[i];
		bool is_all;
		List *joined_on = other == table ? NIL : join_keys_of(root, table, other->relids, &is_all);
		const RelOptInfo *join =
			joined_on != NIL ? find_join_rel(root, bms_union(table->relids, other->relids)) : NULL;
		double matched;

		if (join == NULL)
			continue;
		matched = join->rows / table->rows /
				  partners_in(counting, other, join_keys_of(root, other, table->relids, &is_all));
		if (list_difference(joined_on, keys) == NIL)
			of_groups = fmin(of_groups, matched);
		else
			of_rows = fmin(of_rows, matched);
	}
	of_rows =
		fmin(of_rows, rows_without_repeats(counting, table->relids) / table->rows / of_groups);
	return (TableKeys){table, keys, of_rows * of_groups,
					   fmax(of_groups * groups_of_table(counting, table, keys, of_rows), 1)};
}

/* Counts as many of the keys as any one table has, and takes them off the list. */
static TableKeys
count_in_best_table(Counting *counting, List **keys)
{
	PlannerInfo *root = counting->root;
	int first = bms_next_member(root->all_baserels, -1);
	List *most = keys_on(root, *keys, first);
	TableKeys best;
	ListCell *cell;

	for (int i = first; (i = bms_next_member(root->all_baserels, i)) >= 0;)
	{
		List *own = keys_on(root, *keys, i);

		if (list_length(own) > list_length(most))
		{
			first = i;
			most = own;
		}
	}
	best = groups_after_joins(counting, root->simple_rel_array[first], most);
	for (int i = first; (i = bms_next_member(root->all_baserels, i)) >= 0;)
	{
		List *own = keys_on(root, *keys, i);
		TableKeys counted;

		if (list_length(own) < list_length(most))
			continue;
		counted = groups_after_joins(counting, root->simple_rel_array[i], own);
		best = counted.groups < best.groups ? counted : best;
	}
	foreach(cell, *keys)
		if (key_on(root, lfirst(cell), best.table->relid))
			*keys = foreach_delete_current(*keys, cell);
	return best;
}

/* Table by table, each group so far is split into those that its share of the rows has. */
static double
count_in_join(Counting *counting, List *keys)
{
	TableKeys first = count_in_best_table(counting, &keys);
	Relids tables = first.table->relids;
	double groups = first.groups;

	while (keys != NIL)
	{
		TableKeys next = count_in_best_table(counting, &keys);
		const RelOptInfo *join =
			find_join_rel(counting->root, tables = bms_union(tables, next.table->relids));
		double rows = fmin(rows_without_repeats(counting, tables), join ? join->rows : INFINITY);
		double each = fmax(rows / groups, 1);
		double left = next.table->rows * next.share;

		/* A row of the table may be drawn more than once. */
		double drawn = fmin(-expm1(-each / left) * next.share, 1);
		double split = fmin(groups_of_table(counting, next.table, next.keys, drawn), each);

		groups = fmax(groups * CLAMP(split, 1, next.groups), next.groups);
	}
	return groups;
}

/*
 * The groups that some expressions make of "rows" rows of the level, whose tables are sized and
 * joined.  With fewer rows than the level has, those are a random share.  Negative if it is left to
 * PostgreSQL.
 */
double
level_groups(PlannerInfo *root, List *keys, double rows)
{
	Counting counting = {root, rows, false, NIL};
	List *varying = NIL;
	double groups;
	int only;
	ListCell *cell;

	foreach(cell, keys)
	{
		Node *key = strip_relabeling(lfirst(cell));
		Index table = table_of(key);

		if (IsA(key, Const) || IsA(key, Param))
			continue;
		if (!bms_is_member((int) table, root->all_baserels) ||
			IS_DUMMY_REL(root->simple_rel_array[table]) || contain_volatile_functions(key))
			return -1;
		varying = lappend(varying, key);
	}
	if (varying == NIL)
		return -1;
	if (bms_get_singleton_member(root->all_baserels, &only))
	{
		RelOptInfo *table = root->simple_rel_array[only];

		groups = table_groups(root, table, varying, fmin(rows / table->rows, 1));
		return fmin(groups, rows);
	}
	groups = count_in_join(&counting, varying);
	return counting.is_counted ? fmin(groups, rows) : -1;
}
