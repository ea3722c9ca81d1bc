/*
 * candidates.c
 *		Finding the column sets on which look-ups are estimated badly.
 *
 * Sets are tried from the smallest up, each with the help of those already taken.  A set is taken
 * if too many probes are estimated badly.  It wants a list if a rule alone does not mend that, or
 * would give many rows to combinations that have none.
 */
#include "spectrum/combinations/candidates.h"

#include "spectrum/blocks/kernels.h"
#include "spectrum/combinations/distinct.h"

#define NOISY_COUNT 5	/* in a sample */
#define FIRST_PROBES 64 /* if none of these is bad, the rest are not tried */
#define DECIDED_SHARE 0.7
#define MAX_TRIED_SETS 400

/* With more columns than this, a set of three or more is tried only if a part of it was taken. */
#define FEW_COLUMNS 8

/* An estimate is in error if it is off by more than both of these. */
typedef struct Error
{
	double factor;
	double rows;
} Error;

static const Error mild_error = {3, 0};
static const Error grave_error = {4, HARMLESS_ROWS};

typedef struct Search
{
	const Sample *sample;
	const Lanes *lanes;
	Probes *probes;
	uint32_t repeating;	  /* the columns that are not unique */
	uint32_t many_valued; /* those of them that blocks do not tally value by value */
	int tried;
	Candidates *found;
} Search;

static void
classify_columns(Search *search, const Axis *axes)
{
	search->repeating = repeating_columns(search->sample, axes);
	for (int c = 0; c < search->sample->ncolumns; c++)
		if (!axis_is_tallied(&axes[c]) || axes[c].rest_width > 0)
			search->many_valued |= search->repeating & UINT32_C(1) << c;
}

static void
map_probes(Search *search, const Axis *axes)
{
	for (int p = 0; p < NPROBES; p++)
		for (int c = 0; c < search->sample->ncolumns; c++)
		{
			Key key = probe_key(search->probes, p, c);
			Spans spans = axis_spans(&axes[c], (KeySet){1, &(KeyRange){key, key}});

			search->found->values[p][c] =
				(ProbeValue){spans, (float) (spans.width * sample_unit(search->sample)),
							 axis_knows_value(&axes[c], key)};
		}
}

static float
estimate_by_blocks(const Search *search, int probe, uint32_t columns)
{
	Spans spans[MAX_COLUMNS];
	float rows = INFINITY;

	for (uint32_t left = columns; left; left &= left - 1)
	{
		const ProbeValue *value = &search->found->values[probe][__builtin_ctz(left)];

		spans[__builtin_ctz(left)] = value->spans;
		rows = MIN_OF(rows, value->rows);
	}
	if (is_single_column(columns) || rows == 0)
		return rows;
	return fminf(rows, (float) kernels()->integrate_blocks(search->lanes, columns, spans, NULL));
}

static bool
exceeds(Error error, double estimate, double truth)
{
	double lesser = MAX_OF(MIN_OF(estimate, truth), 1);
	double greater = MAX_OF(estimate, truth);

	return greater > error.factor * lesser && greater > lesser + error.rows;
}

/* Whether the sample is too thin to say more of a probe than that it has few rows. */
static bool
is_in_the_noise(const Search *search, float estimate, float truth)
{
	return MAX_OF(estimate, truth) < NOISY_COUNT * (sample_unit(search->sample) - 1);
}

/*
 * How many of the first "n" probes are off by more than a factor, and by more than some rows. Those
 * that are in the noise are judged together, by their means.
 */
static int
count_errors(const Search *search, const float *estimates, const float *truths, int n, Error error)
{
	double noisy_estimates = 0;
	double noisy_truths = 0;
	int noisy = 0;
	int errors = 0;

	for (int p = 0; p < n; p++)
		if (is_in_the_noise(search, estimates[p], truths[p]))
		{
			noisy_estimates += MAX_OF(estimates[p], 1);
			noisy_truths += truths[p];
			noisy++;
		}
		else
			errors += exceeds(error, estimates[p], truths[p]);
	if (noisy > 0 && exceeds(error, noisy_estimates / noisy, noisy_truths / noisy))
		errors += noisy;
	return errors;
}

static bool
has_many_errors(const Search *search, const Candidate *candidate, Error error)
{
	return count_errors(search, candidate->estimate, candidate->truth, NPROBES, error) >
		   MANY_PROBES;
}

/* Looks up the probes from "first" up to "end", in the sample and in the blocks. */
static void
look_up_probes(Search *search, Candidate *candidate, int first, int end)
{
	for (int p = first; p < end; p++)
	{
		candidate->matches[p] = probe_matches(search->probes, p, candidate->set.columns);
		candidate->by_blocks[p] = estimate_by_blocks(search, p, candidate->set.columns);
	}
	matches_to_rows(search->sample, candidate->matches, end, candidate->truth);
}

static bool
is_estimated_badly(Search *search, Candidate *candidate)
{
	/* The one column of a statistic has nothing else to spend its bytes on. */
	bool always = search->sample->ncolumns == 1;

	look_up_probes(search, candidate, 0, FIRST_PROBES);
	if (!always &&
		count_errors(search, candidate->by_blocks, candidate->truth, FIRST_PROBES, mild_error) == 0)
		return false;
	look_up_probes(search, candidate, FIRST_PROBES, NPROBES);
	candidate_start(search->found, search->found->n, candidate);
	return always || has_many_errors(search, candidate, mild_error);
}

/* Whether the rule gives many probes rows that would do harm to a combination that has none. */
static bool
rule_is_bold(const Candidate *candidate, const float *without_rule)
{
	int bold = 0;

	for (int p = 0; p < NPROBES; p++)
		bold +=
			candidate->estimate[p] > HARMLESS_ROWS && candidate->estimate[p] > 2 * without_rule[p];
	return bold > MANY_PROBES;
}

/* Fits a rule without a list, and judges what is left for a list to do. */
static ListNeed
judge_need(const Search *search, Candidate *candidate)
{
	const Candidates *found = search->found;
	float without_rule[NPROBES];

	memcpy(without_rule, candidate->estimate, sizeof without_rule);
	candidate_fit_rule(found, found->n, candidate);
	if (rule_is_bold(candidate, without_rule) && !candidate_is_guarded(found, found->n, candidate))
		return LIST_TO_REFUTE;
	if (has_many_errors(search, candidate, grave_error))
		return LIST_TO_MEND;
	if (is_single_column(candidate->set.columns) || has_many_errors(search, candidate, mild_error))
		return LIST_IF_ROOM;
	return NO_LIST;
}

/* Until the bytes are shared out, a list that is needed is taken to have all that matters. */
static void
assume_list(const Candidates *found, Candidate *candidate)
{
	candidate->set.most_rows = HARMLESS_ROWS;
	for (int p = 0; p < NPROBES; p++)
		candidate->listed[p] = candidate->truth[p] > HARMLESS_ROWS;
	candidate_fit_rule(found, found->n, candidate);
}

/* Whether the rows that match a probe nearly always agree with it in another column too. */
static bool
decides_column(Search *search, const Candidate *candidate, int column)
{
	uint32_t wider = candidate->set.columns | UINT32_C(1) << column;
	double agreeing = 0;
	int matched = 0;

	for (int p = 0; p < FIRST_PROBES; p++)
		if (candidate->matches[p].elsewhere > 0)
		{
			agreeing +=
				probe_matches(search->probes, p, wider).elsewhere / candidate->matches[p].elsewhere;
			matched++;
		}
	return matched >= FIRST_PROBES / 4 && agreeing >= DECIDED_SHARE * matched;
}

/* A number or a time that the set decides, on which queries may put ranges; or -1. */
static int
find_dependent(Search *search, const Candidate *candidate)
{
	for (uint32_t left = search->repeating & ~candidate->set.columns; left; left &= left - 1)
		if (search->sample->families[__builtin_ctz(left)] > 0 &&
			decides_column(search, candidate, __builtin_ctz(left)))
			return __builtin_ctz(left);
	return -1;
}

static void
try_set(Search *search, uint32_t columns)
{
	Candidates *found = search->found;
	Candidate *candidate = &found->items[found->n];

	host_poll();
	search->tried++;
	*candidate =
		(Candidate){.set = {.columns = columns, .most_rows = (double) MAX_ROWS}, .dependent = -1};
	if (!is_estimated_badly(search, candidate))
		return;
	candidate->need = judge_need(search, candidate);
	if (candidate->need >= LIST_TO_MEND)
	{
		assume_list(found, candidate);
		candidate->dependent = find_dependent(search, candidate);
	}
	for (int p = 0; p < NPROBES; p++)
		candidate->lift += log(candidate->truth[p] / MAX_OF(candidate->by_blocks[p], 0.01));
	found->n++;
}

static bool
is_worth_trying(const Search *search, uint32_t columns)
{
	const Candidates *found = search->found;

	if (!columns_within(columns, search->repeating) || !(columns & search->many_valued) ||
		found->n == MAX_COLUMN_SETS || search->tried == MAX_TRIED_SETS)
		return false;
	if (__builtin_popcount(columns) <= 2 || __builtin_popcount(search->repeating) <= FEW_COLUMNS)
		return true;
	for (const Candidate *part = found->items; part < found->items + found->n; part++)
		if (columns_within(part->set.columns, columns) &&
			is_single_column(columns ^ part->set.columns))
			return true;
	return false;
}

/* Of two sets of one size that suit a query, the one that corrects the blocks more comes last. */
static void
sort_by_lift(Candidate *items, int n)
{
	for (int i = 1; i < n; i++)
		for (int j = i; j > 0 && items[j].lift < items[j - 1].lift; j--)
		{
			Candidate moved = items[j];

			items[j] = items[j - 1];
			items[j - 1] = moved;
		}
}

/* The blocks must have been fitted to the sample. */
Candidates *
candidates_find(const Sample *sample, const Lanes *lanes)
{
	Search search = {.sample = sample, .lanes = lanes, .found = NEW_ZEROED(Candidates, 1)};
	Candidates *found = search.found;

	classify_columns(&search, lanes->blocks->axes);
	if (search.many_valued == 0)
		return found;
	search.probes = probes_new(sample, search.repeating);
	map_probes(&search, lanes->blocks->axes);
	for (int size = 1; size <= sample->ncolumns; size++)
	{
		int first = found->n;

		for (uint32_t columns = 1; columns <= search.repeating; columns++)
			if (__builtin_popcount(columns) == size && is_worth_trying(&search, columns))
				try_set(&search, columns);
		sort_by_lift(found->items + first, found->n - first);
	}
	probes_free(search.probes);
	return found;
}
