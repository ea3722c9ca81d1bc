/*
 * parts.c
 *		Finding the statistics that know a table's keys, and how far its partitions share values.
 */
#include "planner/groups/parts.h"

#include "access/htup_details.h"
#include "catalog/pg_statistic.h"
#include "catalog/pg_type.h"
#include "utils/attoptcache.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#include "planner/groups/keys.h"
#include "planner/joins/sides.h"
#include "planner/tables/clauses.h"
#include "planner/tables/combine.h"

/* A statistic that misses writes is believed while the table's size is within this factor of its
 * own. */
#define STALE_TOLERANCE 1.2

/* See values_may_share_keys(). */
#define FAR_FEWER 2

static bool
has_census(const Covered *covered, const Current *current)
{
	double tuples = covered->rel->tuples;

	return current->spectrum->census.state == CENSUS_TAKEN && current->spectrum->lanes->rows > 0 &&
		   (current->follows_writes || (tuples <= STALE_TOLERANCE * current->rows &&
										current->rows <= STALE_TOLERANCE * tuples));
}

/* Whether the DBA has told PostgreSQL how many values a column has. */
static bool
count_is_declared(const Covered *covered, const Column *column)
{
	Oid named = named_entry(covered)->relid;
	const AttributeOpts *options;

	if (column->attnum <= 0)
		return false;
	options = get_attribute_options(covered->relid, column->attnum);
	if (options && options->n_distinct != 0)
		return true;
	if (named == covered->relid)
		return false;
	options = get_attribute_options(
		named, get_attnum(named, get_attname(covered->relid, column->attnum, false)));
	return options && options->n_distinct_inherited != 0;
}

/*
 * A census counts keys, and long numerics, texts and addresses may share one.  That shows in far
 * fewer values than ANALYZE has seen.  An expression has no such count to be checked by.
 */
static bool
values_may_share_keys(const Covered *covered, const Current *current, int c)
{
	const Column *column = &current->definition->columns[c];
	HeapTuple row;
	double seen;

	if (current->spectrum->census.state != CENSUS_TAKEN ||
		(column->type.base != NUMERICOID && column->type.scale != SCALE_TEXT &&
		 column->type.scale != SCALE_INET))
		return false;
	row = SearchSysCache3(STATRELATTINH, ObjectIdGetDatum(covered->relid),
						  Int16GetDatum(column->attnum), BoolGetDatum(false));
	if (row == NULL)
		return false;
	seen = ((Form_pg_statistic) GETSTRUCT(row))->stadistinct;
	ReleaseSysCache(row);
	return (seen < 0 ? -seen * current->rows : seen) >
		   FAR_FEWER * census_count(&current->spectrum->census, SLOT_BIT(c));
}

static bool
read_keys(KeyedPart *part, List *keys)
{
	Covered *covered = part->covered;
	Translator *translator = &covered->estimators[part->estimator].translator;
	ListCell *cell;

	if (translator->root == NULL)
		translator_start(translator, covered->root, covered->rel->relid);
	foreach(cell, keys)
	{
		Node *own = expression_on_partition(covered->root, lfirst(cell), covered->rel->relid);
		GroupKey *key = &part->keys[part->nkeys++];

		if (!read_group_key(translator, own, key) ||
			count_is_declared(covered, &translator->current.definition->columns[key->column]) ||
			values_may_share_keys(covered, &translator->current, key->column) ||
			!(IsA(own, Var) || may_use_statistics(covered, own)))
			return false;
	}
	return true;
}

/* Of the statistics that have the keys, the one that sees the most filtered columns; or NULL. */
static KeyedPart *
choose_statistic(Covered *covered, List *keys, bool needs_census)
{
	KeyedPart *best = NULL;
	int most = -1;

	for (int e = 0; e < covered->nestimators && covered->padding == 0; e++)
	{
		KeyedPart *part = palloc(sizeof(KeyedPart));
		int seen;

		part->covered = covered;
		part->estimator = e;
		part->nkeys = 0;
		seen = __builtin_popcount(slots_of_clauses(covered, e, part_filters(part)));
		if (seen > most && (!needs_census || has_census(covered, part_statistic(part))) &&
			read_keys(part, keys))
		{
			best = part;
			most = seen;
		}
	}
	return best;
}

static bool
is_part_of(PlannerInfo *root, RelOptInfo *rel, const RelOptInfo *table)
{
	return rel &&
		   (rel == table ||
			(IS_OTHER_REL(rel) && bms_equal(rel->top_parent_relids, table->relids))) &&
		   !root->simple_rte_array[rel->relid]->inh && !IS_DUMMY_REL(rel);
}

/*
 * For a table or a partition, and expressions on it: a KeyedPart for each part that has rows.
 * NIL unless each such part knows all the keys.
 */
List *
find_keyed_parts(PlannerInfo *root, RelOptInfo *table, List *keys, bool needs_census)
{
	int end = root->simple_rte_array[table->relid]->inh ? root->simple_rel_array_size
														: (int) table->relid + 1;
	List *parts = NIL;

	if (table->rtekind != RTE_RELATION || list_length(keys) > MAX_GROUP_KEYS)
		return NIL;
	for (int i = (int) table->relid; i < end; i++)
	{
		RelOptInfo *rel = root->simple_rel_array[i];
		Covered *covered;
		KeyedPart *part;

		if (!is_part_of(root, rel, table))
			continue;
		if ((covered = covered_find(root, rel)) == NULL)
			return NIL;
		if (covered->counter.follows_writes && covered->counter.rows == 0)
			continue;
		if ((part = choose_statistic(covered, keys, needs_census)) == NULL)
			return NIL;
		parts = lappend(parts, part);
	}
	return parts;
}

/* A part is taken to have every bucket from its first to its last. */
static double
parts_with_a_bucket(List *parts, int k)
{
	const KeyedPart *first = linitial(parts);
	const GroupKey *key = &first->keys[k];
	KeyKind kind = part_statistic(first)->spectrum->axes[key->column].kind;
	KeyRange all = {KEY_NULL, KEY_NEG_INF};
	double sum = 0;
	ListCell *cell;

	foreach(cell, parts)
	{
		const KeyedPart *part = lfirst(cell);
		KeyRange own =
			axis_finite_keys(&part_statistic(part)->spectrum->axes[part->keys[k].column]);

		if (own.lo > own.hi)
			continue;
		sum += fmin(buckets_in(key, kind, own), key->cycle);
		all = (KeyRange){Min(all.lo, own.lo), Max(all.hi, own.hi)};
	}
	return sum > 0 ? sum / fmin(buckets_in(key, kind, all), key->cycle) : 1;
}

/* In how many of the parts a group of one key is, on average. */
double
parts_with_a_value(List *parts, int k)
{
	const ValueSample **samples;
	double sum = 0;
	ListCell *cell;

	if (list_length(parts) == 1)
		return 1;
	if (((KeyedPart *) linitial(parts))->keys[k].width > 0)
		return CLAMP(parts_with_a_bucket(parts, k), 1, list_length(parts));
	samples = palloc(list_length(parts) * sizeof(ValueSample *));
	foreach(cell, parts)
	{
		const KeyedPart *part = lfirst(cell);

		samples[foreach_current_index(cell)] =
			&part_statistic(part)->spectrum->census.columns[part->keys[k].column];
		sum += samples[foreach_current_index(cell)]->values;
	}
	return fmax(sum / fmax(value_samples_union(samples, list_length(parts)), 1), 1);
}
