/*
 * true_join_rows.c
 *		The true rows of a join, as far as samples of its tables tell.
 *
 * The join is never formed.  Starting at the leaves of the tree, each row gets a weight: the
 * number of joined rows that it is part of, among its own table and those below it.  The root's
 * weights add up to the join's size.  Every join is counted as an inner one.
 */
#include "tools/advice/try/true_join_rows.h"

#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"

#include "catalog/types.h"
#include "tools/advice/read/constants.h"

/* Of more pairs of rows with equal keys, a random part is tested. */
#define MOST_PAIRS_TESTED 2000000

/* A count that rests on fewer sampled rows says nothing. */
#define LEAST_EVENTS 5

typedef struct HashedRow
{
	uint64 hash; /* of its join keys */
	int row;
} HashedRow;

/* One table of one join: the rows that have a weight, in the order of their hashes. */
typedef struct JoinSide
{
	const Rows *sample;
	double *weights; /* by row of the sample */
	int n;
	HashedRow *rows;
	Bitmapset *matched;
} JoinSide;

typedef struct Counting
{
	const JoinTree *tree;
	uint64 random;
	double events; /* the fewest chance events that any step rests on */
} Counting;

/* One side's operand of an equality whose equal values have equal keys; or NULL. */
static Node *
join_key(Node *clause, int varno)
{
	List *operands = is_equality_test(clause) ? ((OpExpr *) clause)->args : NIL;
	Node *key = NULL;
	ListCell *cell;

	foreach(cell, operands)
	{
		Scale scale = key_type(exprType(lfirst(cell))).scale;
		int own;

		if (scale == SCALE_NONE || scale != key_type(exprType(linitial(operands))).scale ||
			!bms_get_singleton_member(pull_varnos(NULL, lfirst(cell)), &own))
			return NULL;
		key = own == varno ? lfirst(cell) : key;
	}
	return key;
}

static int
compare_hashes(const void *a, const void *b)
{
	uint64 first = ((const HashedRow *) a)->hash;
	uint64 second = ((const HashedRow *) b)->hash;

	return (first > second) - (first < second);
}

/* Rows with a NULL key match nothing, and are left out. */
static void
hash_key(JoinSide *side, Node *key)
{
	Evaluator evaluator = evaluator_make(key, side->sample, NULL);
	KeyType type = key_type(exprType(key));
	int kept = 0;

	for (int i = 0; i < side->n; i++)
	{
		HashedRow row = side->rows[i];
		NullableDatum value = evaluate(&evaluator, row.row, 0);

		if (!value.isnull)
			side->rows[kept++] =
				(HashedRow){mix_bits(row.hash + key_from_datum(type, value.value)), row.row};
	}
	side->n = kept;
}

static void
sort_by_keys(JoinSide *side, List *clauses, int varno)
{
	ListCell *cell;

	side->rows = palloc(side->sample->n * sizeof(HashedRow));
	for (int row = 0; row < side->sample->n; row++)
		if (side->weights[row] > 0)
			side->rows[side->n++] = (HashedRow){0, row};
	foreach(cell, clauses)
		if (join_key(lfirst(cell), varno))
			hash_key(side, join_key(lfirst(cell), varno));
	qsort(side->rows, side->n, sizeof(HashedRow), compare_hashes);
}

/* Moves "from" and "to" forward, to the rows that have the hash. */
static void
find_partners(const JoinSide *side, uint64 hash, int *from, int *to)
{
	while (*from < side->n && side->rows[*from].hash < hash)
		++*from;
	for (*to = Max(*to, *from); *to < side->n && side->rows[*to].hash == hash;)
		++*to;
}

static double
count_pairs_to_test(const JoinSide sides[2])
{
	double pairs = 0;

	for (int i = 0, from = 0, to = 0; i < sides[0].n; i++)
	{
		find_partners(&sides[1], sides[0].rows[i].hash, &from, &to);
		pairs += to - from;
	}
	return pairs;
}

/* Returns, for each row of the side "upper", the summed weights of its partners on the other. */
static double *
weigh_partners(Counting *counting, JoinSide sides[2], int upper, List *clauses)
{
	Evaluator test =
		evaluator_make((Node *) make_ands_explicit(clauses), sides[0].sample, sides[1].sample);
	double *sums = palloc0(sides[upper].sample->n * sizeof(double));
	double step = Max(count_pairs_to_test(sides) / MOST_PAIRS_TESTED, 1);
	double next = 0; /* the pair to test, counted from the first of the current row */
	int matching = 0;

	for (int i = 0, from = 0, to = 0; i < sides[0].n; i++)
	{
		find_partners(&sides[1], sides[0].rows[i].hash, &from, &to);
		while (next < to - from)
		{
			int pair[2] = {sides[0].rows[i].row, sides[1].rows[from + (int) next].row};
			NullableDatum passes = evaluate(&test, pair[0], pair[1]);

			/* In a self-join, a row that meets itself was sampled once, not twice. */
			bool is_one_row = sides[0].sample == sides[1].sample && pair[0] == pair[1];

			next += 1 + 2 * (step - 1) * next_uniform(&counting->random);
			if (passes.isnull || !DatumGetBool(passes.value))
				continue;
			sums[pair[upper]] += step * sides[!upper].weights[pair[!upper]] /
								 (is_one_row ? rows_unit(sides[0].sample) : 1);
			for (int s = 0; s < 2; s++)
				sides[s].matched = bms_add_member(sides[s].matched, pair[s]);
			matching++;
		}
		next -= to - from;
	}
	if (step > 1)
		counting->events = Min(counting->events, matching);
	return sums;
}

/* Multiplies the weights of the side "upper" by those of each row's partners. */
static void
join_sides(Counting *counting, JoinSide sides[2], int upper, List *clauses)
{
	double *sums;

	for (int s = 0; s < 2; s++)
		sort_by_keys(&sides[s], clauses, s + 1);
	sums = weigh_partners(counting, sides, upper, clauses);
	for (int row = 0; row < sides[upper].sample->n; row++)
		sides[upper].weights[row] *= sums[row];
	for (int s = 0; s < 2; s++)
	{
		if (sides[s].sample->n < sides[s].sample->table_rows)
			counting->events = Min(counting->events, bms_num_members(sides[s].matched));
		pfree(sides[s].rows);
	}
	pfree(sides[!upper].weights);
	pfree(sums);
}

/* "from" is the join that leads to the table, or NULL for the root. */
static JoinSide
weigh_table(Counting *counting, int table, const JoinUse *from)
{
	const Rows *sample = list_nth(counting->tree->rows, table);
	Matches matches =
		rows_matching(sample, ((TableUse *) list_nth(counting->tree->uses, table))->filters);
	JoinSide own = {sample, palloc0(sample->n * sizeof(double))};
	ListCell *cell;

	check_stack_depth();
	for (int i = 0; i < matches.n; i++)
		own.weights[matches.rows[i]] = rows_unit(sample);
	pfree(matches.rows);
	foreach(cell, counting->tree->joins)
	{
		const JoinUse *join = lfirst(cell);
		int upper = join->tables[1] == table;
		JoinSide sides[2];

		if (join == from || join->tables[upper] != table)
			continue;
		sides[upper] = own;
		sides[!upper] = weigh_table(counting, join->tables[!upper], join);
		join_sides(counting, sides, upper, join->clauses);
	}
	return own;
}

Count
count_joined(const JoinTree *tree)
{
	Counting counting = {tree, .events = INFINITY};
	JoinSide root = weigh_table(&counting, 0, NULL);
	double joined = 0;

	for (int row = 0; row < root.sample->n; row++)
		joined += root.weights[row];
	pfree(root.weights);
	return counting.events < LEAST_EVENTS ? (Count){joined, 0, INFINITY}
										  : count_with_noise(joined, counting.events);
}
