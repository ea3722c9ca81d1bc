/*
 * recount.c
 *		Counting rows into the lists of combinations.
 *
 * Each list gets a hash table of the change in each fingerprint's rows.  The listed fingerprints
 * are entered first.  Others are entered while there is room, and are listed afterwards if they
 * have gained more rows than the list allows to a combination that it leaves out.
 */
#include "spectrum/combinations/recount.h"

#define SPARE_SLOTS 4096 /* so that even an empty list can take in a batch of writes */

/* A list grows until one in this many combinations that it lacks is taken for one that it has. */
#define LEAST_UNIVERSE_PER_ENTRY 8

typedef struct Slot
{
	uint32_t fingerprint;
	bool used;
	bool listed;
	int64_t gain;
} Slot;

typedef struct Gains
{
	ColumnSet *set;
	Slot *slots;
	uint32_t nslots;
	uint32_t room; /* for more fingerprints */
} Gains;

struct Recount
{
	const Axis *axes;
	bool whole_table; /* the rows are all that there are, not writes */
	int n;
	Gains gains[MAX_COLUMN_SETS];
};

/* Finds or makes the slot of a fingerprint.  Returns NULL if there is no room for another. */
static inline Slot *
find_slot(Gains *gains, uint32_t fingerprint)
{
	uint32_t at = (uint32_t) (((mix_bits(fingerprint) >> 32) * gains->nslots) >> 32);

	for (; gains->slots[at].used; at = at + 1 < gains->nslots ? at + 1 : 0)
		if (gains->slots[at].fingerprint == fingerprint)
			return &gains->slots[at];
	if (gains->room == 0)
		return NULL;
	gains->room--;
	gains->slots[at] = (Slot){.fingerprint = fingerprint, .used = true};
	return &gains->slots[at];
}

static Gains
gains_new(ColumnSet *set)
{
	uint32_t nslots = 3 * set->list.n + SPARE_SLOTS;
	Gains gains = {set, NEW_ZEROED(Slot, nslots), nslots, nslots / 3 * 2};

	for (int i = 0; i < set->list.n; i++)
		find_slot(&gains, set->list.entries[i].fingerprint)->listed = true;
	return gains;
}

Recount *
recount_new(Combinations *combinations, const Axis *axes, bool whole_table)
{
	Recount *recount = NEW_ZEROED(Recount, 1);

	recount->axes = axes;
	recount->whole_table = whole_table;
	for (int s = 0; s < combinations->n; s++)
		if (set_has_list(&combinations->sets[s]))
			recount->gains[recount->n++] = gains_new(&combinations->sets[s]);
	return recount;
}

void
recount_add(Recount *recount, const Key *keys, int64_t weight)
{
	for (Gains *gains = recount->gains; gains < recount->gains + recount->n; gains++)
	{
		const ColumnSet *set = gains->set;
		Slot *slot;

		if (left_to_axis(recount->axes, set->columns, keys))
			continue;
		slot = find_slot(gains,
						 count_list_fingerprint(&set->list, row_hash(set, recount->axes, keys)));
		if (slot)
			slot->gain += weight;
	}
}

/*
 * The rows to list a new combination with, or 0 to leave it out.  One that grows by a few rows at a
 * time must get into a closed list some day.  It does so by chance, with as many rows as make up
 * for the times that it did not.
 */
static double
rows_of_newcomer(const ColumnSet *set, double gain, bool whole_table, uint64_t *random)
{
	double enough = set->most_rows + 1;

	if (gain >= enough)
		return gain;
	if (whole_table || set->most_rows > HARMLESS_ROWS)
		return 0;
	return next_uniform(random) * enough < gain ? enough : 0;
}

static void
apply_gains(const Gains *gains, bool whole_table, uint64_t *random)
{
	ColumnSet *set = gains->set;
	CountList *list = &set->list;
	CountEntry *changes = NEW_ARRAY(CountEntry, gains->nslots);
	int most =
		MAX_OF(list->n, (int) ((list->universe >> list->position_bits) / LEAST_UNIVERSE_PER_ENTRY));
	int n = 0;

	for (const Slot *slot = gains->slots; slot < gains->slots + gains->nslots; slot++)
	{
		double gain = (double) slot->gain;

		if (gain != 0 && !slot->listed)
			gain = rows_of_newcomer(set, gain, whole_table, random);
		if (gain != 0)
			changes[n++] = (CountEntry){slot->fingerprint, (float) gain};
	}
	count_entries_sort(changes, n);
	count_list_merge(list, changes, n, 1);
	for (int i = 0; i < list->n; i++)
		list->entries[i].rows = (float) round_to_level_at_random(list->entries[i].rows, random);
	column_set_keep(set, MIN_OF(most, MAX_LIST_ENTRIES));
	host_free(changes);
}

/* "seed" should differ from one call on a spectrum to the next. */
void
recount_finish(Recount *recount, uint64_t seed)
{
	uint64_t random = mix_bits(seed);

	for (int i = 0; i < recount->n; i++)
	{
		host_poll();
		apply_gains(&recount->gains[i], recount->whole_table, &random);
		host_free(recount->gains[i].slots);
	}
	host_free(recount);
}
