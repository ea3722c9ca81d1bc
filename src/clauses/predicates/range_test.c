/*
 * range_test.c
 *		Range constructors with @>, <@ and &&, as limits on a start and an end.
 *
 * Keys are integers, so every range is made a closed one by moving its open bounds by one.
 */
#include "clauses/translate.h"

#include "access/transam.h"
#include "nodes/nodeFuncs.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/rangetypes.h"
#include "utils/typcache.h"

#include "clauses/constants.h"
#include "clauses/operand.h"

/* A range constructor's arguments. */
typedef struct Period
{
	Node *start;
	Node *end;
	int open_start; /* 1 if the bound is left out */
	int open_end;
} Period;

/* Of a built-in range type, or NULL. */
static TypeCacheEntry *
range_type(Oid type)
{
	return type < FirstGenbkiObjectId && type_is_range(type)
			   ? lookup_type_cache(type, TYPECACHE_RANGE_INFO)
			   : NULL;
}

static Key
step(Key key, int by)
{
	return key_shift(KEYS_INTEGER, key, by);
}

/* The closed range of a constant range or element.  Returns false if it is neither. */
static bool
read_range(const Const *constant, KeyRange *range)
{
	TypeCacheEntry *type = range_type(constant->consttype);
	RangeBound lower;
	RangeBound upper;
	bool empty;
	KeyType element = key_type(type ? type->rngelemtype->type_id : constant->consttype);

	if (!scale_has_distance(element.scale))
		return false;
	if (type == NULL)
	{
		range->lo = range->hi = constant_key(constant);
		return true;
	}
	range_deserialize(type, DatumGetRangeTypeP(constant->constvalue), &lower, &upper, &empty);
	if (empty)
		return false;
	range->lo =
		lower.infinite ? KEY_NEG_INF : step(key_from_datum(element, lower.val), !lower.inclusive);
	range->hi =
		upper.infinite ? KEY_NAN : step(key_from_datum(element, upper.val), -!upper.inclusive);
	return true;
}

static bool
read_period(Translator *translator, Node *operand, Period *period)
{
	const FuncExpr *call = (FuncExpr *) operand;
	const char *bounds = "[)";

	if (!IsA(operand, FuncExpr) || call->funcid >= FirstGenbkiObjectId ||
		!range_type(call->funcresulttype) || list_length(call->args) < 2 ||
		exprType(linitial(call->args)) != get_range_subtype(call->funcresulttype))
		return false;
	if (list_length(call->args) == 3)
	{
		const Const *flags = constant_of(translator, lthird(call->args));

		if (flags == NULL || flags->constisnull)
			return false;
		bounds = TextDatumGetCString(flags->constvalue);
	}
	*period = (Period){linitial(call->args), lsecond(call->args), bounds[0] == '(',
					   bounds[0] && bounds[1] == ')'};
	return true;
}

/* A NULL bound of a range is an infinite one. */
static Region *
limit_bound(Translator *translator, Node *bound, Key lo, Key hi, bool or_null)
{
	return restrict_operand(translator, bound,
							or_null ? keyset_union(keyset_range(lo, hi), keyset_null)
									: keyset_range(lo, hi));
}

/* The rows whose range is empty, if the statistic has an axis that tells; otherwise none. */
static Region *
empty_periods(Translator *translator, const Period *period)
{
	const Spectrum *spectrum = translator->current.spectrum;
	int start = column_of(translator, period->start);
	int end = column_of(translator, period->end);

	for (int p = 0; p < spectrum->npairs && period->open_start + period->open_end > 0; p++)
		if (spectrum->pairs[p].link.start == start && spectrum->pairs[p].link.end == end)
			return region_of(spectrum->ncolumns + p,
							 keyset_range(0, period->open_start + period->open_end - 1));
	return region_constant(false);
}

static Region *
test_period(Translator *translator, OperatorKind kind, const Period *period, KeyRange range)
{
	Region *empty = empty_periods(translator, period);
	Key latest_start = kind == OP_OVERLAPS ? range.hi : range.lo;
	Key earliest_end = kind == OP_OVERLAPS ? range.lo : range.hi;
	Region *region;

	if (kind == OP_CONTAINED)
		return region_or(
			region_and(limit_bound(translator, period->start, step(range.lo, -period->open_start),
								   KEY_NAN, range.lo == KEY_NEG_INF),
					   limit_bound(translator, period->end, KEY_NEG_INF,
								   step(range.hi, period->open_end), range.hi == KEY_NAN)),
			empty);
	region = region_and(
		limit_bound(translator, period->start, KEY_NEG_INF, step(latest_start, -period->open_start),
					true),
		limit_bound(translator, period->end, step(earliest_end, period->open_end), KEY_NAN, true));
	return kind == OP_OVERLAPS ? region_and(region, region_not(empty)) : region;
}

/* The operand is a range constructor, or for <@ an element. */
static Region *
test_range(Translator *translator, OperatorKind kind, Node *operand, const Const *constant,
		   bool want)
{
	KeyRange range;
	Period period;
	Region *region;

	if (!read_range(constant, &range))
		return decline(translator, reason_operator);
	if (kind == OP_CONTAINED && range_type(constant->consttype) &&
		key_type(exprType(operand)).scale != SCALE_NONE)
	{
		KeySet set = keyset_range(range.lo, range.hi);

		return restrict_operand(translator, operand,
								want ? set : keyset_subtract(keyset_not_null, set));
	}
	if (!read_period(translator, operand, &period))
		return decline(translator, reason_operator);
	region = test_period(translator, kind, &period, range);
	return want ? region : region_not(region);
}

bool
is_range_test(const Translator *translator, Node *node)
{
	OperatorKind kind = binary_operator_kind(node);

	return kind == OP_CONTAINS || kind == OP_CONTAINED || kind == OP_OVERLAPS;
}

Region *
translate_range_test(Translator *translator, Node *node, bool want)
{
	Sides sides;

	if (!read_sides(translator, binary_operator_kind(node), ((OpExpr *) node)->args, &sides))
		return decline(translator, reason_operator);
	if (sides.constant->constisnull)
		return region_constant(false);
	return test_range(translator, sides.kind, sides.operand, sides.constant, want);
}
