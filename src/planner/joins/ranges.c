/*
 * ranges.c
 *		Recognising the clauses of a range join.
 *
 * It is either two comparisons, as in "a.x BETWEEN b.lo AND b.hi" and "a.lo < b.hi AND b.lo <
 * a.hi", or one of the operators <@, @> and && on ranges, or OVERLAPS.
 */
#include "planner/joins/ranges.h"

#include "access/transam.h"
#include "nodes/nodeFuncs.h"
#include "utils/lsyscache.h"

#include "clauses/operators.h"
#include "planner/joins/cache.h"
#include "spectrum/joins/periods.h"

/* Each partition of one table is compared with each of the other. */
#define MAX_PARTITION_PAIRS 256

/* One table's half of a range join. */
typedef struct Half
{
	JoinSide *side;
	Periods periods;
} Half;

typedef struct KnownRangeJoin
{
	Half a;
	Half b;
	Selectivity selectivity;
} KnownRangeJoin;

/* "lesser < greater", or "<=". */
typedef struct Ordering
{
	JoinColumn lesser;
	JoinColumn greater;
	bool is_strict;
} Ordering;

/*
 * Two columns must be a pair in the statistic, or nothing says that a period starts before
 * it ends.
 */
static bool
make_half(JoinColumn start, JoinColumn end, Periods periods, Half *half)
{
	if (start.side != end.side || !columns_are_comparable(start, end) ||
		!scale_has_distance(start.side->definition->columns[start.column].type.scale))
		return false;
	periods.table = &start.side->table;
	periods.columns = (Link){start.column, end.column};
	*half = (Half){start.side, periods};
	return true;
}

static bool
is_plain_value(const Half *half)
{
	return half->periods.columns.start == half->periods.columns.end;
}

/* A covered range, or one that is made of two covered columns. */
static bool
read_range(JoinLevel *level, Node *operand, Half *half)
{
	Period period = {0};
	JoinColumn start = find_join_column(level, operand, &period);

	return make_half(start, (JoinColumn){start.side, period.end_column},
					 (Periods){.open_start = period.open_start,
							   .open_end = period.open_end,
							   .null_is_unbounded = true},
					 half) &&
		   !is_plain_value(half);
}

static bool
read_value(JoinLevel *level, Node *operand, Half *half)
{
	JoinColumn column = find_join_column(level, operand, NULL);

	return make_half(column, column, (Periods){0}, half);
}

static bool
read_overlaps(JoinLevel *level, const FuncExpr *call, Half halves[2])
{
	if (!IsA(call, FuncExpr) || call->funcid >= FirstGenbkiObjectId ||
		list_length(call->args) != 4 || strcmp(get_func_name(call->funcid), "overlaps") != 0)
		return false;
	for (int i = 0; i < 2; i++)
		if (!make_half(find_join_column(level, list_nth(call->args, 2 * i), NULL),
					   find_join_column(level, list_nth(call->args, 2 * i + 1), NULL),
					   (Periods){.open_end = true}, &halves[i]))
			return false;
	return true;
}

static bool
read_one_clause(JoinLevel *level, const RestrictInfo *clause, Half halves[2])
{
	OperatorKind kind = binary_operator_kind((Node *) clause->clause);

	if (kind == OP_OVERLAPS)
		return read_range(level, get_leftop(clause->clause), &halves[0]) &&
			   read_range(level, get_rightop(clause->clause), &halves[1]);
	if (kind == OP_CONTAINED)
		return read_value(level, get_leftop(clause->clause), &halves[0]) &&
			   read_range(level, get_rightop(clause->clause), &halves[1]);
	if (kind == OP_CONTAINS)
		return read_value(level, get_rightop(clause->clause), &halves[0]) &&
			   read_range(level, get_leftop(clause->clause), &halves[1]);
	return read_overlaps(level, (FuncExpr *) clause->clause, halves);
}

static bool
read_ordering(JoinLevel *level, const RestrictInfo *clause, Ordering *ordering)
{
	OperatorKind kind = binary_operator_kind((Node *) clause->clause);
	JoinColumn left;
	JoinColumn right;

	if (!clause->can_join || !is_comparison(kind) || !(kind & OP_LESS) == !(kind & OP_GREATER))
		return false;
	left = find_join_column(level, get_leftop(clause->clause), NULL);
	right = find_join_column(level, get_rightop(clause->clause), NULL);
	*ordering = kind & OP_LESS ? (Ordering){left, right} : (Ordering){right, left};
	ordering->is_strict = !(kind & OP_EQUAL);
	return left.side && right.side;
}

/* Each table's start is before the other's end.  For a plain value the two are the same column. */
static bool
read_two_orderings(Ordering a, Ordering b, Half halves[2])
{
	if (!make_half(a.lesser, b.greater, (Periods){.open_end = b.is_strict}, &halves[0]) ||
		!make_half(b.lesser, a.greater, (Periods){.open_end = a.is_strict}, &halves[1]))
		return false;
	halves[0].periods.open_start = a.is_strict && is_plain_value(&halves[1]);
	halves[1].periods.open_start = b.is_strict && is_plain_value(&halves[0]);
	return true;
}

/*
 * Rows that an equality joins are seldom independent in time: a session's events are all within
 * it, however short sessions are.
 */
static bool
are_equated(const PlannerInfo *root, const RelOptInfo *a, const RelOptInfo *b)
{
	Relids reached = bms_copy(a->relids);
	ListCell *cell;

	for (int before = 0; bms_num_members(reached) > before;)
	{
		before = bms_num_members(reached);
		foreach(cell, root->eq_classes)
			if (bms_overlap(((EquivalenceClass *) lfirst(cell))->ec_relids, reached))
				reached = bms_add_members(reached, ((EquivalenceClass *) lfirst(cell))->ec_relids);
	}
	foreach(cell, a->joininfo)
	{
		const RestrictInfo *clause = lfirst(cell);

		if (clause->mergeopfamilies != NIL && bms_overlap(clause->clause_relids, b->relids))
			return true;
	}
	return bms_overlap(reached, b->relids);
}

static bool
is_usable_half(JoinLevel *level, const Half *half, List *clauses)
{
	ListCell *cell;

	foreach(cell, clauses)
		if (!side_is_usable(level, half->side, lfirst(cell)))
			return false;
	for (int p = 0; p < half->side->table.nparts && !is_plain_value(half); p++)
		if (pair_of_columns(half->side->table.parts[p].spectrum, half->periods.columns) < 0)
		{
			level->problems[half->side->rel->relid] =
				"the start and end of a period are not a pair in their statistic";
			return false;
		}
	return true;
}

static bool
same_half(const Half *a, const Half *b)
{
	const Periods *x = &a->periods;
	const Periods *y = &b->periods;

	return a->side == b->side && x->columns.start == y->columns.start &&
		   x->columns.end == y->columns.end && x->open_start == y->open_start &&
		   x->open_end == y->open_end && x->null_is_unbounded == y->null_is_unbounded;
}

/*
 * The spectra cannot prove that nothing matches, least of all of rows that they have not seen.  If
 * the first table has 50 rows for each period of the second, a new period may well hold 50 of them.
 */
static double
least_matches(const JoinTable *first, const JoinTable *second)
{
	double for_each_period = Max(first->all_rows / second->all_rows, 1);

	return Max(Min(first->unseen_rows + second->unseen_rows * for_each_period, first->rows), 1);
}

/* Each join order, and each partition's scan, asks for the same. */
static Selectivity
selectivity_of(JoinLevel *level, const Half *a, const Half *b)
{
	const JoinTable *first = &a->side->table;
	const JoinTable *second = &b->side->table;
	KnownRangeJoin *known;
	double least_rows;
	ListCell *cell;

	foreach(cell, level->range_joins)
	{
		known = lfirst(cell);
		if (same_half(&known->a, a) && same_half(&known->b, b))
			return known->selectivity;
	}

	least_rows = least_matches(first, second);
	known = palloc(sizeof(KnownRangeJoin));
	*known = (KnownRangeJoin){*a, *b,
							  fmax(periods_selectivity(&a->periods, &b->periods, cached_strips),
								   least_rows / Max(first->rows * second->rows, least_rows))};
	level->range_joins = lappend(level->range_joins, known);
	return known->selectivity;
}

static bool
estimate_range_join(JoinLevel *level, Relids inner, const Half halves[2], RangeJoin *join)
{
	const Half *a = &halves[is_plain_value(&halves[1])];
	const Half *b = &halves[!is_plain_value(&halves[1])];

	if (bms_overlap(a->side->rel->relids, inner) == bms_overlap(b->side->rel->relids, inner) ||
		is_plain_value(b) || a->side->table.nparts * b->side->table.nparts > MAX_PARTITION_PAIRS ||
		!columns_are_comparable((JoinColumn){a->side, a->periods.columns.start},
								(JoinColumn){b->side, b->periods.columns.start}))
		return false;
	if (are_equated(level->root, a->side->rel, b->side->rel))
	{
		level->problems[a->side->rel->relid] = "the tables of a range join are joined on a key too";
		return false;
	}
	if (!is_usable_half(level, a, join->clauses) || !is_usable_half(level, b, join->clauses))
		return false;
	join->selectivity = selectivity_of(level, a, b);
	join->one_match = is_plain_value(a) && periods_are_disjoint(&b->periods) &&
					  bms_equal(b->side->rel->relids, inner);
	return true;
}

/* Finds the first range join that can be estimated among the clauses of a join to "inner". */
bool
find_range_join(JoinLevel *level, Relids inner, List *clauses, RangeJoin *join)
{
	Half halves[2];

	for (int i = 0; i < list_length(clauses); i++)
	{
		RestrictInfo *clause = list_nth(clauses, i);
		Ordering first;
		Ordering second;

		join->clauses = list_make1(clause);
		if (read_one_clause(level, clause, halves) &&
			estimate_range_join(level, inner, halves, join))
			return true;
		if (!read_ordering(level, clause, &first))
			continue;
		for (int j = i + 1; j < list_length(clauses); j++)
		{
			join->clauses = list_make2(clause, list_nth(clauses, j));
			if (read_ordering(level, list_nth(clauses, j), &second) &&
				read_two_orderings(first, second, halves) &&
				estimate_range_join(level, inner, halves, join))
				return true;
		}
	}
	return false;
}
