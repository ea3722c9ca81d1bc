/*
 * untried.c
 *		The gains that a candidate in memory cannot show.
 *
 * Only a real statistic counts its table's rows and distinct values, resolves lists and a column's
 * extremes, and has a say in the plans of a prepared statement.  Where a query needs one of those,
 * its columns are proposed by rule.
 */
#include "tools/advice/try/untried.h"

#include "commands/vacuum.h"
#include "optimizer/optimizer.h"

#include "clauses/operand.h"
#include "tools/advice/try/probes.h"
#include "tools/trial.h"

/* A table's size, or a generic plan's rows, must be off by this factor to be worth a statistic. */
#define GROSS_ERROR 4

#define ANALYZE_ROWS_PER_TARGET 300

/* Returns false if they cannot be covered, or are already. */
static bool
propose(SampledTable *table, List *columns)
{
	columns = list_intersection(table->columns, columns);
	if (columns == NIL || columns_are_covered(RelationGetRelid(table->table), columns))
		return false;
	table->untried = list_concat_unique(table->untried, columns);
	return true;
}

/* With the columns of the filters.  A key that depends on the time zone needs only its column. */
static bool
propose_keys(SampledTable *table, List *keys, List *filters)
{
	List *columns = pull_var_clause((Node *) filters, 0);
	ListCell *cell;

	foreach(cell, keys)
	{
		Node *key = strip_relabeling(lfirst(cell));

		if (is_date_trunc(NULL, key) || is_extract(NULL, key) || is_cast(NULL, key))
			columns = list_concat(columns, pull_var_clause(key, 0));
		else if (list_member(table->columns, key))
			columns = lappend(columns, key);
		else
			return false;
	}
	return propose(table, columns);
}

/*
 * The application may well send the query as a prepared statement.  PostgreSQL keeps to the generic
 * plan if that looks cheaper, which it does for a value with far more rows than the average.
 */
static void
check_generic_plan(const Uses *uses, List *queries, const Check *check, double custom_rows)
{
	SampledTable *table = linitial(check->tables);
	Check generic = *check;
	Planned plans[2];
	double rows;

	generic.probe = probe_generic(check->probe);
	rows = check_estimate(&generic, NIL);
	if (equal(generic.probe, check->probe) ||
		count_distance(check->truth, rows) <
			GROSS_ERROR * count_distance(check->truth, custom_rows))
		return;
	plans[0] = plan_queries(queries, NIL);
	plans[1] = plan_queries(probe_generic(queries), NIL);
	if (!plans_differ(uses, plans[0], plans[1]) || plans[1].cost >= plans[0].cost ||
		!propose_keys(table, table->required, check->use->filters))
		return;
	note_errors(table, count_q_error(check->truth, rows), count_q_error(check->truth, custom_rows));
	ereport(NOTICE, errmsg("as a prepared statement, the query may get a bad generic plan"),
			errdetail("That plan expects %.0f rows of \"%s\", and these values have %.0f.", rows,
					  RelationGetRelationName(table->table), check->truth.likely),
			errhint("With a statistic, it is kept on custom plans if that plan would read "
					"many times the rows. With plan_cache_mode = force_custom_plan it always is."));
}

static bool
has_obstacle(const Uses *uses, Obstacle obstacle)
{
	ListCell *cell;

	foreach(cell, uses->uncounted)
		if (((Uncounted *) lfirst(cell))->obstacle == obstacle)
			return true;
	return false;
}

/* Returns whether the check is of groups, and a statistic that will count them is proposed. */
bool
propose_for_check(const Uses *uses, List *queries, const Check *check, double estimate)
{
	SampledTable *first = linitial(check->tables);
	SampledTable *last = llast(check->tables);

	if (check->kind == CHECK_FILTERS)
		check_generic_plan(uses, queries, check, estimate);

	/* A semi join rests on the keys' distinct values, of which ANALYZE's sample may miss most. */
	if (check->kind == CHECK_JOIN && list_length(check->tables) == 2 &&
		has_obstacle(uses, OBSTACLE_SEMI_JOIN) &&
		Max(first->rows->table_rows, last->rows->table_rows) >
			ANALYZE_ROWS_PER_TARGET * default_statistics_target)
	{
		propose(first, first->columns);
		propose(last, last->columns);
	}
	if (check->kind != CHECK_GROUPS ||
		(count_distance(check->truth, estimate) < NOTABLE_ERROR && !count_is_vague(check->truth)) ||
		!propose_keys(first, check->use->grouped, check->use->filters))
		return false;
	note_errors(first, count_q_error(check->truth, estimate), 0);
	return true;
}

/* Whether it is the subquery of "(SELECT max(id) FROM t)". */
static bool
asks_for_extreme(const TableUse *use)
{
	return use->order && use->filters == NIL && use->operands == NIL;
}

/* For a condition on row_number(), an extreme or a list, and for a table's misjudged size. */
void
propose_for_tables(const Uses *uses, const List *tables)
{
	bool has_extreme = false;
	ListCell *cell;

	foreach(cell, has_obstacle(uses, OBSTACLE_SUBQUERY) ? uses->tables : NIL)
		has_extreme |= asks_for_extreme(lfirst(cell));
	foreach(cell, uses->tables)
	{
		const TableUse *use = lfirst(cell);
		SampledTable *table = sampled_table(tables, use->relid);

		if (table && use->windowed != NIL && has_obstacle(uses, OBSTACLE_COMPUTED_ROWS))
			propose_keys(table, use->windowed, use->filters);
		if (table && (use->operands != NIL ? has_extreme || uses->has_list
										   : has_extreme && asks_for_extreme(use)))
			propose(table, table->columns);
	}
	foreach(cell, tables)
	{
		SampledTable *table = lfirst(cell);
		double rows = table->rows ? table->rows->table_rows : 0;

		if (rows == 0 || table->table->rd_rel->reltuples < 0 ||
			count_distance(exact_count(rows), rows / table->scale) < GROSS_ERROR)
			continue;
		ereport(NOTICE,
				errmsg("the planner takes \"%s\" to have %.0f rows, but it has %.0f",
					   RelationGetRelationName(table->table), rows / table->scale, rows),
				errhint("ANALYZE corrects that for now, and a statistic keeps it right."));
		if (propose(table, table->columns))
			note_errors(table, q_error(rows / table->scale, rows), 1);
	}
}
