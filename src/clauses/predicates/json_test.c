/*
 * json_test.c
 *		jsonb tested with @>, = or <>, where the text of each path that is tested is covered.
 *
 * "doc @> '{"kind": "a", "size": {"x": 3}}'" is read as "doc ->> 'kind' = 'a' AND
 * doc #>> '{size,x}' = '3'".
 */
#include "clauses/translate.h"

#include "catalog/pg_type.h"
#include "nodes/nodeFuncs.h"
#include "utils/builtins.h"
#include "utils/numeric.h"

#include "clauses/casts.h"
#include "clauses/constants.h"
#include "clauses/decimals.h"
#include "clauses/doubt.h"
#include "clauses/predicates/json_sample.h"
#include "clauses/predicates/shared_keys.h"

/* 1, 1.0 and 1.00 are equal, but their texts differ.  This many trailing zeros are looked for. */
#define MAX_TRAILING_ZEROS 8

static Key
key_of_text(const char *text)
{
	return key_from_datum(key_type(TEXTOID), CStringGetTextDatum(text));
}

static bool
is_known_value(const Translator *translator, int column, Key key)
{
	return is_knot(translator, column, key) ||
		   current_has_points(&translator->current, column, keyset_range(key, key));
}

/* The spellings of a number that the column is known to have; or if none, the constant's own. */
static KeySet
spellings_of_number(const Translator *translator, int column, Numeric number)
{
	Key own =
		key_of_text(DatumGetCString(DirectFunctionCall1(numeric_out, NumericGetDatum(number))));
	const char *text = numeric_normalize(number);
	KeySet known = is_known_value(translator, column, own) ? keyset_range(own, own) : keyset_empty;

	for (int zeros = 0; zeros <= MAX_TRAILING_ZEROS; zeros++)
	{
		Key key = key_of_text(text);

		if (key != own && is_known_value(translator, column, key))
			known = keyset_union(known, keyset_range(key, key));
		text = psprintf("%s%s", text, strchr(text, '.') ? "0" : ".0");
	}
	return known.n > 0 ? known : keyset_range(own, own);
}

static Region *
text_equals(Translator *translator, int column, const JsonbValue *value)
{
	TypedValue text = {key_type(TEXTOID)};
	Key key;

	if (value->type == jbvNumeric)
		return region_of(column, spellings_of_number(translator, column, value->val.numeric));
	text.datum = value->type == jbvBool ? CStringGetTextDatum(value->val.boolean ? "true" : "false")
										: PointerGetDatum(cstring_to_text_with_len(
											  value->val.string.val, value->val.string.len));
	key = key_from_datum(text.type, text.datum);
	return unless_undecided(translator, region_of(column, keyset_range(key, key)),
							translator->expressions[column],
							undecided_keys(translator, column, OP_EQUAL, text, key));
}

/* For a column that holds the path's text cast to a number or a boolean. */
static Region *
cast_equals(Translator *translator, int column, const JsonbValue *value)
{
	KeyType type = translator->current.definition->columns[column].type;
	KeyType numeric = key_type(NUMERICOID);
	Key key;

	if (value->type == jbvBool && type.scale == SCALE_BOOLEAN)
		return region_of(column, keyset_range(value->val.boolean, value->val.boolean));
	if (value->type != jbvNumeric || type.scale == SCALE_BOOLEAN)
		return decline(translator, "its value is not of the type that the path is covered as");
	key = key_from_datum(numeric, NumericGetDatum(value->val.numeric));
	if (is_beyond_decimals(key))
		return decline(translator, "its value has more digits than the statistic keeps");
	if (type.scale == SCALE_INTEGER)
		return region_of(column, keys_before_cast(type, numeric, keyset_range(key, key)));
	key = type.base == FLOAT4OID ? cast_number(numeric, type, key) : key;
	return region_of(column, keyset_range(key, key));
}

/* Also narrows "absent" to the rows on which the path's text is NULL. */
static Region *
translate_condition(Translator *translator, const JsonCondition *condition, Region **absent)
{
	int column = column_of_json_path(translator, &condition->path, true);

	if (column < 0)
		return decline(translator, "it tests a jsonb key that the statistic does not cover");
	if (path_has_look_alikes(translator, condition))
		return decline(translator, "the jsonb key has values of another type with the same text");
	*absent = region_and(*absent, region_of(column, keyset_null));
	if (translator->current.definition->columns[column].type.scale == SCALE_TEXT)
		return text_equals(translator, column, &condition->value);
	return cast_equals(translator, column, &condition->value);
}

/* A path's text is NULL for a JSON null, for a missing key and for a NULL document alike. */
static Region *
rows_failing(Translator *translator, const Sides *sides, Region *passing, const Region *absent)
{
	JsonKeyPath path = read_json_path(sides->operand);
	Doubt doubt = {absent, 1, 1, "the statistic cannot tell a missing jsonb key from a null"};

	if (sides->kind != OP_CONTAINS)
		return unless_in_doubt(translator, region_not(region_join(passing, absent)), doubt);
	if (path.keys == NIL && !documents_may_be_null(translator, path.document))
		return region_not(passing);
	return unless_in_doubt(translator, region_not(passing), doubt);
}

/* Whether a constant could be tested against the operand, whatever the constant is. */
static bool
has_covered_path(const Translator *translator, Node *operand)
{
	JsonKeyPath path = read_json_path(operand);

	for (int c = 0; c < translator->current.definition->ncolumns; c++)
	{
		JsonKeyPath covered = json_path_of_column(translator, c, true);

		if (covered.as_text && json_path_is_within(&covered, &path))
			return true;
	}
	return false;
}

bool
is_json_test(const Translator *translator, Node *node)
{
	return translator->expressions && binary_operator_kind(node) != OP_OTHER &&
		   type_of(linitial(((OpExpr *) node)->args)).base == JSONBOID;
}

Region *
translate_json_test(Translator *translator, Node *node, bool want)
{
	Region *passing = region_constant(true);
	Region *absent = region_constant(true);
	List *conditions;
	ListCell *cell;
	Sides sides;

	if (!read_sides(translator, binary_operator_kind(node), ((OpExpr *) node)->args, &sides) ||
		(sides.kind != OP_CONTAINS && !is_equality(sides.kind)))
		return decline(translator, reason_operator);
	if (!has_covered_path(translator, sides.operand))
		return decline(translator, reason_no_column);
	if (sides.constant->constisnull)
		return region_constant(false);
	if (sides.kind == (OP_LESS | OP_GREATER))
	{
		sides.kind = OP_EQUAL;
		want = !want;
	}
	conditions =
		json_conditions(sides.operand, sides.kind, DatumGetJsonbP(sides.constant->constvalue));
	if (conditions == NIL)
		return decline(translator,
					   "it tests jsonb for more than keys with a string, number or boolean");
	foreach(cell, conditions)
		if ((passing = region_and(passing,
								  translate_condition(translator, lfirst(cell), &absent))) == NULL)
			return NULL;
	return want ? passing : rows_failing(translator, &sides, passing, absent);
}
