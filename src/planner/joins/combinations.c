/*
 * combinations.c
 *		Distinct values, from the spectra and from what indexes and partitioning guarantee.
 */
#include "planner/joins/combinations.h"

#include "access/htup_details.h"
#include "catalog/pg_statistic.h"
#include "utils/syscache.h"

/* Combinations that arise by chance have at most so many rows each, and so many more to choose
 * from. */
#define MOST_CHANCE_REPEATS 10
#define LEAST_CHANCE_CHOICE 100

static const Definition *
definition_of(SidePart part)
{
	return part.covered->estimators[part.estimator].translator.current.definition;
}

static bool
has_attribute(const Definition *definition, uint32 columns, int attnum)
{
	for (; columns && attnum > 0; columns &= columns - 1)
		if (definition->columns[__builtin_ctz(columns)].attnum == attnum)
			return true;
	return false;
}

static bool
is_unique(SidePart part, uint32 columns)
{
	ListCell *cell;

	foreach(cell, part.covered->rel->indexlist)
	{
		const IndexOptInfo *index = lfirst(cell);
		bool within = index->unique && index->indpred == NIL;

		for (int i = 0; within && i < index->nkeycolumns; i++)
			within = has_attribute(definition_of(part), columns, index->indexkeys[i]);
		if (within)
			return true;
	}
	return false;
}

static double
distinct_values(const Axis *axis)
{
	double rare = axis->rest_distinct;

	for (int k = 0; k < axis->nknots; k++)
		rare += axis->knots[k].gap_distinct;
	return axis->nknots + rare * axis->rarity;
}

/* If they were not counted, the result is an upper limit, and "is_known" is cleared. */
static double
part_combinations(const JoinSide *side, int p, uint32 columns, bool *is_known)
{
	const Spectrum *spectrum = side->table.parts[p].spectrum;
	double rows = spectrum->lanes->rows;
	double product = 1;

	if (is_unique(side->parts[p], columns))
		return rows;
	if (spectrum_distinct(spectrum, columns) > 0)
		return spectrum_distinct(spectrum, columns);
	for (; columns; columns &= columns - 1)
	{
		double values = distinct_values(&spectrum->axes[__builtin_ctz(columns)]);

		if (values >= NEARLY_UNIQUE * rows)
			return rows;
		product *= values;
	}
	*is_known = false;
	return Min(product, rows);
}

/*
 * Whether nothing suggests that some columns name one thing together.  Nearly every sale has its
 * own pair of a customer and an item, but only because there are so many pairs to choose from.
 * Another table's pairs are then unlikely to be the same ones.
 */
bool
combine_by_chance(const JoinSide *side, uint32 columns)
{
	const Spectrum *spectrum = side->table.parts[0].spectrum;
	double rows = spectrum->lanes->rows;
	double combinations = spectrum_distinct(spectrum, columns);
	double possible = 1;

	if (is_unique(side->parts[0], columns) || combinations < rows / MOST_CHANCE_REPEATS)
		return false;
	for (; columns; columns &= columns - 1)
	{
		double values = distinct_values(&spectrum->axes[__builtin_ctz(columns)]);

		if (values >= NEARLY_UNIQUE * combinations)
			return false;
		possible *= values;
	}
	return possible > LEAST_CHANCE_CHOICE * rows;
}

/* Whether no two partitions have the same value in a column. */
bool
is_partitioned_by(const JoinSide *side, int column)
{
	const RelOptInfo *rel = side->rel;
	const Covered *first = side->parts[0].covered;
	const Var *key = rel->part_scheme && rel->part_scheme->partnatts == 1 && rel->partexprs[0]
						 ? linitial(rel->partexprs[0])
						 : NULL;

	return key && IsA(key, Var) &&
		   column_of(&first->estimators[side->parts[0].estimator].translator,
					 expression_on_partition(first->root, (Node *) key, first->rel->relid)) ==
			   column;
}

/* A column's distinct values in all partitions, if ANALYZE has been run on their parent; else 0. */
double
distinct_in_parent(const JoinSide *side, int column)
{
	const PlannerInfo *root = side->parts[0].covered->root;
	Index table = side->parts[0].covered->rel->relid;
	int attnum = side->definition->columns[column].attnum;
	HeapTuple statistics;
	double distinct;

	if (side->table.nparts == 1)
		return 0;
	while (attnum > 0 && table != side->rel->relid)
	{
		const AppendRelInfo *child = root->append_rel_array[table];

		attnum = child->parent_colnos[attnum - 1];
		table = child->parent_relid;
	}
	statistics =
		SearchSysCache3(STATRELATTINH, ObjectIdGetDatum(root->simple_rte_array[table]->relid),
						Int16GetDatum(attnum), BoolGetDatum(true));
	if (statistics == NULL)
		return 0;
	distinct = ((Form_pg_statistic) GETSTRUCT(statistics))->stadistinct;
	ReleaseSysCache(statistics);
	return distinct < 0 ? -distinct * side->table.all_rows : distinct;
}

/* Partitions are taken to have the same values, unless those are nearly unique or divide them. */
Distinct
count_distinct(const JoinSide *side, uint32 columns)
{
	Distinct distinct = {.is_known = true};
	bool disjoint = false;
	double rows = 0;
	double sum = 0;

	for (uint32 left = columns; left; left &= left - 1)
		disjoint |= is_partitioned_by(side, __builtin_ctz(left));
	for (int p = 0; p < side->table.nparts; p++)
	{
		double in_part = part_combinations(side, p, columns, &distinct.is_known);

		rows += side->table.parts[p].spectrum->lanes->rows;
		distinct.count = Max(distinct.count, in_part);
		sum += in_part;
	}
	distinct.count += (sum - distinct.count) * (disjoint ? 1 : Min(sum / rows, 1));
	distinct.is_unique = distinct.is_known && distinct.count >= NEARLY_UNIQUE * rows;
	return distinct;
}
