/*
 * json_test.c
 *		jsonb tested with @>, = or <>, where the text of a path that is tested is covered.
 *
 * "doc @> '{"kind": "a", "size": {"x": 3}}'" is read as "doc ->> 'kind' = 'a' AND
 * doc #>> '{size,x}' = '3'".  If only some of the paths are covered, json_share.c allows for the
 * others.
 */
#include "clauses/translate.h"

#include "access/xact.h"
#include "catalog/pg_type.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"
#include "utils/builtins.h"
#include "utils/numeric.h"

#include "clauses/casts.h"
#include "clauses/constants.h"
#include "clauses/decimals.h"
#include "clauses/doubt.h"
#include "clauses/predicates/categories.h"
#include "clauses/predicates/json_sample.h"
#include "clauses/predicates/json_share.h"
#include "clauses/predicates/shared_keys.h"
#include "clauses/preimage.h"
#include "server/guard.h"

/* 1, 1.0 and 1.00 are equal, but their texts differ.  This many trailing zeros are looked for. */
#define MAX_TRAILING_ZEROS 8

static const char reason_look_alikes[] =
	"the jsonb key has values of another type with the same text";
static const char reason_nulls[] = "the statistic cannot tell a missing jsonb key from a null";

/* A search among a column's values for the arrays and objects that meet a condition. */
typedef struct LabelSearch
{
	const Axis *axis;
	const JsonCondition *condition;
	RangeList found;
} LabelSearch;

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

/* Raises an error for a string that only starts like an array or an object. */
static void
search_labels(void *argument)
{
	LabelSearch *search = argument;
	const Axis *axis = search->axis;
	JsonbValue value;

	for (int k = 0; k < axis->nknots && key_is_finite(axis->keys[k]); k++)
	{
		if (axis->labels[k][0] != '[' && axis->labels[k][0] != '{')
			continue;
		JsonbToJsonbValue(
			DatumGetJsonbP(DirectFunctionCall1(jsonb_in, CStringGetDatum(axis->labels[k]))),
			&value);
		if (json_value_meets(&value, search->condition))
			range_list_add(&search->found, keyset_range(axis->keys[k], axis->keys[k]));
	}
}

/* For a column that holds the path's text. */
static Region *
containers_meeting(Translator *translator, int column, const JsonCondition *condition)
{
	LabelSearch search = {&translator->current.spectrum->axes[column], condition};

	if (!knows_every_text(translator, column))
		return NULL;
	if (IsInParallelMode() || run_guarded_read_only(search_labels, &search))
		return decline(translator, reason_look_alikes);
	return region_of(column, keyset_from_ranges(search.found.ranges, search.found.n));
}

/* For a value other than null.  NULL if the column cannot decide the condition. */
static Region *
translate_condition(Translator *translator, int column, const JsonCondition *condition)
{
	Region *equal;

	if (path_has_look_alikes(translator, condition))
		return decline(translator, reason_look_alikes);
	if (translator->current.definition->columns[column].type.scale != SCALE_TEXT)
		return cast_equals(translator, column, &condition->value);
	if (condition->value.type == jbvBinary)
		return containers_meeting(translator, column, condition);
	equal = text_equals(translator, column, &condition->value);

	/* A scalar is contained in an equal one, and in an array that has it. */
	return condition->contains ? region_or(equal, containers_meeting(translator, column, condition))
							   : equal;
}

/*
 * The rows that the covered paths allow.  Sorts the conditions into parts, and narrows "absent" to
 * the rows on which the text of each of those paths is NULL.
 */
static Region *
translate_conditions(Translator *translator, List *conditions, JsonParts *parts, Region **absent)
{
	Region *allowed = region_constant(true);
	ListCell *cell;

	foreach(cell, conditions)
	{
		JsonCondition *condition = lfirst(cell);
		int column = column_of_json_path(translator, &condition->path, true);
		bool is_null = condition->value.type == jbvNull;
		Region *region;

		if (column < 0)
			region = decline(translator, "it tests a jsonb key that the statistic does not cover");
		else if (is_null)
			region = condition->contains ? decline(translator, reason_nulls)
										 : region_of(column, keyset_null);
		else
			region = translate_condition(translator, column, condition);
		if (region == NULL)
		{
			parts->others = lappend(parts->others, condition);
			continue;
		}
		if (is_null)
			parts->nulls = lappend(parts->nulls, condition);
		else
			parts->decided = lappend(parts->decided, condition);
		allowed = region_and(allowed, region);
		*absent = region_and(*absent, region_of(column, keyset_null));
	}
	return parts->decided != NIL || parts->nulls != NIL ? allowed : NULL;
}

/* PostgreSQL's own estimate.  It is given the constant, so that it calls no function again. */
static Selectivity
stock_selectivity(const Translator *translator, const OpExpr *test, const Sides *sides)
{
	OpExpr *copy = makeNode(OpExpr);
	Const *constant = unconstify(Const *, sides->constant);

	*copy = *test;
	copy->args = linitial(test->args) == sides->operand ? list_make2(sides->operand, constant)
														: list_make2(constant, sides->operand);
	return clause_selectivity(translator->root, (Node *) copy, 0, JOIN_INNER, NULL);
}

static Region *
passing_in_part(Translator *translator, Region *allowed, const JsonParts *parts, Selectivity stock)
{
	const Current *current = &translator->current;
	double share = current_estimate(current, &translator->links, allowed) / Max(current->rows, 1);

	return share_of_region(translator, allowed,
						   json_share_passing(translator, parts, share, stock));
}

/* A path's text is NULL for a JSON null, for a missing key and for a NULL document alike. */
static Region *
rows_failing(Translator *translator, const Sides *sides, Region *passing, const Region *absent)
{
	JsonKeyPath path = read_json_path(sides->operand);
	Doubt doubt = {absent, 1, 1, reason_nulls};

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
	Region *absent = region_constant(true);
	JsonParts parts = {0};
	Region *allowed;
	List *conditions;
	bool negated;
	Sides sides;

	if (!read_sides(translator, binary_operator_kind(node), ((OpExpr *) node)->args, &sides) ||
		(sides.kind != OP_CONTAINS && !is_equality(sides.kind)))
		return decline(translator, reason_operator);
	if (!has_covered_path(translator, sides.operand))
		return decline(translator, reason_no_column);
	if (sides.constant->constisnull)
		return region_constant(false);
	negated = sides.kind == (OP_LESS | OP_GREATER);
	conditions =
		json_conditions(sides.operand, sides.kind, DatumGetJsonbP(sides.constant->constvalue));
	if (conditions == NIL)
		return decline(translator, "it tests a whole jsonb document, and no key of it");
	if ((allowed = translate_conditions(translator, conditions, &parts, &absent)) == NULL)
		return NULL;
	if (parts.nulls == NIL && parts.others == NIL)
		return want != negated ? allowed : rows_failing(translator, &sides, allowed, absent);

	/* A candidate of dctsel.suggest() has no object.  It should not seem to do without a key. */
	if (!want || negated ||
		(parts.others != NIL && !OidIsValid(translator->current.definition->object)))
		return decline(translator, reason_nulls);
	return passing_in_part(translator, allowed, &parts,
						   stock_selectivity(translator, (OpExpr *) node, &sides));
}
