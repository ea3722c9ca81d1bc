/*
 * shared_keys.c
 *		The keys for which a comparison with a constant cannot be decided.
 *
 * A key has 64 bits, so some values share one: numerics of over 15 digits, and long texts with the
 * same start.  The keys of uuids and IPv6 addresses end in a hash, so those with the same start are
 * in no order.
 */
#include "clauses/predicates/shared_keys.h"

#include <float.h>

#include "catalog/pg_type.h"
#include "nodes/nodeFuncs.h"
#include "utils/lsyscache.h"

#include "clauses/decimals.h"
#include "clauses/doubt.h"
#include "clauses/operand.h"

/* With its header, a numeric of over 15 digits takes at least this many bytes. */
#define LONG_NUMERIC_BYTES 11

/* The share of a table that may be out of order near the bound of a range. */
#define UNORDERED_SHARE 0.001

bool
is_knot(const Translator *translator, int column, Key key)
{
	const Axis *axis = &translator->current.spectrum->axes[column];
	int knot = axis_find_knot(axis, key);

	return knot >= 0 && axis->keys[knot] == key;
}

/*
 * Whether different numerics of a column may have a key: if it is that large, or if the column has
 * long numerics, by its type or else by the average width that ANALYZE found.
 */
bool
numerics_may_share_key(const Translator *translator, int column, Key key)
{
	const Definition *definition = translator->current.definition;
	const Column *covered = &definition->columns[column];
	int32 typmod = exprTypmod(covered->expression);

	if (is_beyond_decimals(key))
		return true;
	if (key == 0 || covered->attnum == 0 ||
		(typmod >= VARHDRSZ && (typmod - VARHDRSZ) >> 16 <= DBL_DIG))
		return false;
	return get_attavgwidth(definition->id.relid, covered->attnum) >= LONG_NUMERIC_BYTES;
}

static bool
numeric_shares_key(const Translator *translator, int column, TypedValue value, Key key)
{
	if (is_beyond_decimals(key))
		return true;
	if (column >= 0 && is_knot(translator, column, key))
		return key_is_shared(value.type, value.datum, key) ||
			   numerics_may_share_key(translator, column, key);

	/* A long constant such as 1 / 3.0 is harmless where it falls between the column's values. */
	return key_is_shared(value.type, value.datum, key) &&
		   (column < 0 || current_has_points(&translator->current, column, keyset_range(key, key)));
}

/* Mostly none.  "column" is the operand's, or -1, and "key" is the value's. */
KeySet
undecided_keys(const Translator *translator, int column, OperatorKind comparison, TypedValue value,
			   Key key)
{
	KeyRange unordered = key_uncertainty(value.type.scale, key);
	bool shared;

	if (value.type.base == NUMERICOID)
		shared = numeric_shares_key(translator, column, value, key);
	else if (unordered.lo >= unordered.hi)
		shared = key_is_shared(value.type, value.datum, key);
	else if (!is_equality(comparison))
		return keyset_subtract(keyset_range(unordered.lo, unordered.hi), keyset_range(key, key));
	else /* the hashes collide only if the table has many more rows than there are hashes */
		shared =
			translator->current.rows > NEGLIGIBLE_ROWS * (double) (unordered.hi - unordered.lo) &&
			(column < 0 || !is_knot(translator, column, key));
	return shared ? keyset_range(key, key) : keyset_empty;
}

/* The region, or NULL if the operand has an undecided key on too many rows. */
Region *
unless_undecided(Translator *translator, Region *region, Node *operand, KeySet undecided)
{
	Scale scale;
	bool hashed;

	if (region == NULL || undecided.n == 0)
		return region;
	scale = operand_type(translator, operand).scale;
	hashed = scale == SCALE_UUID || scale == SCALE_INET;
	return unless_in_doubt(
		translator, region,
		(Doubt){restrict_operand(translator, operand, undecided), 1, hashed ? UNORDERED_SHARE : 0,
				"the statistic cannot tell its value from others that start alike"});
}
