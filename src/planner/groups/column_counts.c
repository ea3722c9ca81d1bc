/*
 * column_counts.c
 *		Giving PostgreSQL's own formulas a column's number of distinct values.
 *
 * The planner reads that number from the column's row of pg_statistic, for look-ups by a parameter,
 * joins, hash tables, Memoize and the groups that dctsel does not count.  Where dctsel knows
 * better, the planner gets a copy of that row with another number, or a made-up row.
 *
 * A made-up row serves equalities only.  From one with no histogram, the planner concludes that
 * half of the rows lie above any value and half below any other, and so that none lies between.
 */
#include "planner/groups/column_counts.h"

#include "access/htup_details.h"
#include "access/table.h"
#include "catalog/pg_statistic.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"
#include "parser/parsetree.h"
#include "utils/lsyscache.h"

#include "clauses/operators.h"
#include "planner/early_stops/demand.h"
#include "planner/groups/count.h"
#include "planner/groups/level.h"
#include "planner/groups/lists.h"
#include "planner/groups/parts.h"
#include "server/settings.h"

/* PostgreSQL's number stays unless it is off by this factor. */
#define NOTABLY_OFF 1.2

/* As ANALYZE does, a number above this share of the rows is given as a share, which is negative. */
#define GROWING_SHARE 0.1

/* A census that lacks this share of the rows, as pending changes, is not used. */
#define MOST_PENDING_SHARE 0.1

/* What the planner is told of one column. */
typedef struct ColumnCount
{
	Index table;
	AttrNumber attnum;
	bool while_joining; /* when it was made */
	bool is_of_list;
	HeapTuple row; /* NULL if it is left to PostgreSQL */
	bool is_made_up;
	bool is_readable;
} ColumnCount;

/* Set while PostgreSQL is asked for its own row. */
static const VariableStatData *asked_of_stock = NULL;

/* A row lasts as long as the level. */
static void
keep_row(HeapTuple row)
{
}

/* A row with no common values and no histogram. */
static HeapTuple
bare_row(double values, double null_share)
{
	Relation catalog = table_open(StatisticRelationId, AccessShareLock);
	Datum fields[Natts_pg_statistic] = {0};
	bool nulls[Natts_pg_statistic] = {0};
	HeapTuple row;

	for (int field = Anum_pg_statistic_stanumbers1; field <= Natts_pg_statistic; field++)
		nulls[field - 1] = true;
	fields[Anum_pg_statistic_stanullfrac - 1] = Float4GetDatum((float4) null_share);
	fields[Anum_pg_statistic_stadistinct - 1] = Float4GetDatum((float4) values);
	row = heap_form_tuple(RelationGetDescr(catalog), fields, nulls);
	table_close(catalog, AccessShareLock);
	return row;
}

static Form_pg_statistic
fields_of(HeapTuple row)
{
	return (Form_pg_statistic) GETSTRUCT(row);
}

/* The server then also says whether the user may see the values in the row. */
static void
ask_stock(PlannerInfo *root, Var *column, VariableStatData *stock)
{
	asked_of_stock = stock;
	PG_TRY();
	{
		examine_variable(root, (Node *) column, 0, stock);
	}
	PG_FINALLY();
	{
		asked_of_stock = NULL;
	}
	PG_END_TRY();
}

/* The values but for NULL that a table's scanned parts have.  Negative if that is not known. */
static double
counted_values(PlannerInfo *root, Var *column, double *null_share)
{
	RelOptInfo *table = root->simple_rel_array[column->varno];
	List *parts = find_keyed_parts(root, table, list_make1(column), true);
	double values = 0;
	double rows = 0;
	double nulls = 0;
	ListCell *cell;

	foreach(cell, parts)
	{
		const Current *current = part_statistic(lfirst(cell));
		const Census *census = &current->spectrum->census;
		int c = ((KeyedPart *) lfirst(cell))->keys[0].column;

		if (fabs(current->rows - (double) census->rows) > MOST_PENDING_SHARE * current->rows)
			return -1;
		values += census_count(census, SLOT_BIT(c));
		rows += current->rows;
		nulls += current->rows * axis_value_share(&current->spectrum->axes[c], KEY_NULL);
	}
	if (parts == NIL)
		return -1;
	*null_share = nulls / rows;
	return fmax(values / parts_with_a_value(parts, 0) - (nulls > 0), 1);
}

/* Whether a restriction names values of a column.  PostgreSQL's estimate of that is to stay its
 * own. */
static bool
has_named_values(const RelOptInfo *table, const Var *column)
{
	ListCell *cell;

	foreach(cell, table->baserestrictinfo)
	{
		Node *clause = (Node *) ((RestrictInfo *) lfirst(cell))->clause;
		List *sides = IsA(clause, ScalarArrayOpExpr) ? ((ScalarArrayOpExpr *) clause)->args
					  : is_equality(binary_operator_kind(clause)) ? ((OpExpr *) clause)->args
																  : NIL;

		for (int side = 0; side < list_length(sides); side++)
			if (equal(strip_relabeling(list_nth(sides, side)), column) &&
				IsA(list_nth(sides, 1 - side), Const))
				return true;
	}
	return false;
}

static bool
has_other_test(List *clauses, const ColumnCount *count)
{
	ListCell *cell;

	foreach(cell, clauses)
	{
		Node *clause = (Node *) ((RestrictInfo *) lfirst(cell))->clause;
		Bitmapset *attributes = NULL;

		if (!is_equality(binary_operator_kind(clause)))
			pull_varattnos(clause, count->table, &attributes);
		if (bms_is_member(count->attnum - FirstLowInvalidHeapAttributeNumber, attributes))
			return true;
	}
	return false;
}

static void
forget_common_values(HeapTuple row)
{
	int16 *kinds = &fields_of(row)->stakind1;

	for (int slot = 0; slot < STATISTIC_NUM_SLOTS; slot++)
		if (kinds[slot] == STATISTIC_KIND_MCV)
			kinds[slot] = 0;
}

/* As pg_statistic has it. */
static float4
stored_count(const PlannerInfo *root, const RelOptInfo *table, double values)
{
	double rows = table->tuples;

	/* The tuples of a partitioned table are those that pass its filters, before PostgreSQL 18. */
	if (root->simple_rte_array[table->relid]->inh || rows <= 0 || values <= GROWING_SHARE * rows)
		return (float4) values;
	return (float4) -fmin(values / rows, 1);
}

/*
 * The planner expects a column with n values to match a value in 1/n of its rows.  So a column that
 * is joined to a list is given the n that makes this true of the list's values.  Fewer rows than
 * PostgreSQL expects cannot start a bet on an early stop, so that much is said even where one is
 * open.
 */
static void
count_joined_to_list(const GroupLevel *level, VariableStatData *stock, double values,
					 ColumnCount *count)
{
	bool is_default;

	if (level->may_bet && values <= NOTABLY_OFF * get_variable_numdistinct(stock, &is_default))
		return;
	if (count->row == NULL)
		count->row = bare_row(0, 0);
	count->is_made_up = true;
	forget_common_values(count->row);
	fields_of(count->row)->stadistinct =
		(float4) fmax(values * (1 - fields_of(count->row)->stanullfrac), 1);
}

/* PostgreSQL's row is kept even if it stays as it is, which saves looking it up again. */
static void
count_table_column(GroupLevel *level, Var *column, ColumnCount *count)
{
	PlannerInfo *root = level->root;
	const JoinedList *list =
		level->has_list ? find_joined_list(root, column->varno, column->varattno) : NULL;
	double share = list ? list_share(root, list, level->is_joining) : -1;
	double null_share = 0;
	double values = share > 0 || level->may_bet ? -1 : counted_values(root, column, &null_share);
	VariableStatData stock;
	bool is_default;

	ask_stock(root, column, &stock);
	count->row = heap_copytuple(stock.statsTuple);
	count->is_made_up = count->row == NULL;
	count->is_readable = stock.acl_ok;
	count->is_of_list = share > 0;
	if (list && share > 0)
		count_joined_to_list(level, &stock, list_length(list->values) / share, count);
	else if (values > 0 &&
			 fabs(log(values / get_variable_numdistinct(&stock, &is_default))) > log(NOTABLY_OFF))
	{
		if (count->row == NULL)
			count->row = bare_row(0, null_share);
		fields_of(count->row)->stadistinct = stored_count(root, stock.rel, values);
	}
	ReleaseVariableStats(stock);
}

/* A key of a subquery whose groups dctsel has counted. */
static void
count_subquery_column(const GroupLevel *inner, ColumnCount *count)
{
	const TargetEntry *output = get_tle_by_resno(inner->root->parse->targetList, count->attnum);
	double values;

	if (output == NULL || !list_member(inner->counted_keys, output->expr))
		return;

	/* To the planner, -1 means as many values as rows. */
	if (list_length(inner->counted_keys) == 1)
		count->row = bare_row(-1, 0);
	else if ((values = level_groups(inner->root, list_make1(output->expr), inner->input_rows)) > 0)
		count->row = bare_row(values, 0);
}

static void
count_list_column(GroupLevel *level, ColumnCount *count)
{
	const JoinedList *list = find_joined_list(level->root, count->table, count->attnum);

	if (list && !level->may_bet && list_share(level->root, list, false) > 0)
		count->row = bare_row(list_length(list->values), list->null_share);
}

static ColumnCount *
count_column(GroupLevel *level, const RelOptInfo *table, AttrNumber attnum, const GroupLevel *inner)
{
	MemoryContext caller;
	ColumnCount *count;
	ListCell *cell;

	foreach(cell, level->columns)
	{
		count = lfirst(cell);
		if (count->table == table->relid && count->attnum == attnum &&
			!(count->is_of_list && count->while_joining != level->is_joining))
			return count;
	}
	caller = MemoryContextSwitchTo(level->context);
	count = palloc(sizeof(ColumnCount));
	*count = (ColumnCount){.table = table->relid,
						   .attnum = attnum,
						   .while_joining = level->is_joining,
						   .is_made_up = true,
						   .is_readable = true};
	if (inner)
		count_subquery_column(inner, count);
	else if (table->rtekind != RTE_RELATION)
		count_list_column(level, count);
	else
	{
		Var *column = makeVar((int) table->relid, attnum, InvalidOid, -1, InvalidOid, 0);

		get_atttypetypmodcoll(level->root->simple_rte_array[table->relid]->relid, attnum,
							  &column->vartype, &column->vartypmod, &column->varcollid);
		if (!has_named_values(table, column))
			count_table_column(level, column, count);
	}
	if (count->row && count->is_made_up &&
		(has_other_test(table->baserestrictinfo, count) || has_other_test(table->joininfo, count)))
		count->row = NULL;
	level->columns = lappend(level->columns, count);
	MemoryContextSwitchTo(caller);
	return count;
}

/* Whether a query on one table has a use for counts.  Most have none, and must not pay for them. */
static bool
needs_counts(const PlannerInfo *root, const RelOptInfo *table)
{
	ListCell *cell;

	if (is_join(root) || has_groups(root) || root->parent_root)
		return true;
	foreach(cell, table->baserestrictinfo)
	{
		const OpExpr *test = (OpExpr *) ((RestrictInfo *) lfirst(cell))->clause;

		if (is_opclause(test) && !IsA(linitial(test->args), Const) &&
			!IsA(llast(test->args), Const))
			return true;
	}
	return false;
}

static bool
give_row(VariableStatData *variable, HeapTuple row, bool is_readable)
{
	if (row == NULL)
		return false;
	variable->statsTuple = row;
	variable->freefunc = keep_row;
	variable->acl_ok = is_readable;
	return true;
}

/* Partitions are asked about one after the other, so the search starts where the last one ended. */
static RelOptInfo *
table_of_entry(const PlannerInfo *root, const RangeTblEntry *entry)
{
	static int last = 0;

	for (int tried = 0; tried < root->simple_rel_array_size; tried++, last++)
	{
		last = last < root->simple_rel_array_size ? last : 0;
		if (root->simple_rte_array[last] == entry)
			return root->simple_rel_array[last];
	}
	return NULL;
}

/* See semi_joins.c.  The first key has all of the groups. */
static HeapTuple
forced_row(const GroupLevel *level, Index table, AttrNumber attnum)
{
	ListCell *cell;

	foreach(cell, level->forced_keys)
		if ((Index) ((Var *) lfirst(cell))->varno == table &&
			((Var *) lfirst(cell))->varattno == attnum)
			return bare_row(foreach_current_index(cell) == 0 ? level->forced_groups : 1, 0);
	return NULL;
}

/*
 * The planner wants a column's statistics.  Returns false if it is to look them up itself.  Those
 * who cost an index pass a variable that is not filled in, so nothing that it points to is read.
 */
bool
give_column_count(PlannerInfo *root, RangeTblEntry *entry, AttrNumber attnum,
				  VariableStatData *variable)
{
	RelOptInfo *table = setting_groups && variable != asked_of_stock && attnum > 0
							? table_of_entry(root, entry)
							: NULL;
	const GroupLevel *inner = NULL;
	const ColumnCount *count;
	GroupLevel *level;

	if (table == NULL)
		return false;
	if (entry->rtekind == RTE_RELATION)
	{
		if (!(entry->inh ? has_covered_table(root) : covered_find(root, table) != NULL) ||
			!needs_counts(root, table))
			return false;
	}
	else if (!has_covered_table(root) || !is_list(entry))
	{
		inner = entry->security_barrier ? NULL : group_level_find(subquery_of(root, table->relid));
		if (inner == NULL || inner->counted_keys == NIL)
			return false;
	}
	level = group_level(root);
	if (give_row(variable, forced_row(level, table->relid, attnum), true))
	{
		variable->isunique = false;
		return true;
	}
	count = count_column(level, table, attnum, inner);

	/* A level that is planned is asked by one further out, whose tests are not known here. */
	if (count->is_made_up && root->upper_rels[UPPERREL_FINAL] != NIL)
		return false;

	/* What serves the join to a list would mislead the steps after the joins. */
	return (!count->is_of_list || level->input_rows == 0) &&
		   give_row(variable, count->row, count->is_readable);
}
