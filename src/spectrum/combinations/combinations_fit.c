/*
 * combinations_fit.c
 *		Fitting a spectrum's column sets: finding them, sharing out the bytes, and fitting rules.
 */
#include "spectrum/combinations/combinations_fit.h"

#include "spectrum/combinations/list_fit.h"
#include "spectrum/space/priority_queue.h"

#define SET_BYTES 14				/* at most, with an empty list */
#define LEAST_BYTES_WITH_POSITION 2 /* for an entry */
#define MAX_LISTS 16
#define LEAST_LIST_BYTES 64

typedef struct Fitter
{
	const Sample *sample;
	const Axis *axes;
	const DistinctCounts *distinct;
	Candidates *candidates;
	int nlists;
	size_t used;					/* bytes */
	bool complete[MAX_COLUMN_SETS]; /* the list has next to all rows */
} Fitter;

/* The candidates with the given need for which there are lists and bytes left, small sets first. */
static int
select_candidates(const Fitter *fitter, ListNeed need, size_t bytes, int *selected)
{
	int most = (int) MIN_OF((size_t) MAX_LISTS - fitter->nlists, bytes / LEAST_LIST_BYTES);
	int n = 0;

	for (int i = 0; i < fitter->candidates->n && n < most; i++)
		if (fitter->candidates->items[i].need == need)
			selected[n++] = i;
	return n;
}

/* Lets a list keep positions if it is short enough to afford them within its share of the bytes. */
static void
offer_positions(const Fitter *fitter, Candidate *candidate, size_t bytes)
{
	double mean_rows = distinct_mean_rows(fitter->distinct, candidate->set.columns);

	if (candidate->dependent < 0 ||
		(double) fitter->sample->table_rows * LEAST_BYTES_WITH_POSITION >
			(double) bytes * mean_rows)
		return;
	candidate->set.dependent = candidate->dependent;
	candidate->set.list.position_bits = POSITION_BITS;
}

/*
 * Makes the lists of one need, using bytes up to a limit.  They get equal shares.  Short lists go
 * first, and leave what they do not need to the others.
 */
static void
fit_lists(Fitter *fitter, ListNeed need, size_t limit)
{
	size_t bytes = limit - MIN_OF(fitter->used, limit);
	int selected[MAX_LISTS];
	int n = select_candidates(fitter, need, bytes, selected);
	Census censuses[MAX_LISTS];
	Queue queue = queue_new(MAX_LISTS);

	for (int i = 0; i < n; i++)
	{
		Candidate *candidate = &fitter->candidates->items[selected[i]];

		offer_positions(fitter, candidate, bytes / MAX_OF(n - 1, 1));
		censuses[i] = census_take(fitter->sample, fitter->axes, candidate, bytes);
		queue_push(&queue, -census_entries_wanted(&censuses[i]), i);
	}
	for (int left = n; left > 0; left--)
	{
		int i = queue_pop(&queue);
		Candidate *candidate = &fitter->candidates->items[selected[i]];

		fitter->complete[selected[i]] = list_fit(candidate, &censuses[i], bytes / left,
												 need == LIST_TO_REFUTE ? bytes : bytes / left);
		fitter->used += candidate->set.list_bytes;
		fitter->nlists++;
		bytes -= MIN_OF(candidate->set.list_bytes, bytes);
		host_free(censuses[i].ranked);
	}
}

/* Undoes the assumption that the candidate would get a list. */
static void
go_without_list(Candidate *candidate)
{
	candidate->set.most_rows = (double) MAX_ROWS;
	memset(candidate->listed, 0, sizeof candidate->listed);
}

/* Values with a knot are as good as listed. */
static void
mark_knots(const Candidates *candidates, Candidate *candidate)
{
	uint32_t columns = candidate->set.columns;

	for (int p = 0; is_single_column(columns) && p < NPROBES; p++)
		candidate->listed[p] |= candidates->values[p][__builtin_ctz(columns)].has_knot;
}

/*
 * Uses "free_bytes" as it likes, and up to "most_bytes" for lists that are needed.  The blocks must
 * have been fitted to the sample.
 */
Combinations
combinations_fit(const Sample *sample, const Lanes *lanes, const DistinctCounts *distinct,
				 size_t free_bytes, size_t most_bytes)
{
	Candidates *candidates = candidates_find(sample, lanes);
	int n = (int) MIN_OF((size_t) candidates->n, most_bytes / (4 * SET_BYTES));
	Combinations combinations = {.sets = NEW_ARRAY(ColumnSet, n)};
	Fitter fitter = {sample, lanes->blocks->axes, distinct, candidates,
					 .used = (size_t) n * SET_BYTES};

	candidates->n = n;
	fit_lists(&fitter, LIST_TO_REFUTE, most_bytes);
	fit_lists(&fitter, LIST_TO_MEND, most_bytes);
	fit_lists(&fitter, LIST_IF_ROOM, free_bytes);
	for (int i = 0; i < n; i++)
	{
		Candidate *candidate = &candidates->items[combinations.n];
		ColumnSet *set = &candidate->set;

		/* Sets that turn out to change nothing are dropped, and the later ones move up. */
		memmove(candidate, &candidates->items[i], sizeof(Candidate));
		if (!set_has_list(set))
			go_without_list(candidate);
		mark_knots(candidates, candidate);
		candidate_fit_rule(candidates, combinations.n, candidate);
		if (fitter.complete[i])
			set->least_rows = set->degree = 0;
		if (set_has_list(set) || set->least_rows > 0 || set->degree > 0)
			combinations.sets[combinations.n++] = *set;
	}
	host_free(candidates);
	return combinations;
}
