/*
 * product.c
 *		The product or the ratio of two columns, as in "price * quantity" or "100.0 * paid / total".
 *
 * The values of one column are cut into strips of about equal rows.  A strip's box has those values
 * of the other column that pass with every value in the strip.  So the region lacks some rows that
 * pass, and is made only for a translator that asks for a lower bound.
 */
#include "clauses/operand.h"

#include <float.h>

#include "optimizer/optimizer.h"

#include "clauses/casts.h"
#include "clauses/constants.h"

#define STRIPS 40
#define ROUNDING 1e-12

typedef struct Factor
{
	int column;
	const Axis *axis;
	bool divides;
} Factor;

/* The constant, times or over each factor. */
typedef struct Product
{
	double constant; /* NaN if it is NULL, or not at hand */
	int nfactors;
	Factor factors[2]; /* the strips are cut along the second */
} Product;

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

/* A value that is on a limit may fail, by rounding or because the limit is strict. */
static double
just_beyond(double limit, int direction)
{
	return isinf(limit) ? limit : limit + direction * fmax(fabs(limit) * ROUNDING, DBL_MIN);
}

/* The first factor's keys that give a result between two limits, with one key of the second. */
static KeySet
keys_passing(const Product *product, const double limits[2], Key key)
{
	const Factor *second = &product->factors[1];
	KeyKind kind = product->factors[0].axis->kind;
	double value = key_to_double(second->axis->kind, key);
	double scale = (second->divides ? value : 1 / value) / product->constant;
	double lo = just_beyond(fmin(limits[0] * scale, limits[1] * scale), 1);
	double hi = just_beyond(fmax(limits[0] * scale, limits[1] * scale), -1);

	if (!isnormal(scale))
		return keyset_empty;
	return keyset_range(key_round(kind, kind == KEYS_INTEGER ? ceil(lo) : lo),
						key_round(kind, kind == KEYS_INTEGER ? floor(hi) : hi));
}

/* Adds the strips of the negative or the positive values of the second factor to a region. */
static Region *
add_strips(Region *region, const Product *product, const double limits[2], KeyRange keys)
{
	const Axis *axis = product->factors[1].axis;
	int end = axis_find_knot(axis, keys.hi);

	for (int first = axis_find_knot(axis, keys.lo - 1) + 1, last; first <= end; first = last + 1)
	{
		double stop = axis->edges[axis->knots[first].cell] + axis_width(axis) / STRIPS;
		KeyRange strip;
		KeySet passing;

		for (last = first; last < end && axis->edges[axis->knots[last + 1].cell] < stop;)
			last++;
		strip.lo = axis->keys[first];
		strip.hi = last < end && axis->knots[last].gap_width > 0 ? axis->keys[last + 1] - 1
																 : axis->keys[last];
		passing = keyset_intersect(keys_passing(product, limits, strip.lo),
								   keys_passing(product, limits, strip.hi));
		region = region_join(region, region_and(region_of(product->factors[0].column, passing),
												region_of(product->factors[1].column,
														  keyset_range(strip.lo, strip.hi))));
	}
	return region;
}

bool
is_product(const Translator *translator, Node *operand)
{
	return translator->wants_lower_bound && (binary_operator_kind(operand) == OP_TIMES ||
											 binary_operator_kind(operand) == OP_DIVIDED);
}

Region *
restrict_product(Translator *translator, Node *operand, KeySet set)
{
	KeyKind kind = scale_kind(type_of(operand).scale);
	Region *region = region_constant(false);
	Product product;
	double limits[2];

	set = keyset_intersect(set, keyset_range(KEY_NEG_INF, KEY_POS_INF));
	if (!read_product(translator, operand, &product) || set.n > 1)
		return decline(translator, reason_operator);
	if (set.n == 0)
		return region;
	limits[0] = key_to_double(kind, set.ranges->lo);
	limits[1] = key_to_double(kind, set.ranges->hi);
	region = add_strips(region, &product, limits, (KeyRange){KEY_NEG_INF + 1, -1});
	return add_strips(region, &product, limits, (KeyRange){1, KEY_POS_INF - 1});
}
