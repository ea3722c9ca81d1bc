/*
 * group_by.c
 *		Advice on the number of groups, which takes a statistic of PostgreSQL's own.
 *
 * For GROUP BY city, country the planner multiplies the two columns' numbers of values.  A spectrum
 * does not count distinct values, but CREATE STATISTICS (ndistinct) does.
 */
#include "tools/advice/group_by.h"

#include "commands/defrem.h"
#include "commands/vacuum.h"
#include "common/hashfn.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"
#include "statistics/statistics.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"
#include "utils/typcache.h"

#include "clauses/translator.h"
#include "tools/advice/probes.h"
#include "tools/advice/suggestion.h"
#include "tools/advice/trust.h"
#include "tools/advice/values.h"
#include "tools/draw.h"

#define TOLERANCE 2
#define ANALYZE_ROWS_PER_TARGET 300

static TypeCacheEntry *
type_of_key(Node *key)
{
	return lookup_type_cache(exprType(key), TYPECACHE_LT_OPR | TYPECACHE_HASH_EXTENDED_PROC_FINFO);
}

/*
 * Unlike an index, a statistic may use a stable function, such as date_trunc() of a timestamptz.
 * Only built-in ones are proposed, since ANALYZE will call them.
 */
static bool
can_be_key(Node *key, Relation table)
{
	return OidIsValid(type_of_key(key)->lt_opr) &&
		   OidIsValid(type_of_key(key)->hash_extended_proc) && !has_changing_value(key) &&
		   (!contain_mutable_functions(key) || expression_is_trusted(key, table->rd_rel->relowner));
}

/* ANALYZE counts the values of one plain column by itself. */
static bool
can_have_statistic(const List *keys, Relation table)
{
	ListCell *cell;

	foreach(cell, keys)
		if (!can_be_key(lfirst(cell), table))
			return false;
	return list_length(keys) <= STATS_MAX_DIMENSIONS &&
		   (list_length(keys) > 1 || !IsA(linitial(keys), Var));
}

/* A hash of the keys for each of the sample's first n rows. */
static Key *
hash_groups(const Rows *rows, const List *keys, int n)
{
	Key *hashes = palloc0(n * sizeof(Key));
	ListCell *cell;

	foreach(cell, keys)
	{
		Evaluator evaluator = evaluator_make(lfirst(cell), rows, NULL);
		FmgrInfo *hash = &type_of_key(lfirst(cell))->hash_extended_proc_finfo;
		Oid collation = exprCollation(lfirst(cell));

		for (int i = 0; i < n; i++)
		{
			NullableDatum key = evaluate(&evaluator, i, 0);
			Datum own = key.isnull
							? UInt64GetDatum(0)
							: FunctionCall2Coll(hash, collation, key.value, UInt64GetDatum(1));

			hashes[i] = (Key) mix_bits((uint64) hashes[i] + DatumGetUInt64(own));
		}
	}
	return hashes;
}

/* From n of the sample's rows, by the estimator of Haas and Stokes, which ANALYZE uses too. */
static Count
count_groups(const Rows *rows, const List *keys, int n)
{
	Key *hashes = hash_groups(rows, keys, n);
	double seen = 0;
	double seen_once = 0;

	keys_sort(hashes, n);
	for (int i = 0; i < n; i++)
	{
		bool is_first = i == 0 || hashes[i] != hashes[i - 1];

		seen += is_first;
		seen_once += is_first && (i == n - 1 || hashes[i] != hashes[i + 1]);
	}
	return (Count){n * seen / (n - seen_once + seen_once * n / rows->table_rows), seen,
				   seen + seen_once * (rows->table_rows / n - 1)};
}

/* The same keys always give the same name, so a statistic is never proposed twice. */
static char *
statistic_name(const Suggestion *suggestion, const List *keys)
{
	StringInfoData columns;

	initStringInfo(&columns);
	for (int i = 0; i < list_length(keys); i++)
	{
		const char *name = list_nth(suggestion->columns, i);

		if (!IsA(list_nth(keys, i), Var))
			name = psprintf("expr%04x", hash_bytes((const uint8 *) name, (int) strlen(name)) >> 16);
		appendStringInfo(&columns, "%s%s", i > 0 ? "_" : "", name);
	}
	return makeObjectName(get_rel_name(suggestion->relid), columns.data, "groups");
}

/* NULL if the statistic exists. */
static char *
command_for(const Suggestion *suggestion, const List *keys)
{
	Oid schema = get_rel_namespace(suggestion->relid);
	const char *name = statistic_name(suggestion, keys);
	const char *table = qualified_name(suggestion->relid);
	StringInfoData command;

	if (SearchSysCacheExists2(STATEXTNAMENSP, CStringGetDatum(name), ObjectIdGetDatum(schema)))
		return NULL;
	initStringInfo(&command);
	appendStringInfo(&command, "CREATE STATISTICS IF NOT EXISTS %s%s ON",
					 quote_qualified_identifier(get_namespace_name(schema), name),
					 list_length(keys) > 1 ? " (ndistinct)" : "");
	for (int i = 0; i < list_length(keys); i++)
	{
		const char *column = list_nth(suggestion->columns, i);

		appendStringInfo(&command, "%s %s", i > 0 ? "," : "",
						 IsA(list_nth(keys, i), Var) ? quote_identifier(column) : column);
	}
	appendStringInfo(&command, " FROM %s; ANALYZE %s;", table, table);
	return command.data;
}

/* NULL if the planner is near enough.  It never expects more groups than rows pass the filters. */
static Suggestion *
try_keys(Subject *subject, List *keys)
{
	const Rows *rows = subject->rows;
	const Question *question = subject_question(subject);
	double most = question->examples ? question->most_rows : rows->table_rows;
	Count truth = count_groups(rows, keys, rows->n);
	int analyzed = Min(rows->n, ANALYZE_ROWS_PER_TARGET * default_statistics_target);
	double today = Min(plan_with(probe_groups(subject->use->relid, keys), NIL).result_rows, most);
	double expected = Min(count_groups(rows, keys, analyzed).likely, most);
	Suggestion *suggestion;

	truth = (Count){Min(truth.likely, most), Min(truth.least, most), Min(truth.most, most)};
	if (count_distance(truth, today) < TOLERANCE * count_distance(truth, expected))
		return NULL;
	suggestion = suggestion_new(subject->use->relid, keys, count_q_error(truth, today),
								count_q_error(truth, expected));
	suggestion->merit *= subject->weight;
	suggestion->statements = list_copy(subject->statements);
	suggestion->command = command_for(suggestion, keys);
	return suggestion->command ? suggestion : NULL;
}

/* A statistic counts the groups of every subset of its keys too. */
static bool
serves_too(const Suggestion *wide, const Suggestion *narrow)
{
	int found = 0;
	ListCell *own;
	ListCell *other;

	foreach(own, wide->columns)
		foreach(other, narrow->columns)
			found += strcmp(lfirst(own), lfirst(other)) == 0;
	return wide->relid == narrow->relid && found == list_length(narrow->columns);
}

static void
take_over(Suggestion *wide, const Suggestion *narrow)
{
	wide->merit += narrow->merit;
	wide->statements = list_concat_unique_ptr(wide->statements, narrow->statements);
}

/* Adds a Suggestion to the list, or the subject's statements to one that is there. */
List *
advise_on_groups(List *suggestions, Subject *subject)
{
	List *keys = NIL;
	Suggestion *added;
	ListCell *cell;

	foreach(cell, subject->use->grouped)
		keys = list_append_unique(keys, strip_relabeling(lfirst(cell)));
	sort_columns(keys);
	if (!can_have_statistic(keys, subject->rows->table) ||
		(added = try_keys(subject, keys)) == NULL)
		return suggestions;
	foreach(cell, suggestions)
		if (serves_too(lfirst(cell), added))
		{
			take_over(lfirst(cell), added);
			return suggestions;
		}
	foreach(cell, suggestions)
		if (serves_too(added, lfirst(cell)))
		{
			take_over(added, lfirst(cell));
			suggestions = foreach_delete_current(suggestions, cell);
		}
	return lappend(suggestions, added);
}
