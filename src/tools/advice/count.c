/*
 * count.c
 *		The true rows of a filter or a join, as far as samples tell.
 *
 * A count in a sample has noise, and a candidate that was fitted to the same sample shares it.  So
 * each count comes with bounds, and an estimate is wrong only by how far it is outside them.
 */
#include "tools/advice/count.h"

#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"

#include "catalog/types.h"
#include "tools/advice/values.h"
#include "tools/trial.h"

/* Added to both sides of a ratio, since 2 rows for 6 do not make a plan slow. */
#define HARMLESS_ROWS 10

/* A sample with no match allows for this many. */
#define UNSEEN_MATCHES 3

/* A count of this many is within a tenth or so. */
#define ENOUGH_MATCHES 500

#define MOST_PAIRS_TESTED 2000000

/* A join's sampled side must have this many matching rows to say anything. */
#define LEAST_JOINED_ROWS 5

/* The rows of one side of a join that pass its filters, sorted by a hash of their join keys. */
typedef struct HashedRow
{
	uint64 hash;
	int row;
} HashedRow;

typedef struct JoinSide
{
	int n;
	HashedRow *rows;
	Bitmapset *matched;
} JoinSide;

/* The bounds are two standard deviations away, for a count that rests on this many chance events.
 */
static Count
count_with_noise(double rows, double events)
{
	double spread = events > 0 ? 1 / sqrt(events) : 0;

	return (Count){rows, rows * (1 - spread) * (1 - spread), rows * (1 + spread) * (1 + spread)};
}

static int
compare_origins(const void *a, const void *b)
{
	return memcmp(a, b, sizeof(RowOrigin));
}

/* Rows on one page were read or skipped together, so they are one chance event. */
static int
count_pages(const Rows *rows, const int *matches, int n)
{
	RowOrigin *origins = palloc(n * sizeof(RowOrigin));
	int pages = 0;

	for (int i = 0; i < n; i++)
		origins[i] = rows->origins[matches[i]];
	qsort(origins, n, sizeof(RowOrigin), compare_origins);
	for (int i = 0; i < n; i++)
		pages += i == 0 || compare_origins(&origins[i - 1], &origins[i]) != 0;
	pfree(origins);
	return pages;
}

/*
 * "drawn_from" is the row that the filters' values were invented from, or -1.  Its match is no
 * chance event.  Invented filters come by the dozen, so they are counted less exactly.
 */
Count
count_filtered(const Rows *rows, List *filters, int drawn_from)
{
	Matches matches = rows_matching(rows, filters, drawn_from >= 0 ? ENOUGH_MATCHES : rows->n);
	double unit = rows->table_rows / Max(matches.tested, 1);
	double unseen = rows->skips_pages ? Max(rows->table_rows / MOST_PAGES_READ, unit) : unit;
	int events = rows->skips_pages ? count_pages(rows, matches.rows, matches.n) : matches.n;
	int certain = 0;
	Count count;

	for (int i = 0; i < matches.n; i++)
		certain |= matches.rows[i] == drawn_from;
	pfree(matches.rows);
	if (matches.tested == rows->table_rows)
		return (Count){matches.n, matches.n, matches.n};
	count = count_with_noise((matches.n - certain) * unit, events - certain);
	return (Count){count.likely + certain, events > certain ? count.least + certain : certain,
				   count.most + certain + UNSEEN_MATCHES * unseen};
}

/* One side's operand of an equality whose equal values have equal keys; or NULL. */
static Node *
join_key(Node *clause, int varno)
{
	List *operands = is_equality(clause) ? ((OpExpr *) clause)->args : NIL;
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
hash_key(JoinSide *side, const Rows *rows, Node *key)
{
	Evaluator evaluator = evaluator_make(key, rows, NULL);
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

static JoinSide
make_side(const Rows *rows, List *filters, List *clauses, int varno)
{
	Matches matches = rows_matching(rows, filters, rows->n);
	JoinSide side = {.n = matches.n};
	ListCell *cell;

	side.rows = palloc(side.n * sizeof(HashedRow));
	for (int i = 0; i < side.n; i++)
		side.rows[i] = (HashedRow){0, matches.rows[i]};
	foreach(cell, clauses)
		if (join_key(lfirst(cell), varno))
			hash_key(&side, rows, join_key(lfirst(cell), varno));
	qsort(side.rows, side.n, sizeof(HashedRow), compare_hashes);
	return side;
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

/* Tests one pair in "step", at random.  Returns the rows that the matching pairs stand for. */
static double
test_pairs(JoinSide sides[2], const Evaluator *test, double step, double *matching)
{
	const Rows *const *rows = test->rows;
	uint64 random = 0;
	double joined = 0;
	double next = 0;

	for (int i = 0, from = 0, to = 0; i < sides[0].n; i++, next -= to - from)
		for (find_partners(&sides[1], sides[0].rows[i].hash, &from, &to); next < to - from;
			 next += 1 + 2 * (step - 1) * next_uniform(&random))
		{
			int first = sides[0].rows[i].row;
			int second = sides[1].rows[from + (int) next].row;
			NullableDatum passes = evaluate(test, first, second);
			bool is_one_row = rows[0] == rows[1] && first == second;

			if (passes.isnull || !DatumGetBool(passes.value))
				continue;
			joined += step * rows_unit(rows[0]) * (is_one_row ? 1 : rows_unit(rows[1]));
			sides[0].matched = bms_add_member(sides[0].matched, first);
			sides[1].matched = bms_add_member(sides[1].matched, second);
			++*matching;
		}
	return joined;
}

/* Of an inner join.  Both tables' filters are on range table entry 1. */
Count
count_joined(const Rows *const rows[2], List *const filters[2], List *clauses)
{
	JoinSide sides[2] = {make_side(rows[0], filters[0], clauses, 1),
						 make_side(rows[1], filters[1], clauses, 2)};
	Evaluator test = evaluator_make((Node *) make_ands_explicit(clauses), rows[0], rows[1]);
	double step = Max(count_pairs_to_test(sides) / MOST_PAIRS_TESTED, 1);
	double matching = 0;
	double joined = test_pairs(sides, &test, step, &matching);
	double events = step > 1 ? matching : INFINITY;

	for (int s = 0; s < 2; s++)
		if (rows[s]->n < rows[s]->table_rows)
			events = Min(events, bms_num_members(sides[s].matched));
	return events < LEAST_JOINED_ROWS ? (Count){joined, 0, INFINITY}
									  : count_with_noise(joined, events);
}

/* The factor by which an estimate is certainly off, and which matters: 1 or more. */
double
count_distance(Count count, double estimate)
{
	double ratio =
		(estimate + HARMLESS_ROWS) / (CLAMP(estimate, count.least, count.most) + HARMLESS_ROWS);

	return Max(ratio, 1 / ratio);
}

/* Where the bounds are far apart, the estimate gets the benefit of the doubt. */
double
count_q_error(Count count, double estimate)
{
	return q_error(estimate, count.most <= 4 * count.least
								 ? count.likely
								 : CLAMP(estimate, count.least, count.most));
}
