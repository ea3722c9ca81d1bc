/*
 * combinations.c
 *		Adding, shrinking and storing the column sets of a spectrum.
 */
#include "spectrum/combinations/combinations.h"

#define COLUMN_BITS 4
#define DEGREE_BITS 5
#define LEVEL_BITS 8
#define MAX_LIST_BYTES (8 * 1024 * 1024)

/* A list that loses less than this share of its rows still counts as having them all. */
#define NEGLIGIBLE_SHARE 0.02

double
degree_of_step(int step)
{
	return step > 0 ? exp2((step - DEGREE_STEPS) / 2.0) : 0;
}

static int
step_of_degree(double degree)
{
	return degree > 0 ? DEGREE_STEPS + (int) lrint(2 * log2(degree)) : 0;
}

/* Leaves the entries, with no rows in them, so that a full scan counts those first. */
void
combinations_clear(Combinations *combinations)
{
	for (int s = 0; s < combinations->n; s++)
		for (int i = 0; i < combinations->sets[s].list.n; i++)
			combinations->sets[s].list.entries[i].rows = 0;
}

bool
combinations_same_basis(const Combinations *a, const Combinations *b)
{
	if (a->n != b->n)
		return false;
	for (int s = 0; s < a->n; s++)
		if (a->sets[s].columns != b->sets[s].columns ||
			a->sets[s].dependent != b->sets[s].dependent ||
			a->sets[s].list.position_bits != b->sets[s].list.position_bits ||
			a->sets[s].list.universe != b->sets[s].list.universe)
			return false;
	return true;
}

void
combinations_add(Combinations *into, const Combinations *other, int sign)
{
	for (int s = 0; s < into->n; s++)
	{
		ColumnSet *set = &into->sets[s];

		count_list_merge(&set->list, other->sets[s].list.entries, other->sets[s].list.n, sign);
		column_set_keep(set, MAX_LIST_ENTRIES);
	}
}

static int
entry_level(const CountEntry *entry)
{
	return rows_to_level(MAX_OF(entry->rows, 0));
}

/*
 * Drops the entries with the fewest rows, and changes the rule so that it allows for them.  The
 * rule serves combinations that do not exist too, so it is not raised beyond what is harmless.
 */
void
column_set_keep(ColumnSet *set, int most)
{
	CountList *list = &set->list;
	int to_drop[MAX_LEVEL + 1] = {0}; /* of each level */
	double rows = 0;
	double dropped_rows = 0;
	double largest_dropped = 0;
	int surplus = list->n - most;
	int kept = 0;

	if (surplus <= 0)
		return;
	for (int i = 0; i < list->n; i++)
		to_drop[entry_level(&list->entries[i])]++;
	for (int level = 0, left = surplus; level <= MAX_LEVEL; left -= to_drop[level++])
		to_drop[level] = MIN_OF(to_drop[level], left);
	for (int i = 0; i < list->n; i++)
	{
		int level = entry_level(&list->entries[i]);

		rows += level_to_rows(level);
		if (to_drop[level]-- <= 0)
			list->entries[kept++] = list->entries[i];
		else
		{
			dropped_rows += level_to_rows(level);
			largest_dropped = MAX_OF(largest_dropped, level_to_rows(level));
		}
	}
	list->n = kept;
	set->most_rows = MAX_OF(set->most_rows, largest_dropped);
	if (dropped_rows > NEGLIGIBLE_SHARE * rows)
		set->least_rows = MAX_OF(set->least_rows, MIN_OF(dropped_rows / surplus, HARMLESS_ROWS));
}

/*
 * Takes a sixteenth off each list that has more than "allowance" times the bytes that the fit gave
 * it.  Returns whether there was one.
 */
bool
combinations_shrink(Combinations *combinations, double allowance)
{
	bool shrunk = false;

	for (int s = 0; s < combinations->n; s++)
	{
		ColumnSet *set = &combinations->sets[s];

		if (set->list.n > 0 &&
			(double) count_list_stored_size(&set->list) > allowance * (double) set->list_bytes)
		{
			column_set_keep(set, set->list.n * 15 / 16);
			shrunk = true;
		}
	}
	return shrunk;
}

void
combinations_write(BitWriter *writer, const Combinations *combinations, int ncolumns)
{
	put_code(writer, combinations->n, 0);
	for (int s = 0; s < combinations->n; s++)
	{
		const ColumnSet *set = &combinations->sets[s];

		put_bits(writer, set->columns, ncolumns);
		put_bits(writer, set->dependent, COLUMN_BITS);
		put_bits(writer, rows_to_level(set->least_rows), LEVEL_BITS);
		put_bits(writer, rows_to_level(set->most_rows), LEVEL_BITS);
		put_bits(writer, step_of_degree(set->degree), DEGREE_BITS);
		put_code(writer, set->list_bytes, 0);
		count_list_write(writer, &set->list);
	}
}

static int
get_bits_up_to(BitReader *reader, int width, int most)
{
	int value = (int) get_bits(reader, width);

	reader->bad |= value > most;
	return reader->bad ? 0 : value;
}

/* The lists are left packed. */
void
combinations_read(BitReader *reader, Combinations *combinations, int ncolumns)
{
	combinations->n = (int) get_bounded(reader, MAX_COLUMN_SETS);
	combinations->sets = NEW_ZEROED(ColumnSet, combinations->n);
	for (int s = 0; s < combinations->n && !reader->bad; s++)
	{
		ColumnSet *set = &combinations->sets[s];

		set->columns = (uint32_t) get_bits(reader, ncolumns);
		set->dependent = get_bits_up_to(reader, COLUMN_BITS, ncolumns - 1);
		set->least_rows = level_to_rows(get_bits_up_to(reader, LEVEL_BITS, MAX_LEVEL));
		set->most_rows = level_to_rows(get_bits_up_to(reader, LEVEL_BITS, MAX_LEVEL));
		set->degree = degree_of_step(get_bits_up_to(reader, DEGREE_BITS, DEGREE_STEPS));
		set->list_bytes = get_bounded(reader, MAX_LIST_BYTES);
		count_list_read(reader, &set->list);
		reader->bad |= set->columns == 0 ||
					   (set->list.position_bits > 0 && (set->columns >> set->dependent & 1));
		for (int earlier = 0; earlier < s; earlier++)
			reader->bad |= columns_within(set->columns, combinations->sets[earlier].columns);
	}
}

/* Returns false if a list makes no sense. */
bool
combinations_unpack(Combinations *combinations)
{
	for (int s = 0; s < combinations->n; s++)
		if (!count_list_unpack(&combinations->sets[s].list))
			return false;
	return true;
}

size_t
combinations_stored_size(const Combinations *combinations, int ncolumns)
{
	BitWriter writer = writer_new();

	combinations_write(&writer, combinations, ncolumns);
	return writer_discard(&writer);
}
