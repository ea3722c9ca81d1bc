/*
 * comparison.c
 *		An operator that tests an operand against a constant, or against another operand.
 *
 * Most clauses are a plain column against a constant, and those need no look at the catalog.
 */
#include "clauses/predicates/comparison.h"

#include "catalog/pg_collation.h"
#include "catalog/pg_type.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "clauses/casts.h"
#include "clauses/operands/difference.h"
#include "clauses/predicates/shared_keys.h"

static KeySet
keys_compared(OperatorKind comparison, Key key)
{
	Key lo = (comparison & OP_LESS) ? KEY_NEG_INF : key + !(comparison & OP_EQUAL);

	if (comparison == (OP_LESS | OP_GREATER))
		return keyset_subtract(keyset_not_null, keyset_range(key, key));
	if (comparison == OP_LESS && key == KEY_NEG_INF)
		return keyset_empty;
	return keyset_range(lo, (comparison & OP_GREATER) ? KEY_NAN : key - !(comparison & OP_EQUAL));
}

static bool
is_deterministic(Oid collation)
{
	return !OidIsValid(collation) || collation == DEFAULT_COLLATION_OID ||
		   collation == C_COLLATION_OID || get_collation_isdeterministic(collation);
}

static bool
text_test_applies(Translator *translator, const Comparison *comparison)
{
	OperatorKind kind = comparison->test.kind;

	if (!is_deterministic(comparison->test.collation))
		return decline(translator, "its collation is nondeterministic");
	if (comparison->constant_type.base == BPCHAROID && comparison->type.base != BPCHAROID)
		return decline(translator, "it ignores trailing spaces, which the column does not");
	return is_equality(kind) || ((is_comparison(kind) || kind == OP_PATTERN) &&
								 knows_every_text(translator, comparison->column));
}

/*
 * Checks all that does not depend on the constant's value.  Returns false if the test is of
 * no use.
 */
bool
comparison_start(Translator *translator, Node *operand, Test test, Oid constant_type,
				 Comparison *comparison)
{
	int column = column_of(translator, operand);
	KeyType type = column >= 0 ? translator->current.definition->columns[column].type
							   : operand_type(translator, operand);
	KeyType other = constant_type == type.base
						? type
						: key_type(constant_type == NAMEOID ? TEXTOID : constant_type);

	*comparison = (Comparison){operand, column, type, test, other, constant_type == NAMEOID};
	if (type.scale == SCALE_NONE ||
		(type.scale != other.scale && !(is_moment(type.scale) && is_moment(other.scale))))
		return false;
	if (type.scale == SCALE_TEXT)
		return text_test_applies(translator, comparison);
	return is_comparison(test.kind) ||
		   (type.scale == SCALE_INET && (test.kind == OP_LEFT || test.kind == OP_LEFT_OR_EQUAL));
}

static bool
compare_with_network(Translator *translator, OperatorKind kind, TypedValue network, KeySet *set)
{
	KeyRange range = subnet_keys(network.datum, kind == OP_LEFT);
	Key own = key_from_datum(network.type, network.datum);

	if (range.lo > range.hi)
		return decline(translator, "its network is narrower than the statistic tells apart");
	*set = keyset_range(range.lo, range.hi);
	if (kind == OP_LEFT)
		*set = keyset_subtract(*set, keyset_range(own, own));
	return true;
}

/* A date and a timestamp are compared as the later of the two types. */
static KeySet
compare_moments(const Comparison *comparison, Key key)
{
	KeyType own = comparison->type;
	KeyType other = comparison->constant_type;

	if (own.scale > other.scale)
		return keys_compared(comparison->test.kind, promote_moment(other.scale, own.scale, key));
	return keys_before_cast(own, other, keys_compared(comparison->test.kind, key));
}

/* For a constant that is not NULL. */
bool
compare_with(Translator *translator, const Comparison *comparison, Datum constant, Verdict *verdict)
{
	TypedValue value = {comparison->constant_type,
						comparison->constant_is_name
							? CStringGetTextDatum(NameStr(*DatumGetName(constant)))
							: constant};
	OperatorKind kind = comparison->test.kind;
	Scale scale = comparison->type.scale;
	Key key;

	verdict->undecided = keyset_empty;
	if (scale == SCALE_TEXT && !is_equality(kind))
		return text_keys(translator, comparison->column, comparison->test, value,
						 &verdict->passing);
	if (scale == SCALE_ENUM && !is_equality(kind))
		return enum_keys(kind, value, &verdict->passing);
	if (!is_comparison(kind))
		return compare_with_network(translator, kind, value, &verdict->passing);
	key = key_from_datum(value.type, value.datum);
	verdict->passing =
		scale == value.type.scale ? keys_compared(kind, key) : compare_moments(comparison, key);
	verdict->undecided = undecided_keys(translator, comparison->column, kind, value, key);
	return true;
}

static Region *
test_constant(Translator *translator, Test test, Node *operand, const Const *constant, bool want)
{
	Comparison comparison;
	Verdict verdict;
	KeySet set;

	if (!comparison_start(translator, operand, test, constant->consttype, &comparison))
		return decline(translator, reason_operator);
	if (constant->constisnull)
		return restrict_operand(translator, operand, keyset_empty);
	if (!compare_with(translator, &comparison, constant->constvalue, &verdict))
		return decline(translator, reason_operator);
	set = want ? verdict.passing : keyset_subtract(keyset_not_null, verdict.passing);
	if (comparison.column >= 0 && verdict.undecided.n == 0)
		return region_of(comparison.column, set);
	return unless_undecided(translator, restrict_operand(translator, operand, set), operand,
							verdict.undecided);
}

Region *
translate_test(Translator *translator, Test test, List *arguments, bool want)
{
	Sides sides;

	if (test.kind == OP_OTHER || list_length(arguments) != 2)
		return decline(translator, reason_operator);
	if (read_sides(translator, test.kind, arguments, &sides))
	{
		test.kind = sides.kind;
		return test_constant(translator, test, sides.operand, sides.constant, want);
	}
	if (!is_comparison(test.kind))
		return decline(translator, reason_operator);
	return restrict_difference(translator, linitial(arguments), lsecond(arguments),
							   keys_compared(want ? test.kind : test.kind ^ OP_ANY_ORDER, 0));
}

/* << and >> also apply to ranges, which are another form. */
bool
is_operator_test(const Translator *translator, Node *node)
{
	OperatorKind kind = binary_operator_kind(node);

	return is_comparison(kind) || kind == OP_PATTERN ||
		   (kind >= OP_LEFT && kind <= OP_RIGHT_OR_EQUAL &&
			type_of(linitial(((OpExpr *) node)->args)).scale == SCALE_INET);
}

Region *
translate_operator_test(Translator *translator, Node *node, bool want)
{
	const OpExpr *operation = (OpExpr *) node;
	Test test = {operator_kind(operation->opno), operation->opno, operation->inputcollid};

	return translate_test(translator, test, operation->args, want);
}
