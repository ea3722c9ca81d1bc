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
#include "utils/memutils.h"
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

/* Returns false if the document has none. */
bool
json_value_at(Jsonb *document, const JsonKeyPath *path, JsonbValue *value)
{
	ListCell *cell;

	JsonbToJsonbValue(document, value);
	foreach(cell, path->keys)
		if (value->type != jbvBinary || !JsonContainerIsObject(value->val.binary.data) ||
			!getKeyJsonValueFromContainer(value->val.binary.data, lfirst(cell),
										  (int) strlen(lfirst(cell)), value))
			return false;
	return true;
}

/*
 * Appends the common values, or the histogram's.  The latter share the rows that are left, and the
 * former are taken from those.  The slot is not freed, as the documents point into it.
 */
static List *
add_documents(List *documents, HeapTuple statistics, int kind, double *share_left)
{
	bool common = kind == STATISTIC_KIND_MCV;
	AttStatsSlot list;
	SampledDocument *added;

	if (!get_attstatsslot(&list, statistics, kind, InvalidOid,
						  ATTSTATSSLOT_VALUES | (common ? ATTSTATSSLOT_NUMBERS : 0)))
		return documents;
	added = palloc(list.nvalues * sizeof(SampledDocument));
	for (int i = 0; i < list.nvalues; i++)
	{
		added[i] = (SampledDocument){DatumGetJsonbP(list.values[i]),
									 common ? list.numbers[i] : Max(*share_left, 0) / list.nvalues};
		*share_left -= common ? added[i].share : 0;
		documents = lappend(documents, &added[i]);
	}
	return documents;
}

/*
 * It is empty before ANALYZE, which also leaves out documents of over 1 kB.  All that is allocated
 * from here to json_sample_end() is freed then.
 */
JsonSample
json_sample_begin(const Translator *translator, Node *document)
{
	MemoryContext caller = MemoryContextSwitchTo(
		AllocSetContextCreate(CurrentMemoryContext, "dctsel jsonb sample", ALLOCSET_DEFAULT_SIZES));
	VariableStatData variable;
	List *documents = NIL;

	examine_variable(translator->root, document, 0, &variable);
	if (HeapTupleIsValid(variable.statsTuple) && variable.acl_ok)
	{
		double share_left = 1 - ((Form_pg_statistic) GETSTRUCT(variable.statsTuple))->stanullfrac;

		documents = add_documents(documents, variable.statsTuple, STATISTIC_KIND_MCV, &share_left);
		documents =
			add_documents(documents, variable.statsTuple, STATISTIC_KIND_HISTOGRAM, &share_left);
	}
	ReleaseVariableStats(variable);
	return (JsonSample){documents, caller};
}

void
json_sample_end(JsonSample sample)
{
	MemoryContextDelete(MemoryContextSwitchTo(sample.caller));
}

/* Whether the path has values of another type than the condition's, which could have its text. */
bool
path_has_look_alikes(const Translator *translator, const JsonCondition *condition)
{
	enum jbvType apparent = apparent_type(&condition->value);
	bool found = false;
	JsonSample sample;
	JsonbValue value;
	ListCell *cell;

	if (apparent == jbvString)
		return false;
	sample = json_sample_begin(translator, condition->path.document);
	foreach(cell, sample.documents)
		found |=
			json_value_at(((SampledDocument *) lfirst(cell))->document, &condition->path, &value) &&
			value.type != condition->value.type && apparent_type(&value) == apparent;
	json_sample_end(sample);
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
