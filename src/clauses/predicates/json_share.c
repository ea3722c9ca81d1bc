/*
 * json_share.c
 *		The share of a region's rows that pass a jsonb test which is only partly covered.
 *
 * Say that "kind" is covered and "lang" is not.  For doc @> '{"kind": "a", "lang": "en"}', the
 * statistic gives the region of kind a, and the documents that ANALYZE kept tell how many of
 * those are in English.  If they tell nothing, the test by itself keeps PostgreSQL's estimate.
 * The region then still caps that, and relates the test to the query's other filters.
 */
#include "clauses/predicates/json_share.h"

#include "common/hashfn.h"

#include "clauses/predicates/json_sample.h"

/* Fewer documents than this are too few to take a ratio from. */
#define ENOUGH_DOCUMENTS 3

/*
 * Keys are related if fixing some makes documents this many times as likely to agree on the
 * rest.
 */
#define RELATED_RATIO 2

/* Lists of SampledDocuments, by what they meet. */
typedef struct Sorted
{
	List *candidates; /* each path that must be null is null or missing */
	List *in_region;  /* candidates that meet the decided conditions */
	List *rest_met;	  /* candidates that meet all but those */
	List *passing;
} Sorted;

static bool
meets_all(Jsonb *document, List *conditions, bool or_missing)
{
	JsonbValue value;
	ListCell *cell;

	foreach(cell, conditions)
	{
		const JsonCondition *condition = lfirst(cell);

		if (json_value_at(document, &condition->path, &value) ? !json_value_meets(&value, condition)
															  : !or_missing)
			return false;
	}
	return true;
}

static Sorted
sort_documents(List *documents, const JsonParts *parts)
{
	Sorted sorted = {0};
	ListCell *cell;

	foreach(cell, documents)
	{
		SampledDocument *sampled = lfirst(cell);
		bool in_region;

		CHECK_FOR_INTERRUPTS();
		if (!meets_all(sampled->document, parts->nulls, true))
			continue;
		in_region = meets_all(sampled->document, parts->decided, false);
		sorted.candidates = lappend(sorted.candidates, sampled);
		if (in_region)
			sorted.in_region = lappend(sorted.in_region, sampled);
		if (!meets_all(sampled->document, parts->nulls, false) ||
			!meets_all(sampled->document, parts->others, false))
			continue;
		sorted.rest_met = lappend(sorted.rest_met, sampled);
		if (in_region)
			sorted.passing = lappend(sorted.passing, sampled);
	}
	return sorted;
}

/* Of the table's rows, that the documents stand for. */
static double
share_of(List *documents)
{
	double share = 0;
	ListCell *cell;

	foreach(cell, documents)
		share += ((SampledDocument *) lfirst(cell))->share;
	return share;
}

static uint32
hash_at_path(Jsonb *document, const JsonKeyPath *path)
{
	uint32 hash = 0;
	JsonbValue value;

	if (!json_value_at(document, path, &value))
		return 0;
	if (value.type == jbvBinary)
		return hash_bytes((const unsigned char *) value.val.binary.data, value.val.binary.len);
	JsonbHashScalarValue(&value, &hash);
	return hash;
}

/* The chance that two of several documents have the same value at a path. */
static double
chance_of_agreeing(List *documents, const JsonKeyPath *path)
{
	int n = list_length(documents);
	Key *hashes = palloc(n * sizeof(Key));
	double pairs = 0;

	for (int i = 0; i < n; i++)
		hashes[i] = hash_at_path(((SampledDocument *) list_nth(documents, i))->document, path);
	keys_sort(hashes, n);
	for (int i = 1, earlier = 0; i < n; i++)
	{
		earlier = hashes[i] == hashes[i - 1] ? earlier + 1 : 0;
		pairs += earlier;
	}
	return 2 * pairs / n / (n - 1);
}

/*
 * For a test that no sampled document passes: whether that may well be by chance, with the decided
 * conditions independent of the rest.
 */
static bool
parts_seem_independent(const Sorted *sorted, List *decided)
{
	ListCell *cell;

	if (list_length(sorted->rest_met) < ENOUGH_DOCUMENTS ||
		share_of(sorted->rest_met) * list_length(sorted->in_region) >=
			ENOUGH_DOCUMENTS * share_of(sorted->candidates))
		return false;
	foreach(cell, decided)
	{
		const JsonKeyPath *path = &((JsonCondition *) lfirst(cell))->path;

		if (chance_of_agreeing(sorted->rest_met, path) >
			RELATED_RATIO * chance_of_agreeing(sorted->candidates, path))
			return false;
	}
	return true;
}

/* "region_share" is of the table, and "stock" is PostgreSQL's selectivity of the whole test. */
double
json_share_passing(const Translator *translator, const JsonParts *parts, double region_share,
				   double stock)
{
	const JsonCondition *any = linitial(parts->decided != NIL ? parts->decided : parts->nulls);
	JsonSample sample = json_sample_begin(translator, any->path.document);
	Sorted sorted = sort_documents(sample.documents, parts);
	double part = sorted.passing != NIL ? share_of(sorted.passing) : stock;
	double whole = region_share;

	if (list_length(sorted.passing) >= ENOUGH_DOCUMENTS)
		whole = share_of(sorted.in_region);
	else if (sorted.passing == NIL && parts_seem_independent(&sorted, parts->decided))
	{
		part = share_of(sorted.rest_met);
		whole = share_of(sorted.candidates);
	}
	json_sample_end(sample);
	return part < whole ? part / whole : 1;
}
