/*
 * operand.c
 *		Finding the form of an operand.
 */
#include "clauses/operand.h"

#include "optimizer/optimizer.h"

#include "clauses/constants.h"
#include "clauses/preimage.h"

/* A range that reaches less than this share into a gap between knots is taken not to. */
#define SLIVER 1e-4

typedef struct OperandForm
{
	bool (*fits)(const Translator *translator, Node *operand);
	Region *(*restrict_form)(Translator *translator, Node *operand, KeySet set);
} OperandForm;

#define LIST_FORM(fits, restrict_form) {fits, restrict_form},
static const OperandForm forms[] = {OPERAND_FORMS(LIST_FORM)};

Region *
restrict_operand(Translator *translator, Node *operand, KeySet set)
{
	int column = column_of(translator, operand);
	const Const *constant;

	if (column >= 0)
		return region_of(column, set);
	check_stack_depth();
	if (--translator->budget < 0)
		return decline(translator, reason_too_large);
	operand = strip_relabeling(operand);
	if (IsA(operand, Var) || type_of(operand).scale == SCALE_NONE)
		return decline(translator, reason_no_column);
	if (!contain_var_clause(operand))
	{
		constant = constant_of(translator, operand);
		return constant ? region_constant(keyset_contains(set, constant_key(constant))) : NULL;
	}
	for (size_t i = 0; i < lengthof(forms); i++)
		if (forms[i].fits(translator, operand))
			return forms[i].restrict_form(translator, operand, set);
	return decline(translator, reason_operator);
}

/* For an operand such as "argument + NULL".  The argument must still be one that can be used. */
Region *
restrict_always_null(Translator *translator, Node *argument, KeySet set)
{
	return restrict_operand(translator, argument, keyset_empty)
			   ? region_constant(keyset_contains(set, KEY_NULL))
			   : NULL;
}

/* Whether two keys are a tiny part of the gap after a knot apart. */
static bool
is_sliver(const Axis *axis, int knot, Key from, Key to)
{
	return knot >= 0 && axis->knots[knot].gap_width > 0 &&
		   key_distance(axis->kind, from, to) <
			   SLIVER * key_distance(axis->kind, axis->keys[knot], axis->keys[knot + 1]);
}

/*
 * Undoing "price + 1 = 10.99" gives a few neighbouring keys in place of one.  If one is a knot, the
 * others would each be taken for one more value of the gaps beside it, so they are left out.
 * "column" may be -1, and then nothing is.
 */
KeySet
trim_to_knots(const Translator *translator, int column, KeySet set)
{
	const Axis *axis = column >= 0 ? &translator->current.spectrum->axes[column] : NULL;
	RangeList list = {0};
	KeySet trimmed;

	if (axis == NULL || axis->kind == KEYS_CATEGORY)
		return set;
	range_list_add(&list, set);
	for (KeyRange *range = list.ranges; range < list.ranges + list.n; range++)
	{
		int knot = axis_find_knot(axis, range->hi);

		if (knot < 0 || axis->keys[knot] < range->lo || !key_is_finite(range->lo) ||
			!key_is_finite(range->hi))
			continue;
		if (is_sliver(axis, knot - 1, range->lo, axis->keys[knot]))
			range->lo = axis->keys[knot];
		if (is_sliver(axis, knot, axis->keys[knot], range->hi))
			range->hi = axis->keys[knot];
	}
	trimmed = keyset_from_ranges(list.ranges, list.n);
	return keyset_equal(trimmed, set) ||
				   current_has_points(&translator->current, column, keyset_subtract(set, trimmed))
			   ? set
			   : trimmed;
}
