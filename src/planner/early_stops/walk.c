/*
 * walk.c
 *		Walks: the order in which a scan meets a table's rows, as an axis of a statistic.
 *
 * An index scan follows the first of its columns that the filter does not fix.  If it fixes them
 * all, the scan follows the heap, as a sequential one does.
 *
 * Where a statistic lacks that order, another column may stand in as a proxy.  ANALYZE measures how
 * closely each column follows the heap.  A covered timestamp that does is a proxy for the heap, and
 * so also for a serial key that does.
 */
#include "planner/early_stops/walk.h"

#include "access/transam.h"
#include "optimizer/optimizer.h"
#include "optimizer/paths.h"

#include "planner/tables/clauses.h"
#include "planner/tables/heap_order.h"

/* A column that is mostly one value seems to follow any order. */
#define MOST_OF_ONE_VALUE 0.5

/*
 * Two columns that rise together have the same correlation.  A greater difference means that some
 * rows are out of line, as the updated ones are in a column "updated_at".  Those may
 * be the first matches, so such a column is no proxy.
 */
#define MOST_STRAYS 0.002

/* A statistic that misses writes is trusted while the table has grown by no more than this. */
#define MOST_GROWTH 1.001

/* The order among equal keys matters for a value that has this share of the rows. */
#define LEAST_TIED 0.02

static double
commonest_share(const Axis *axis)
{
	uint32 widest = 0;

	for (int k = 0; k < axis->nknots; k++)
		widest = Max(widest, axis->knots[k].width);
	return widest / Max(axis_width(axis), 1);
}

/* The keys of text and enums are in no order, and the classic method is too blurred. */
static bool
has_order(const Spectrum *spectrum, int column)
{
	return spectrum->method == METHOD_BLOCKS && spectrum->axes[column].kind != KEYS_CATEGORY;
}

/*
 * Sets the walk's column to the best proxy that its statistic has, if it has any, for an order that
 * has the given correlation with the heap.
 */
static bool
follow_heap(const Covered *covered, Walk *walk, double own_correlation)
{
	const Current *current = &covered->estimators[walk->estimator].translator.current;
	double best = 0;

	for (int c = 0; c < current->definition->ncolumns; c++)
	{
		double correlation =
			has_order(current->spectrum, c) && current->definition->columns[c].attnum > 0
				? heap_correlation(covered->root,
								   column_on(&current->definition->columns[c], covered->rel->relid))
				: 0;
		double commonest = fabs(fabs(correlation) - own_correlation) <= MOST_STRAYS
							   ? commonest_share(&current->spectrum->axes[c])
							   : 1;

		if (commonest <= MOST_OF_ONE_VALUE && fabs(correlation) - commonest > best)
		{
			best = fabs(correlation) - commonest;
			walk->column = c;
			walk->descending = correlation < 0;
		}
	}
	walk->by_proxy = true;
	return best > 0;
}

/* The knot at or after a share of an axis. */
static Key
key_at_share(const Axis *axis, double share)
{
	int first = 0;

	for (int last = axis->nknots - 1; first < last;)
	{
		int middle = (first + last) / 2;

		if (axis->edges[axis->knots[middle].cell + 1] < share * axis_width(axis))
			first = middle + 1;
		else
			last = middle;
	}
	return axis->keys[first];
}

/* The restrictions "key IS NOT NULL", as the planner makes for min() and max(). */
static ClauseSet
tests_for_value(const Covered *covered, const Node *key)
{
	const Clause *clause;
	ClauseSet tests = 0;

	FOR_EACH_CLAUSE(clause, covered, covered->own)
		if (IsA(clause->expression, NullTest) && !clause->equated &&
			equal(((NullTest *) clause->expression)->arg, key))
			tests |= clause->bit;
	return tests;
}

static bool
has_constant_bound(const Covered *covered, const Clause *clause)
{
	List *sides = ((OpExpr *) clause->expression)->args;
	Node *bound = linitial(sides) == clause->bounded ? lsecond(sides) : linitial(sides);

	return IsA(estimate_expression_value(covered->root, bound), Const);
}

/* Turns bounds on the key, as in keyset paging, into a stretch of the proxy with the same ranks. */
static void
find_window(Covered *covered, Walk *walk, bool reversed)
{
	const Axis *axis =
		&covered->estimators[walk->estimator].translator.current.spectrum->axes[walk->column];
	double first = 0;
	double last = 1;
	Clause *clause;

	walk->window_clauses = tests_for_value(covered, walk->key);
	FOR_EACH_CLAUSE(clause, covered, bounds_of(covered, covered->own & ~walk->known, walk->key))
	{
		double share = clause_stock(covered, clause);

		if (!has_constant_bound(covered, clause))
			continue;
		walk->window_clauses |= clause->bit;
		if (clause->is_lower != reversed)
			first = Max(first, 1 - share);
		else
			last = Min(last, share);
	}
	walk->window = keyset_range(first > 0 ? key_at_share(axis, first) : KEY_NEG_INF,
								last < 1 ? key_at_share(axis, last) : KEY_NULL);
}

/* The restrictions that give a column of an index one value. */
static ClauseSet
clauses_fixing(const Covered *covered, IndexOptInfo *index, int column)
{
	const Clause *clause;
	ClauseSet fixing = 0;

	FOR_EACH_CLAUSE(clause, covered, covered->own)
		if (clause->equated && !IsA(clause->expression, ScalarArrayOpExpr) &&
			match_index_to_operand(clause->equated, column, index))
			fixing |= clause->bit;
	return fixing;
}

static bool
is_fixed(const Covered *covered, IndexOptInfo *index, int column)
{
	return clauses_fixing(covered, index, column) != 0 ||
		   indexcol_is_bool_constant_for_query(covered->root, index, column);
}

static Node *
key_of(const IndexOptInfo *index, int column)
{
	return (Node *) ((TargetEntry *) list_nth(index->indextlist, column))->expr;
}

/*
 * Whether the restrictions only tell where a scan of an index, or with NULL of the heap, starts and
 * ends.  Nothing is then at stake.
 */
bool
meets_only_matches(const Covered *covered, IndexOptInfo *index)
{
	ClauseSet left = covered->own;
	const Clause *clause;
	int column = 0;

	if (index == NULL || index->sortopfamily == NULL)
		return left == 0;

	/* What a partial index implies is left out of its restrictions. */
	FOR_EACH_CLAUSE(clause, covered, index->indpred ? covered->own : 0)
		if (!list_member_ptr(index->indrestrictinfo, clause->source))
			left &= ~clause->bit;
	while (column < index->nkeycolumns && is_fixed(covered, index, column))
		left &= ~clauses_fixing(covered, index, column++);
	if (column < index->nkeycolumns)
		left &= ~(bounds_of(covered, left, key_of(index, column)) |
				  tests_for_value(covered, key_of(index, column)));
	return left == 0;
}

/* From one of its columns on, with the statistic that the walk names. */
static bool
follow_index(Covered *covered, IndexOptInfo *index, int number, bool backward, Walk *walk)
{
	const Translator *translator = &covered->estimators[walk->estimator].translator;
	double correlation;
	bool reversed;

	while (number < index->nkeycolumns && is_fixed(covered, index, number))
		number++;
	walk->key_number = number;
	if (number == index->nkeycolumns)
	{
		bool found = follow_heap(covered, walk, 1);

		walk->descending ^= backward;
		return found;
	}

	walk->key = key_of(index, number);
	if (index->sortopfamily[number] >= FirstGenbkiObjectId)
		return false;
	walk->column = column_of(translator, walk->key);
	if (walk->column >= 0 && has_order(translator->current.spectrum, walk->column))
	{
		walk->descending = index->reverse_sort[number] != backward;
		walk->nulls_first = index->nulls_first[number] != backward;
		if (commonest_share(&translator->current.spectrum->axes[walk->column]) >= LEAST_TIED)
		{
			Walk ties = {.estimator = walk->estimator, .window = keyset_all, .known = walk->known};

			if (follow_index(covered, index, number + 1, backward, &ties))
				walk->ties = memcpy(palloc(sizeof ties), &ties, sizeof ties);
		}
		return true;
	}

	correlation = heap_correlation(covered->root, walk->key);
	if (fabs(correlation) < LEAST_CORRELATION || !follow_heap(covered, walk, fabs(correlation)))
		return false;
	reversed = walk->descending != (correlation < 0);
	walk->descending = reversed != (index->reverse_sort[number] != backward);
	find_window(covered, walk, reversed);
	return true;
}

/* A walk often starts among the newest rows, which a statistic must not have missed. */
static bool
has_all_rows(const Covered *covered, const Current *current)
{
	return current->follows_writes ||
		   (!current->loaded->stale && covered->rel->tuples <= MOST_GROWTH * current->rows);
}

/*
 * For a scan of an index, or with NULL of the heap.  Returns false if no statistic has both that
 * order and some of the filter.  Of several, the one with the most of the filter is taken.
 */
bool
find_walk(Covered *covered, IndexOptInfo *index, bool backward, Walk *walk)
{
	int most = -1;

	if (index && index->sortopfamily == NULL)
		return false;
	for (int e = 0; e < covered->nestimators; e++)
	{
		const Estimator *estimator = &covered->estimators[e];
		Walk tried = {
			.estimator = e, .window = keyset_all, .known = estimator->translated & covered->own};

		if (__builtin_popcountll(tried.known) > most && estimator->translator.root &&
			has_all_rows(covered, &estimator->translator.current) &&
			(index ? follow_index(covered, index, 0, backward, &tried)
				   : follow_heap(covered, &tried, 1)))
		{
			most = __builtin_popcountll(tried.known);
			*walk = tried;
		}
	}
	return most >= 0;
}

/* The same for a sequential or an index scan. */
bool
find_walk_of_path(Covered *covered, const Path *path, Walk *walk)
{
	const IndexPath *scan = (IndexPath *) path;

	if (!IsA(path, IndexPath))
		return find_walk(covered, NULL, false, walk);
	return find_walk(covered, scan->indexinfo, ScanDirectionIsBackward(scan->indexscandir), walk);
}
