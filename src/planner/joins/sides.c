/*
 * sides.c
 *		Finding the statistic that has a join's column, and deciding whether it can be used.
 */
#include "planner/joins/sides.h"

#include "catalog/pg_type.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/appendinfo.h"
#include "optimizer/optimizer.h"

#include "clauses/predicates/shared_keys.h"
#include "planner/joins/new_rows.h"
#include "planner/tables/clauses.h"
#include "planner/tables/combine.h"

#define MAX_JOINED_PARTITIONS 128

/*
 * A partition with no statistic is overlooked up to this size, which the planner gives a
 * new one.
 */
#define OVERLOOKED_PAGES 10
#define OVERLOOKED_SHARE 0.001

/* The most that the blocks may be off from a table's rows, and from those that pass its filters. */
#define MOST_GROWTH 0.35
#define MOST_IN_POINTS 0.25

static const char problem_partitions[] = "not all partitions have a statistic on the same columns";

static Translator *
translator_of(SidePart part)
{
	Translator *translator = &part.covered->estimators[part.estimator].translator;

	if (translator->root == NULL)
		translator_start(translator, part.covered->root, part.covered->rel->relid);
	return translator;
}

static bool
has_blocks(const Covered *covered, int estimator)
{
	const Spectrum *spectrum = covered->estimators[estimator].translator.current.spectrum;

	return spectrum->method == METHOD_BLOCKS && spectrum->lanes->rows > 0;
}

/* An expression that may be on any parent of a table, as it is on the table itself. */
Node *
expression_on_partition(PlannerInfo *root, Node *expression, Index table)
{
	AppendRelInfo *child = root->append_rel_array ? root->append_rel_array[table] : NULL;

	if (child == NULL)
		return expression;
	return adjust_appendrel_attrs(
		root, expression_on_partition(root, expression, child->parent_relid), 1, &child);
}

/* A partition's columns have their parent's names in the range table, whatever their numbers. */
static const char *
name_in_query(const Covered *covered, const Column *column)
{
	List *names = covered->root->simple_rte_array[covered->rel->relid]->eref->colnames;

	return column->attnum <= list_length(names) ? strVal(list_nth(names, column->attnum - 1)) : "";
}

static bool
have_same_columns(SidePart a, SidePart b)
{
	const Definition *first = translator_of(a)->current.definition;
	const Definition *second = translator_of(b)->current.definition;

	for (int c = 0; first->ncolumns == second->ncolumns && c < first->ncolumns; c++)
	{
		const Column *x = &first->columns[c];
		const Column *y = &second->columns[c];

		if (x->attnum > 0 && y->attnum > 0
				? strcmp(name_in_query(a.covered, x), name_in_query(b.covered, y)) != 0
				: !equal(x->expression, y->expression))
			return false;
	}
	return first->ncolumns == second->ncolumns;
}

static bool
add_part(JoinSide *side, SidePart first, Covered *covered)
{
	for (SidePart part = {covered, 0}; part.estimator < covered->nestimators; part.estimator++)
		if (covered == first.covered
				? part.estimator == first.estimator
				: has_blocks(covered, part.estimator) && have_same_columns(first, part))
		{
			side->parts[side->table.nparts++] = part;
			return true;
		}
	return false;
}

static void
find_parts(JoinSide *side, SidePart first, List *scanned)
{
	double missing = side->rel->rows;
	ListCell *cell;

	side->parts = palloc(list_length(scanned) * sizeof(SidePart));
	foreach(cell, scanned)
	{
		Covered *covered = lfirst(cell);

		if (add_part(side, first, covered) || covered->rel->pages <= OVERLOOKED_PAGES)
			missing -= covered->rel->rows;
	}
	if (missing > OVERLOOKED_SHARE * side->rel->rows)
		side->problem = problem_partitions;
	if (side->table.nparts > MAX_JOINED_PARTITIONS)
		side->problem = "a table has too many partitions";
}

static JoinSide *
side_of(JoinLevel *level, Index table, SidePart first)
{
	const Definition *definition = translator_of(first)->current.definition;
	JoinSide *side;
	ListCell *cell;

	foreach(cell, level->sides)
	{
		side = lfirst(cell);
		if (side->rel->relid == table && side->definition == definition)
			return side;
	}
	if (list_length(level->sides) == MAX_JOIN_TABLES)
		return NULL;
	side = palloc0(sizeof(JoinSide));
	side->rel = level->root->simple_rel_array[table];
	side->bit = TABLE_BIT(list_length(level->sides));
	side->definition = definition;
	find_parts(side, first, level->scanned[table]);
	level->sides = lappend(level->sides, side);
	return side;
}

/* A statistic is the better the more columns it has that are needed for joins, and then filters. */
static int
merit_of(SidePart part)
{
	const RelOptInfo *rel = part.covered->rel;
	const Definition *definition = translator_of(part)->current.definition;
	int joined = 0;

	for (const Column *c = definition->columns; c < definition->columns + definition->ncolumns; c++)
		joined += c->attnum > 0 && c->attnum <= rel->max_attr &&
				  bms_next_member(rel->attr_needed[c->attnum - rel->min_attr], 0) > 0;
	return joined * (MAX_CLAUSES + 1) +
		   __builtin_popcountll(part.covered->estimators[part.estimator].translated);
}

static int
position_in(SidePart part, Node *expression, Period *period)
{
	if (period == NULL)
		return column_of(translator_of(part), expression);
	return read_period(translator_of(part), expression, period) && period->end_column >= 0
			   ? period->start_column
			   : -1;
}

/* The first of some tables or partitions that has statistics, or NULL. */
static Covered *
first_with_statistics(List *scanned)
{
	ListCell *cell;

	foreach(cell, scanned)
		if (((Covered *) lfirst(cell))->nestimators > 0)
			return lfirst(cell);
	return NULL;
}

/* For an expression on one partition, in a side that the partition is part of. */
static JoinColumn
find_in_partition(const JoinLevel *level, Index partition, Node *expression, Period *period)
{
	ListCell *cell;

	foreach(cell, level->sides)
	{
		JoinSide *side = lfirst(cell);

		for (const SidePart *part = side->parts; part < side->parts + side->table.nparts; part++)
			if (part->covered->rel->relid == partition &&
				position_in(*part, expression, period) >= 0)
				return (JoinColumn){side, position_in(*part, expression, period)};
	}
	return (JoinColumn){0};
}

/* With "period", the expression is a range: that is filled in, and the result is its start. */
JoinColumn
find_join_column(JoinLevel *level, Node *expression, Period *period)
{
	PlannerInfo *root = level->root;
	Node *bare = strip_relabeling(expression);
	List *variables =
		IsA(bare, Var) ? NIL
					   : pull_var_clause(bare, PVC_INCLUDE_PLACEHOLDERS | PVC_INCLUDE_AGGREGATES |
												   PVC_INCLUDE_WINDOWFUNCS);
	const Var *variable = variables ? linitial(variables) : (Var *) bare;
	SidePart best = {NULL, -1};
	Index table;

	if (!IsA(variable, Var) || variable->varlevelsup > 0)
		return (JoinColumn){0};
	table = variable->varno;
	if (named_table(root, table) != table)
		return find_in_partition(level, table, expression, period);
	best.covered = first_with_statistics(level->scanned[table]);
	if (best.covered == NULL || root->simple_rte_array[table]->rtekind != RTE_RELATION)
		return (JoinColumn){0};

	expression = expression_on_partition(root, expression, best.covered->rel->relid);
	for (SidePart part = {best.covered, 0}; part.estimator < best.covered->nestimators;
		 part.estimator++)
		if (has_blocks(part.covered, part.estimator) &&
			position_in(part, expression, period) >= 0 &&
			(best.estimator < 0 || merit_of(part) > merit_of(best)))
			best = part;
	if (best.estimator < 0)
		return (JoinColumn){0};
	return (JoinColumn){side_of(level, table, best), position_in(best, expression, period)};
}

/*
 * For a side whose blocks are weighed.  Sets its unseen rows.  Returns why the blocks do not stand
 * for the rows that the query asks for, or NULL if they do.
 */
static const char *
judge_parts(JoinSide *side)
{
	double changed = 0;
	double in_points = 0;
	double unplaced = 0;

	for (int p = 0; p < side->table.nparts; p++)
	{
		const Part *part = &side->table.parts[p];
		const Translator *translator = translator_of(side->parts[p]);
		double growth = side->parts[p].covered->rel->tuples - part->spectrum->lanes->rows;
		double passing = changes_in_points(translator, part->filter);

		/* Of the new rows, only those that are kept as points are known to fail the filters. */
		side->table.unseen_rows += Max(growth - growth_in_points(translator), 0) + passing;
		changed += fabs(growth);
		in_points += passing;
		unplaced += part->block_rows > 0 ? 0 : part->share;
	}
	if (changed > MOST_GROWTH * side->table.all_rows ||
		in_points > MOST_IN_POINTS * side->table.rows)
		return "too many of a table's rows are newer than its statistic";
	return unplaced > 0.5 ? "a table's statistic has no rows that pass its filters" : NULL;
}

static void
weigh_side(JoinSide *side)
{
	JoinTable *table = &side->table;

	table->parts = palloc0(table->nparts * sizeof(Part));
	for (int p = 0; p < table->nparts; p++)
	{
		Covered *covered = side->parts[p].covered;
		int e = side->parts[p].estimator;
		ClauseSet filters = covered->own & covered->estimators[e].translated & ~covered->yielded;

		table->parts[p].spectrum = translator_of(side->parts[p])->current.spectrum;
		table->parts[p].filter = filters ? region_of_clauses(covered, e, filters) : NULL;
		table->parts[p].filter_rows =
			covered->rel->tuples * (filters ? joint_selectivity(covered, filters) : 1);
		table->rows += covered->rel->rows;
	}
	for (int p = 0; p < table->nparts; p++)
		table->parts[p].share = side->parts[p].covered->rel->rows / Max(table->rows, 1);
	table_weigh(table);
	side->problem = judge_parts(side);
	side->weighed = true;
}

/* Whether a side may be used for a join clause.  If so, its blocks have their weights. */
bool
side_is_usable(JoinLevel *level, JoinSide *side, const RestrictInfo *clause)
{
	const Covered *covered = side->parts[0].covered;
	const char *problem = side->problem;

	if (!may_use_statistics(covered, expression_on_partition(level->root, (Node *) clause->clause,
															 covered->rel->relid)))
		problem = "a condition is not leakproof, and the user may not read all rows";
	else if (problem == NULL && !side->weighed)
	{
		weigh_side(side);
		problem = side->problem;
	}
	if (problem)
		level->problems[side->rel->relid] = problem;
	return problem == NULL;
}

/* Numerics of more than 15 digits share their keys, so that different ones would seem to match. */
static bool
has_long_numerics(JoinColumn column)
{
	const Translator *translator = translator_of(column.side->parts[0]);
	const Axis *axis = &translator->current.spectrum->axes[column.column];
	int last = column.side->definition->columns[column.column].type.base == NUMERICOID
				   ? axis_find_knot(axis, KEY_POS_INF - 1)
				   : -1;

	return last >= 0 && (numerics_may_share_key(translator, column.column, axis->keys[0]) ||
						 numerics_may_share_key(translator, column.column, axis->keys[last]));
}

/* Whether both are covered, and their keys are equal just when their values are. */
bool
columns_are_comparable(JoinColumn a, JoinColumn b)
{
	return a.side && b.side && !has_long_numerics(a) && !has_long_numerics(b) &&
		   a.side->definition->columns[a.column].type.scale ==
			   b.side->definition->columns[b.column].type.scale;
}

TableSet
sides_within(const JoinLevel *level, Relids relids)
{
	TableSet sides = 0;
	ListCell *cell;

	foreach(cell, level->sides)
		if (bms_is_member((int) ((JoinSide *) lfirst(cell))->rel->relid, relids))
			sides |= ((JoinSide *) lfirst(cell))->bit;
	return sides;
}
