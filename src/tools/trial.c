/*
 * trial.c
 *		Making up predicates from a table's own values, and counting and estimating them.
 *
 * A predicate is centred on a random row.  It filters two or more columns: a category to that row's
 * value, anything else to between 2% and all of the rows around it.  A start and end pair is as
 * often asked about an instant, and a shape always about a window.
 */
#include "tools/trial.h"

#include "utils/builtins.h"
#include "utils/memutils.h"

#include "build/sampler.h"
#include "planner/probe.h"
#include "postgis/shape_keys.h"
#include "server/host.h"

#define NARROWEST 0.02
#define TRIES_EACH 10

/* Fewer sample rows than this say too little about a larger table. */
#define LEAST_SAMPLED 10

typedef struct Maker
{
	const Drawn *drawn;
	const ColumnGroup *group;
	uint64 random;
	int *sorted[MAX_COLUMNS]; /* the witnesses that can be bounds, in the order of their keys */
	int nsorted[MAX_COLUMNS];
	int *rows;
	StringInfoData text;
	Box box;
	const DrawnColumn *shape; /* the first part of the one that must overlap the window, or NULL */
	ShapeWindow window;
} Maker;

Sample
group_sample(const Drawn *drawn, const ColumnGroup *group)
{
	Column columns[MAX_COLUMNS];
	Sample sample;

	for (int c = 0; c < group->ncolumns; c++)
		columns[c] = group->columns[c]->column;
	sample_start(&sample, columns, group->ncolumns);
	for (int c = 0; c < group->ncolumns; c++)
		sample.columns[c] = group->columns[c]->keys;
	sample.n = drawn->n;
	sample.table_rows = (int64) drawn->table_rows;
	return sample;
}

void
group_find_pairs(const Drawn *drawn, ColumnGroup *group)
{
	Sample sample = group_sample(drawn, group);

	group->npairs = pairs_find(&sample, NULL, 0, group->pairs);
}

static int
compare_witnesses(const void *a, const void *b, void *keys)
{
	Key first = ((Key *) keys)[*(const int *) a];
	Key second = ((Key *) keys)[*(const int *) b];

	return (first > second) - (first < second);
}

/* Rows are counted by their keys, so a range needs those to be in the order of the values. */
static bool
is_ranged(const DrawnColumn *column, Key key)
{
	KeyRange around = key_uncertainty(column->column.type.scale, key);

	return scale_has_distance(column->column.type.scale) && around.lo == around.hi;
}

static void
sort_witnesses(Maker *maker, int c)
{
	const DrawnColumn *column = maker->group->columns[c];

	maker->sorted[c] = palloc(maker->drawn->nwitnesses * sizeof(int));
	for (int w = 0; w < maker->drawn->nwitnesses; w++)
		if (column->witness_texts[w] && is_ranged(column, column->witness_keys[w]))
			maker->sorted[c][maker->nsorted[c]++] = w;
	qsort_arg(maker->sorted[c], maker->nsorted[c], sizeof(int), compare_witnesses,
			  column->witness_keys);
}

static int
choose(Maker *maker, int among)
{
	return (int) (next_uniform(&maker->random) * among);
}

static void
add_filter(Maker *maker, int c, const char *test, const char *value, KeySet set)
{
	appendStringInfo(&maker->text, "%s%s %s %s", maker->text.len > 0 ? " AND " : "",
					 maker->group->columns[c]->sql, test,
					 value ? quote_literal_cstr(value) : "NULL");
	box_restrict(&maker->box, c, set);
}

static double
witness_part(const DrawnColumn *shape, ShapeKey part, int witness)
{
	Key key = shape[part].witness_keys[witness];

	return key_is_finite(key) ? key_to_double(KEYS_REAL, key) : NAN;
}

/* Half the side of a square around one witness that holds a random share of them. */
static double
choose_reach(Maker *maker, const DrawnColumn *shape, double x, double y)
{
	double *distances = palloc(maker->drawn->nwitnesses * sizeof(double));
	int n = 0;
	double reach;

	for (int w = 0; w < maker->drawn->nwitnesses; w++)
		if (key_is_finite(shape->witness_keys[w]))
			distances[n++] = fmax(fabs(witness_part(shape, SHAPE_X, w) - x),
								  fabs(witness_part(shape, SHAPE_Y, w) - y));
	reach = quantile_of(distances, n, pow(NARROWEST, 2 * next_uniform(&maker->random)));
	pfree(distances);
	return reach;
}

/* The box gets the middles of those shapes in the window that are as large as the centre's. */
static void
filter_window(Maker *maker, const DrawnColumn *shape, int centre)
{
	double x = witness_part(shape, SHAPE_X, centre);
	double y = witness_part(shape, SHAPE_Y, centre);
	double reach;

	if (maker->shape || isnan(x))
		return;
	reach = choose_reach(maker, shape, x, y);
	maker->shape = shape;
	maker->window = window_around(column_source(&shape->column), shape->sql, x, y, reach);
	appendStringInfo(&maker->text, "%s%s", maker->text.len > 0 ? " AND " : "", maker->window.test);
	reach += witness_part(shape, SHAPE_SIZE, centre);
	for (int c = 0; c < maker->group->ncolumns; c++)
	{
		const DrawnColumn *part = maker->group->columns[c];
		double along = part == shape ? x : y;

		if (part == shape || part == &shape[SHAPE_Y])
			box_restrict(&maker->box, c,
						 keyset_range(key_from_real(along - reach), key_from_real(along + reach)));
	}
}

static void
filter_around(Maker *maker, int c, int centre)
{
	const DrawnColumn *column = maker->group->columns[c];
	Key key = column->witness_keys[centre];
	int reach = (int) (pow(NARROWEST, next_uniform(&maker->random)) * maker->nsorted[c] / 2);
	int rank = 0;
	int first;
	int last;

	if (column_is_of_shape(&column->column))
		filter_window(maker, column - (column->column.part - PART_SHAPE_X), centre);
	else if (key == KEY_NULL)
		add_filter(maker, c, "IS", NULL, keyset_null);
	else if (column->witness_texts[centre] && !is_ranged(column, key))
		add_filter(maker, c, "=", column->witness_texts[centre], keyset_range(key, key));
	else if (column->witness_texts[centre])
	{
		while (maker->sorted[c][rank] != centre)
			rank++;
		first = maker->sorted[c][Max(rank - reach, 0)];
		last = maker->sorted[c][Min(rank + reach, maker->nsorted[c] - 1)];
		add_filter(maker, c, ">=", column->witness_texts[first],
				   keyset_range(column->witness_keys[first], KEY_NAN));
		add_filter(maker, c, "<=", column->witness_texts[last],
				   keyset_range(KEY_NEG_INF, column->witness_keys[last]));
	}
}

static void
filter_instant(Maker *maker, Link pair, int centre)
{
	const DrawnColumn *start = maker->group->columns[pair.start];

	if (start->witness_texts[centre] == NULL || !is_ranged(start, start->witness_keys[centre]) ||
		start->column.type.base != maker->group->columns[pair.end]->column.type.base)
		return;
	add_filter(maker, pair.start, "<=", start->witness_texts[centre],
			   keyset_range(KEY_NEG_INF, start->witness_keys[centre]));
	add_filter(maker, pair.end, ">=", start->witness_texts[centre],
			   keyset_range(start->witness_keys[centre], KEY_NAN));
}

static void
make_predicate(Maker *maker)
{
	const ColumnGroup *group = maker->group;
	int centre = choose(maker, maker->drawn->nwitnesses);
	int wanted = 2 + choose(maker, group->ncolumns - 1);

	resetStringInfo(&maker->text);
	maker->box.slots = 0;
	maker->shape = NULL;
	if (group->npairs > 0 && choose(maker, 2 + group->ncolumns / 2) == 0)
	{
		filter_instant(maker, group->pairs[choose(maker, group->npairs)].link, centre);
		return;
	}
	for (int c = 0; c < group->ncolumns; c++)
		if (choose(maker, group->ncolumns - c) < wanted)
		{
			filter_around(maker, c, centre);
			wanted--;
		}
}

static int
count_rows(Maker *maker)
{
	int n = maker->drawn->n;
	bool first = maker->shape == NULL;

	if (maker->shape)
	{
		n = 0;
		for (int row = 0; row < maker->drawn->n; row++)
			if (window_overlaps(&maker->window, &maker->shape->boxes[row]))
				maker->rows[n++] = row;
	}
	for (int c = 0; c < maker->group->ncolumns; c++)
	{
		const Key *keys = maker->group->columns[c]->keys;
		KeyRange range;
		int kept = 0;

		if (!(maker->box.slots & SLOT_BIT(c)) ||
			column_is_of_shape(&maker->group->columns[c]->column))
			continue;
		range = maker->box.sets[c].ranges[0];
		for (int i = 0; i < n; i++)
		{
			int row = first ? i : maker->rows[i];

			maker->rows[kept] = row;
			kept += (keys[row] >= range.lo) & (keys[row] <= range.hi);
		}
		n = kept;
		first = false;
	}
	return n;
}

static Trial *
make_trial(Maker *maker, int sampled)
{
	MemoryContext planning =
		AllocSetContextCreate(CurrentMemoryContext, "dctsel trial", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller = MemoryContextSwitchTo(planning);
	Probe probe = probe_predicate(maker->drawn->table, maker->text.data);
	Trial *trial;

	MemoryContextSwitchTo(caller);
	MemoryContextDelete(planning);
	trial = palloc(sizeof(Trial));
	*trial = (Trial){pstrdup(maker->text.data), maker->box,
					 rint(sampled * maker->drawn->table_rows / maker->drawn->n), probe.stock_rows,
					 probe.rows};
	return trial;
}

/* Up to "count" Trials, the same ones each time for the same sample. */
List *
run_trials(const Drawn *drawn, const ColumnGroup *group, int count)
{
	Maker maker = {.drawn = drawn, .group = group, .rows = palloc(drawn->n * sizeof(int))};
	List *trials = NIL;

	initStringInfo(&maker.text);
	for (int c = 0; c < group->ncolumns; c++)
		sort_witnesses(&maker, c);
	for (int tries = 0; drawn->n > 0 && tries < count * TRIES_EACH && list_length(trials) < count;
		 tries++)
	{
		int sampled;

		host_poll();
		make_predicate(&maker);
		sampled = count_rows(&maker);
		if (maker.box.slots != 0 && (drawn->n == drawn->table_rows || sampled >= LEAST_SAMPLED))
			trials = lappend(trials, make_trial(&maker, sampled));
	}
	pfree(maker.rows);
	return trials;
}

double
q_error(double estimate, double truth)
{
	double ratio = Max(rint(estimate), 1) / Max(truth, 1);

	return rint(Max(ratio, 1 / ratio) * 100) / 100;
}

static int
compare_doubles(const void *a, const void *b)
{
	return (*(const double *) a > *(const double *) b) -
		   (*(const double *) a < *(const double *) b);
}

void
sort_numbers(double *numbers, int n)
{
	qsort(numbers, n, sizeof(double), compare_doubles);
}

/* Sorts the numbers, of which there must be one. */
double
quantile_of(double *numbers, int n, double share)
{
	sort_numbers(numbers, n);
	return numbers[(int) ceil(share * n) - 1];
}

/* There must be a trial. */
double
error_quantile(List *trials, bool of_stock, double share)
{
	int n = list_length(trials);
	double *errors = palloc(n * sizeof(double));

	for (int i = 0; i < n; i++)
	{
		const Trial *trial = list_nth(trials, i);

		errors[i] = q_error(of_stock ? trial->stock : trial->estimate, trial->truth);
	}
	return quantile_of(errors, n, share);
}
