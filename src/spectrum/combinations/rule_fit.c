/*
 * rule_fit.c
 *		Fitting a column set's rule for unlisted combinations to the probes.
 *
 * This works out for the probes what spectrum/lookups.c will for a query.
 */
#include "spectrum/combinations/candidates.h"

#define FAR_BELOW 4.0F
#define MUCH_BETTER 1.5F
#define CLEARLY_BETTER 0.95F /* than a more modest rule */

/* What the rule starts from for one probe.  While the rule is being fitted, all are logarithms. */
typedef struct Case
{
	float prior;  /* the estimate without this set */
	float rarest; /* the rows of the rarest value or listed part */
	float most;
	float truth;
} Case;

/* The blocks' estimate, corrected by the best of the earlier sets that lie within this one. */
static float
prior_estimate(const Candidates *earlier, int nearlier, const Candidate *candidate, int probe)
{
	for (int i = nearlier - 1; i >= 0; i--)
	{
		const Candidate *subset = &earlier->items[i];

		if (columns_within(subset->set.columns, candidate->set.columns))
			return subset->by_blocks[probe] > 0
					   ? candidate->by_blocks[probe] * subset->estimate[probe] /
							 subset->by_blocks[probe]
					   : 0;
	}
	return candidate->by_blocks[probe];
}

/* Sets the estimates to what they are without the candidate. */
void
candidate_start(const Candidates *earlier, int nearlier, Candidate *candidate)
{
	for (int p = 0; p < NPROBES; p++)
		candidate->estimate[p] = prior_estimate(earlier, nearlier, candidate, p);
}

/* One that it has, or is assumed to get. */
static bool
has_list(const Candidate *candidate)
{
	return candidate->set.most_rows < (double) MAX_ROWS;
}

static Case
describe_case(const Candidates *earlier, int nearlier, const Candidate *candidate, int probe)
{
	uint32_t columns = candidate->set.columns;
	float parts[MAX_COLUMNS];
	Case c = {.prior = prior_estimate(earlier, nearlier, candidate, probe),
			  .most = (float) candidate->set.most_rows,
			  .truth = candidate->truth[probe]};

	for (uint32_t left = columns; left; left &= left - 1)
	{
		const ProbeValue *value = &earlier->values[probe][__builtin_ctz(left)];

		parts[__builtin_ctz(left)] = value->rows;
		if (value->has_knot)
			c.most = MIN_OF(c.most, value->rows);
	}
	for (const Candidate *subset = earlier->items; subset < earlier->items + nearlier; subset++)
	{
		if (!has_list(subset) || !columns_within(subset->set.columns, columns))
			continue;
		c.most = MIN_OF(c.most, subset->listed[probe] ? subset->estimate[probe]
													  : (float) subset->set.most_rows);
		if (subset->listed[probe] && is_single_column(subset->set.columns))
			parts[__builtin_ctz(subset->set.columns)] = subset->estimate[probe];
	}
	c.rarest = c.most;
	for (uint32_t left = columns; left; left &= left - 1)
		c.rarest = MIN_OF(c.rarest, parts[__builtin_ctz(left)]);
	return c;
}

/* The planner takes any estimate as at least one row. */
static float
log_rows(double rows)
{
	return logf((float) MAX_OF(rows, 1));
}

/* How a rule does on some cases. */
typedef struct Score
{
	float loss;	 /* the sum of the squared logarithms of the q-errors */
	int too_low; /* estimates that are far below the truth */
} Score;

static Score
score_rule(const Case *cases, int n, double least_rows, double degree)
{
	float log_least = log_rows(least_rows);
	float log_degree = degree > 0 ? logf((float) degree) : -INFINITY;
	Score score = {0};

	for (const Case *c = cases; c < cases + n; c++)
	{
		float guess = MAX_OF(log_least, log_degree + c->rarest);
		float error = MIN_OF(MAX_OF(guess, c->prior), c->most) - c->truth;

		score.loss += error * error;
		score.too_low += error < -logf(FAR_BELOW);
	}
	return score;
}

/* Takes the best rule within some limits, if its loss is clearly below the given one. */
static Score
search_rules(ColumnSet *set, const Case *cases, int n, double most_least_rows, int degree_steps,
			 Score best)
{
	for (int level = 0; level_to_rows(level) <= most_least_rows; level += level < 10 ? 1 : 2)
		for (int step = 0; step <= degree_steps; step++)
		{
			Score score = score_rule(cases, n, level_to_rows(level), degree_of_step(step));

			if (score.loss < CLEARLY_BETTER * best.loss)
			{
				best = score;
				set->least_rows = level_to_rows(level);
				set->degree = degree_of_step(step);
			}
		}
	return best;
}

/*
 * A rule also raises the estimates of combinations that do not exist, which the probes do not show.
 * So it guesses no more than a harmless number of rows, unless that leaves many probes far too low
 * and a bolder rule does much better.  A rare value of a single column never gets more.
 */
static void
choose_rule(ColumnSet *set, const Case *cases, int n, double largest, bool guarded)
{
	Score modest =
		search_rules(set, cases, n, MIN_OF(largest, HARMLESS_ROWS), 0, (Score){.loss = INFINITY});

	if (is_single_column(set->columns) || (!guarded && modest.too_low <= MANY_PROBES))
		return;
	modest.loss /= MUCH_BETTER;
	search_rules(set, cases, n, MIN_OF(largest, (double) MAX_ROWS / 2), DEGREE_STEPS, modest);
}

/* Fits the rule to the probes that are not listed, and sets every probe's estimate. */
void
candidate_fit_rule(const Candidates *earlier, int nearlier, Candidate *candidate)
{
	ColumnSet *set = &candidate->set;
	Case cases[NPROBES];
	Case logs[NPROBES];
	int n = 0;
	double largest = 0;

	for (int p = 0; p < NPROBES; p++)
	{
		Case c = cases[p] = describe_case(earlier, nearlier, candidate, p);

		if (candidate->listed[p])
			continue;
		largest = MAX_OF(largest, c.truth);
		logs[n++] =
			(Case){log_rows(c.prior), log_rows(c.rarest), log_rows(c.most), log_rows(c.truth)};
	}

	choose_rule(set, logs, n, largest, candidate_is_guarded(earlier, nearlier, candidate));

	for (int p = 0; p < NPROBES; p++)
	{
		double guess = MAX_OF(set->least_rows, set->degree * cases[p].rarest);

		candidate->estimate[p] = candidate->listed[p]
									 ? cases[p].truth
									 : (float) MIN_OF(MAX_OF(guess, cases[p].prior), cases[p].most);
	}
}

/* Whether each column is in a part with a closed list, which refutes most combinations that have no
 * rows. */
bool
candidate_is_guarded(const Candidates *earlier, int nearlier, const Candidate *candidate)
{
	uint32_t guarded = 0;

	for (const Candidate *subset = earlier->items; subset < earlier->items + nearlier; subset++)
		if (subset->set.most_rows <= HARMLESS_ROWS && !is_single_column(subset->set.columns) &&
			columns_within(subset->set.columns, candidate->set.columns))
			guarded |= subset->set.columns;
	return guarded == candidate->set.columns;
}
