/*
 * range_bound.c
 *		lower() and upper() of a covered range, and the length between them.
 *
 * A range of timestamps or numerics may have a bound that is stored one key above its value, as
 * range_keys.h explains.  So the key after a round value is taken to stand for that value too.
 */
#include "clauses/operands/range_bound.h"

#include "utils/fmgroids.h"

#include "catalog/range_keys.h"
#include "clauses/decimals.h"
#include "clauses/preimage.h"

#define MICROSECONDS_PER_MILLISECOND 1000

static KeySet
stored_keys_reaching(const void *scale, Key bound)
{
	bool follows_round_value = *(const Scale *) scale == SCALE_REAL
								   ? is_short_decimal(bound - 1)
								   : (bound - 1) % MICROSECONDS_PER_MILLISECOND == 0;

	return keys_from(bound + follows_round_value);
}

/* A value that is asked for by itself is known, round or not. */
static KeySet
stored_keys(Scale scale, KeySet values)
{
	RangeList list = {0};

	range_list_add(&list, preimage(values, stored_keys_reaching, &scale));
	for (const KeyRange *range = values.ranges; range < values.ranges + values.n; range++)
		if (range->lo == range->hi && key_is_finite(range->lo))
			range_list_add(&list, keyset_range(range->lo, range->lo + 1));
	return keyset_from_ranges(list.ranges, list.n);
}

bool
is_range_bound(const Translator *translator, Node *operand)
{
	return function_called(operand) == F_LOWER_ANYRANGE ||
		   function_called(operand) == F_UPPER_ANYRANGE;
}

Region *
restrict_range_bound(Translator *translator, Node *operand, KeySet set)
{
	Node *range = linitial(((FuncExpr *) operand)->args);
	bool upper = function_called(operand) == F_UPPER_ANYRANGE;
	int start = first_part_of(translator, range, PART_RANGE_START);
	Scale scale = type_of(operand).scale;

	/* The other keys are those of a range that is unbounded, empty or NULL. */
	KeySet values = keyset_range(upper ? RANGE_END_OF_EMPTY + 1 : KEY_NEG_INF, KEY_POS_INF);
	KeySet stored = set;

	if (start < 0)
		return decline_operand(translator, range);
	if (scale != SCALE_INTEGER && scale != SCALE_DATE)
		stored = trim_to_knots(translator, start + upper, stored_keys(scale, set));
	stored = keyset_intersect(stored, values);
	if (keyset_contains(set, KEY_NULL))
		stored = keyset_union(stored, keyset_complement(values));
	return region_of(start + upper, stored);
}

/* For a call of lower() or upper(): the first column of its range, or -1. */
static int
start_column_of(const Translator *translator, Node *bound)
{
	return first_part_of(translator, linitial(((FuncExpr *) bound)->args), PART_RANGE_START);
}

/*
 * Not of a numrange, as a bound that is stored a key above its value has no fixed effect on
 * that.
 */
bool
is_range_length(const Translator *translator, Node *end, Node *start)
{
	return function_called(end) == F_UPPER_ANYRANGE && function_called(start) == F_LOWER_ANYRANGE &&
		   type_of(end).scale != SCALE_REAL && start_column_of(translator, end) >= 0 &&
		   start_column_of(translator, end) == start_column_of(translator, start);
}

/* The keys on both sides of a round length stand for it too. */
static KeySet
stored_lengths_reaching(const void *unused, Key length)
{
	return keys_from(length + ((length - 1) % MICROSECONDS_PER_MILLISECOND == 0) -
					 (length % MICROSECONDS_PER_MILLISECOND == 0));
}

Region *
restrict_range_length(Translator *translator, Node *end, KeySet lengths)
{
	int start = start_column_of(translator, end);
	Scale scale = type_of(end).scale;

	if (keyset_contains(lengths, KEY_NULL))
		return decline(translator, reason_operator);
	if (scale != SCALE_INTEGER && scale != SCALE_DATE)
		lengths = preimage(lengths, stored_lengths_reaching, NULL);
	return region_and(region_of(start, keyset_range(KEY_NEG_INF, KEY_POS_INF)),
					  region_of_difference(translator->current.spectrum, &translator->links,
										   (Link){start, start + 1}, lengths));
}
