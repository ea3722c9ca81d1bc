/*
 * json_sample.c
 *		What ANALYZE's sample of some jsonb documents tells beyond the text of their paths.
 *
 * The number 1 and the string "1" have the same text, and so the same key, but are not equal as
 * jsonb.  The documents in PostgreSQL's own statistics show which of the two a path has.
 */
#include "clauses/predicates/json_sample.h"

#include "access/htup_details.h"
#include "catalog/pg_statistic.h"
#include "common/jsonapi.h"
#include "utils/lsyscache.h"
#include "utils/selfuncs.h"

static bool
string_is(const JsonbValue *value, const char *text)
{
	return value->val.string.len == (int) strlen(text) &&
		   memcmp(value->val.string.val, text, value->val.string.len) == 0;
}

/* The type that a value would have if its text were read as JSON, or else jbvString. */
static enum jbvType
apparent_type(const JsonbValue *value)
{
	if (value->type != jbvString || value->val.string.len == 0)
		return value->type;
	if (string_is(value, "true") || string_is(value, "false"))
		return jbvBool;
	if (value->val.string.val[0] == '{' || value->val.string.val[0] == '[')
		return jbvBinary;
	return IsValidJsonNumber(value->val.string.val, value->val.string.len) ? jbvNumeric : jbvString;
}

static bool
has_look_alike(Jsonb *document, const JsonCondition *condition)
{
	JsonbValue value = {.type = jbvBinary, .val.binary.data = &document->root};
	ListCell *cell;

	foreach(cell, condition->path.keys)
		if (value.type != jbvBinary || !JsonContainerIsObject(value.val.binary.data) ||
			!getKeyJsonValueFromContainer(value.val.binary.data, lfirst(cell),
										  (int) strlen(lfirst(cell)), &value))
			return false;
	return value.type != condition->value.type &&
		   apparent_type(&value) == apparent_type(&condition->value);
}

static bool
list_has_look_alike(HeapTuple statistics, int kind, const JsonCondition *condition)
{
	AttStatsSlot list;
	bool found = false;

	if (!get_attstatsslot(&list, statistics, kind, InvalidOid, ATTSTATSSLOT_VALUES))
		return false;
	for (int i = 0; i < list.nvalues && !found; i++)
		found = has_look_alike(DatumGetJsonbP(list.values[i]), condition);
	free_attstatsslot(&list);
	return found;
}

/* Whether the path has values of another type than the condition's, which could have its text. */
bool
path_has_look_alikes(const Translator *translator, const JsonCondition *condition)
{
	VariableStatData variable;
	bool found;

	if (apparent_type(&condition->value) == jbvString)
		return false;
	examine_variable(translator->root, condition->path.document, 0, &variable);
	found = HeapTupleIsValid(variable.statsTuple) &&
			(list_has_look_alike(variable.statsTuple, STATISTIC_KIND_MCV, condition) ||
			 list_has_look_alike(variable.statsTuple, STATISTIC_KIND_HISTOGRAM, condition));
	ReleaseVariableStats(variable);
	return found;
}

bool
documents_may_be_null(const Translator *translator, Node *document)
{
	VariableStatData variable;
	bool may;

	examine_variable(translator->root, document, 0, &variable);
	may = !HeapTupleIsValid(variable.statsTuple) ||
		  ((Form_pg_statistic) GETSTRUCT(variable.statsTuple))->stanullfrac > 0;
	ReleaseVariableStats(variable);
	return may;
}
