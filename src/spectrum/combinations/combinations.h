/*
 * combinations.h
 *		Combinations: what a spectrum knows of equality on some sets of its columns.
 *
 * Take 5,000 projects of 60 rows, each in one of 1,250 organisations.  Blocks spread those rows
 * over millions of combinations of a project and an organisation, whereas a query asks for one of
 * the 5,000 that exist.  So for the column sets on which the blocks fail in this way, a spectrum
 * lists the commonest combinations with their rows, and has a rule to guess the rows of any other.
 *
 * A set of one column lists values that the axis has no knots for.
 */
#ifndef DCTSEL_COMBINATIONS_H
#define DCTSEL_COMBINATIONS_H

#include "spectrum/axes/axis.h"
#include "spectrum/combinations/count_list.h"

#define MAX_COLUMN_SETS 64

/* An estimate of this many rows, for a combination that has none, will not spoil a plan. */
#define HARMLESS_ROWS 10

/* Degrees are stored as steps: 0 is a degree of 0, and each step after it is sqrt(2) greater. */
#define DEGREE_STEPS 17

typedef struct ColumnSet
{
	uint32_t columns; /* a bit for each */
	CountList list;
	size_t list_bytes; /* that the fit gave to the list */

	/*
	 * If the list keeps positions, the column that they are in.  The set decides its value, as an
	 * origin and a destination decide a distance, so the list can answer a range on it too.
	 */
	int dependent;

	/*
	 * The rule for a combination that is not listed.  It has at least "least_rows", and at least
	 * the share "degree" of the rows of its rarest part.  For a project and its organisation the
	 * degree is 1: the pair has all the rows of the project.
	 */
	double least_rows;
	double degree;
	double most_rows; /* MAX_ROWS if there is no list */
} ColumnSet;

/* A set comes after its subsets.  Of those that suit a query, the last is the best. */
typedef struct Combinations
{
	int n;
	ColumnSet *sets;
} Combinations;

static inline bool
columns_within(uint32_t columns, uint32_t others)
{
	return (columns & ~others) == 0;
}

static inline bool
is_single_column(uint32_t columns)
{
	return (columns & (columns - 1)) == 0;
}

static inline bool
set_has_list(const ColumnSet *set)
{
	return set->list.universe > 0;
}

/* Of a row's keys in the given columns.  Fingerprints are stored, so this must never change. */
static inline uint64_t
combination_hash(uint32_t columns, const Key *keys)
{
	uint64_t hash = columns;

	for (; columns; columns &= columns - 1)
		hash = mix_bits(hash + (uint64_t) keys[__builtin_ctz(columns)]);
	return hash;
}

/* The hash that a row is listed by, with its position if the list keeps those. */
static inline uint32_t
row_hash(const ColumnSet *set, const Axis *axes, const Key *keys)
{
	uint32_t hash = (uint32_t) (combination_hash(set->columns, keys) >> 32);
	const Axis *axis = &axes[set->dependent];
	double position;

	if (set->list.position_bits == 0)
		return hash;
	position = NPOSITIONS * axis_position(axis, keys[set->dependent]) / axis_width(axis);
	return hash - hash % NPOSITIONS + (uint32_t) CLAMP(position, 0, NPOSITIONS - 1);
}

/* A single value with a knot is left to its axis, and is in no list. */
static inline bool
left_to_axis(const Axis *axes, uint32_t columns, const Key *keys)
{
	int column = __builtin_ctz(columns);

	return is_single_column(columns) && axis_knows_value(&axes[column], keys[column]);
}

/* combinations.c */
extern double degree_of_step(int step);
extern void combinations_clear(Combinations *combinations);
extern bool combinations_same_basis(const Combinations *a, const Combinations *b);
extern void combinations_add(Combinations *into, const Combinations *other, int sign);
extern void column_set_keep(ColumnSet *set, int most);
extern bool combinations_shrink(Combinations *combinations, double allowance);
extern void combinations_write(BitWriter *writer, const Combinations *combinations, int ncolumns);
extern void combinations_read(BitReader *reader, Combinations *combinations, int ncolumns);
extern bool combinations_unpack(Combinations *combinations);
extern size_t combinations_stored_size(const Combinations *combinations, int ncolumns);

#endif
