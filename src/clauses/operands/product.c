/*
 * product.c
 *		The product or the ratio of two columns, as in "price * quantity" and "100.0 * paid /
 *total".
 *
 * The values of one column are cut into strips of about equal rows.  Within a strip that column is
 * taken to have its median, which leaves a range of the other column: each strip is a box.
 */
#include "clauses/operand.h"

#include <float.h>

#include "optimizer/optimizer.h"

#include "clauses/casts.h"
#include "clauses/constants.h"

#define STRIPS 12

/* Of a strip's rows, the share that may pass at one end of it and fail at the other. */
#define MOST_UNDECIDED 0.35

typedef struct Factor
{
	int column;
	const Axis *axis;
	bool divides;
} Factor;

/* The constant, times or over each factor. */
typedef struct Product
{
	double constant; /* NaN for NULL */
	int nfactors;
	Factor factors[2]; /* the strips are cut along the second */
} Product;

/* Some values of the second factor, all of one sign. */
typedef struct Strip
{
	KeySet keys;
	int first_knot;
	int last_knot;
	double middle; /* on the axis */
	double width;
} Strip;

static bool
is_number(Node *node)
{
	return type_of(node).scale == SCALE_INTEGER || type_of(node).scale == SCALE_REAL;
}

static bool
read_constant(Translator *translator, Node *node, double *value)
{
	const Const *constant = contain_var_clause(node) ? NULL : constant_of(translator, node);

	if (constant)
		*value = key_to_double(scale_kind(type_of(node).scale), constant_key(constant));
	return constant != NULL;
}

/* Returns false for a third column, and for any step that rounds to an integer. */
static bool
add_to_product(Translator *translator, Node *node, bool divides, Product *product)
{
	int column = column_of(translator, node);
	const OpExpr *operation;
	OperatorKind kind;
	double value;

	check_stack_depth();
	node = strip_relabeling(node);
	if (!is_number(node) || --translator->budget < 0 || (column >= 0 && product->nfactors == 2))
		return false;
	if (column >= 0)
	{
		product->factors[product->nfactors++] =
			(Factor){column, &translator->current.spectrum->axes[column], divides};
		return true;
	}
	if (read_constant(translator, node, &value))
	{
		product->constant *= divides ? 1 / value : value;
		return true;
	}
	if (cast_argument(node))
		return type_of(node).scale >= type_of(cast_argument(node)).scale &&
			   add_to_product(translator, cast_argument(node), divides, product);

	/* With or without nullif(divisor, 0), the rows that have a zero there do not pass. */
	operation = (OpExpr *) node;
	if (IsA(node, NullIfExpr))
		return divides && is_number(lsecond(operation->args)) &&
			   read_constant(translator, lsecond(operation->args), &value) && value == 0 &&
			   add_to_product(translator, linitial(operation->args), divides, product);
	kind = binary_operator_kind(node);
	return (kind == OP_TIMES || (kind == OP_DIVIDED && type_of(node).scale == SCALE_REAL)) &&
		   add_to_product(translator, linitial(operation->args), divides, product) &&
		   add_to_product(translator, lsecond(operation->args), divides != (kind == OP_DIVIDED),
						  product);
}

/* The strips are cut along the divisor, or else along the column with fewer values. */
static bool
read_product(Translator *translator, Node *node, Product *product)
{
	Factor first;

	*product = (Product){.constant = 1};
	if (!add_to_product(translator, node, false, product) || product->nfactors < 2)
		return false;
	first = product->factors[0];
	if (!product->factors[1].divides &&
		(first.divides || first.axis->ncells < product->factors[1].axis->ncells))
	{
		product->factors[0] = product->factors[1];
		product->factors[1] = first;
	}
	return !product->factors[0].divides && product->factors[0].column != product->factors[1].column;
}

/* The value of the first factor that gives a result, where the second has the value of a knot. */
static double
value_for(const Product *product, double result, int knot)
{
	const Factor *second = &product->factors[1];
	double other = key_to_double(second->axis->kind, second->axis->keys[knot]);
	double value = (second->divides ? result * other : result / other) / product->constant;

	/* The limit of "> 0" is the least number above 0, and must stay apart from it. */
	return value == 0 && result != 0 ? copysign(DBL_MIN, value) : value;
}

/* The keys of an axis that lie between two values, in either order. */
static KeySet
keys_between(const Axis *axis, double one, double other)
{
	bool is_integer = axis->kind == KEYS_INTEGER;
	double lo = fmin(one, other);
	double hi = fmax(one, other);

	return keyset_range(key_round(axis->kind, is_integer ? ceil(lo) : lo),
						key_round(axis->kind, is_integer ? floor(hi) : hi));
}

/* The last knot from "first" to "last" that starts at or before a position, or else the first. */
static int
knot_at(const Axis *axis, int first, int last, double position)
{
	while (first < last)
	{
		int middle = (first + last + 1) / 2;

		if (axis->edges[axis->knots[middle].cell] <= position)
			first = middle;
		else
			last = middle - 1;
	}
	return first;
}

/* Adds the strips of the negative or the positive values to a list. */
static List *
cut_strips(List *strips, const Axis *axis, KeyRange keys)
{
	int end = axis_find_knot(axis, keys.hi);

	for (int first = axis_find_knot(axis, keys.lo - 1) + 1, last; first <= end; first = last + 1)
	{
		double start = axis->edges[axis->knots[first].cell];
		Strip *strip = palloc(sizeof(Strip));
		double width;
		Key to;

		last = knot_at(axis, first, end, start + axis_width(axis) / STRIPS);
		to = last < end ? axis->keys[last + 1] - 1 : keys.hi;
		width =
			(double) axis->edges[axis->knots[last].cell + 1] + axis->knots[last].gap_width - start;
		*strip = (Strip){keyset_range(keys.lo, to), first, last, start + width / 2, width};
		strips = lappend(strips, strip);
		keys.lo = to + 1;
	}
	return strips;
}

static Region *
box_of(const Product *product, KeySet first, KeySet second)
{
	return region_and(region_of(product->factors[0].column, first),
					  region_of(product->factors[1].column, second));
}

/*
 * Whether many rows have about the same result, and a limit lies among them.  The strips cannot
 * tell then on which side of it they are.  To ask that of one strip is enough.
 */
static bool
is_undecided(Translator *translator, const Product *product, const Strip *strip, double limit)
{
	const Current *current = &translator->current;
	KeySet near_limit =
		keys_between(product->factors[0].axis, value_for(product, limit, strip->first_knot),
					 value_for(product, limit, strip->last_knot));

	return isfinite(limit) && fabs(limit) > DBL_MIN &&
		   current_estimate(current, &translator->links, box_of(product, near_limit, strip->keys)) >
			   MOST_UNDECIDED * current->rows * strip->width / axis_width(product->factors[1].axis);
}

static Region *
between_limits(Translator *translator, const Product *product, double lo, double hi)
{
	const Axis *axis = product->factors[1].axis;
	List *negative = cut_strips(NIL, axis, (KeyRange){KEY_NEG_INF + 1, -1});
	List *strips = cut_strips(negative, axis, (KeyRange){1, KEY_POS_INF - 1});
	Region *region = region_constant(false);
	ListCell *cell;

	foreach(cell, strips)
	{
		const Strip *strip = lfirst(cell);
		int median = knot_at(axis, strip->first_knot, strip->last_knot, strip->middle);
		KeySet passing = keys_between(product->factors[0].axis, value_for(product, lo, median),
									  value_for(product, hi, median));

		if (foreach_current_index(cell) == list_length(strips) / 2 &&
			(is_undecided(translator, product, strip, lo) ||
			 is_undecided(translator, product, strip, hi)))
			return decline(translator, "too many rows have a product or ratio near its limit");
		region = region_join(region, box_of(product, passing, strip->keys));
	}
	if (!product->factors[1].divides && lo <= 0 && hi >= 0)
		region = region_join(region, box_of(product, keyset_finite, keyset_range(0, 0)));
	return region;
}

bool
is_product(const Translator *translator, Node *operand)
{
	return binary_operator_kind(operand) == OP_TIMES || binary_operator_kind(operand) == OP_DIVIDED;
}

/* Only for one range of results: strips cannot tell which rows have one result exactly. */
Region *
restrict_product(Translator *translator, Node *operand, KeySet set)
{
	KeyKind kind = scale_kind(type_of(operand).scale);
	Product product;

	if (!read_product(translator, operand, &product))
		return decline(translator, "it is no product or ratio of two numbers in one statistic");
	if (set.n == 0 || translator->need != NEED_NOTHING)
		return region_constant(false);
	if (set.n > 1 || set.ranges->lo == set.ranges->hi || keyset_contains(set, KEY_NULL) ||
		!isnormal(product.constant))
		return decline(translator, reason_operator);
	return between_limits(translator, &product, key_to_double(kind, set.ranges->lo),
						  key_to_double(kind, Min(set.ranges->hi, KEY_POS_INF)));
}
