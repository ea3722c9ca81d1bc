/*
 * keys.c
 *		Making join keys from equalities.
 */
#include "planner/joins/keys.h"

#include "planner/joins/cache.h"
#include "planner/joins/combinations.h"
#include "planner/joins/common_parents.h"

/* Passing messages along a longer chain would take longer than the planner does. */
#define MOST_EXACT_TABLES 5

/*
 * The column along which the blocks tell the most; but one that is fixed must lead, to be
 * applied.
 */
static const Equality *
leading_equality(const JoinLevel *level, const SharedKey *shared)
{
	const Equality *best = linitial(shared->equalities);
	double best_narrowness = -1;
	const JoinSide *side;
	ListCell *cell;

	foreach(cell, list_length(shared->equalities) > 1 ? shared->equalities : NIL)
	{
		const Equality *equality = lfirst(cell);
		double narrowness = 0;

		if (equality->is_fixed)
			return equality;
		FOR_EACH_SIDE(side, level, shared->sides)
			narrowness +=
				cached_strips(side->table.parts[0].spectrum, equality_column(equality, side))
					->narrowness;
		if (narrowness > best_narrowness)
		{
			best = equality;
			best_narrowness = narrowness;
		}
	}
	return best;
}

static uint32
columns_in(const SharedKey *shared, const JoinSide *side)
{
	uint32 columns = 0;
	ListCell *cell;

	foreach(cell, shared->equalities)
		columns |= SLOT_BIT(equality_column(lfirst(cell), side));
	return columns;
}

static JoinKey *
prepared_key(JoinLevel *level, SharedKey *shared)
{
	JoinKey *key = &shared->key;
	const Equality *leading;
	const JoinSide *side;
	PartAxis *axes;
	int naxes = 0;

	if (key->nends > 0)
		return key;
	leading = leading_equality(level, shared);
	FOR_EACH_SIDE(side, level, shared->sides)
		naxes += side->table.nparts;
	axes = palloc(naxes * sizeof(PartAxis));
	key->ends = palloc0(__builtin_popcountll(shared->sides) * sizeof(KeyEnd));
	naxes = 0;
	FOR_EACH_SIDE(side, level, shared->sides)
	{
		KeyEnd *end = &key->ends[key->nends++];

		*end = (KeyEnd){&side->table, side->bit, equality_column(leading, side), axes + naxes};
		end->parts_disjoint = is_partitioned_by(side, end->column);
		end->analyzed_distinct = distinct_in_parent(side, end->column);
		if (list_length(shared->equalities) > 1)
		{
			Distinct distinct = count_distinct(side, columns_in(shared, side));

			end->combinations = distinct.count;
			end->is_upper_limit = !distinct.is_known;
		}
		for (int p = 0; p < side->table.nparts; p++)
			axes[naxes++].strips = cached_strips(side->table.parts[p].spectrum, end->column);
	}
	key->segments = cached_segments(axes, naxes);
	key_prepare(key);
	for (KeyEnd *end = key->ends; end < key->ends + key->nends && end->combinations == 0; end++)
		find_common_parents(list_nth(level->sides, __builtin_ctzll(end->bit)), key, end);
	return key;
}

/*
 * A fixed column has cut both tables' rows down already.  It can be part of the key if it is the
 * only one, and if the statistics know its value.
 */
static bool
can_apply_fixed(const JoinLevel *level, const SharedKey *shared, const Equality *fixed)
{
	const JoinSide *side;
	ListCell *cell;

	foreach(cell, shared->equalities)
		if (((Equality *) lfirst(cell))->is_fixed)
			return false;
	FOR_EACH_SIDE(side, level, shared->sides)
	{
		KeySet allowed = table_allowed_keys(&side->table, equality_column(fixed, side));

		if (allowed.n != 1 || allowed.ranges->lo != allowed.ranges->hi)
			return false;
	}
	return true;
}

static bool
leave_key(JoinLevel *level, const SharedKey *shared, const char *problem)
{
	const JoinSide *side;

	FOR_EACH_SIDE(side, level, shared->sides)
		level->problems[side->rel->relid] = problem;
	return false;
}

/* If one table has each combination only once, it stands for what the others do not know. */
static bool
has_counts(JoinLevel *level, const SharedKey *shared)
{
	const JoinSide *side;
	bool all_known = true;

	FOR_EACH_SIDE(side, level, list_length(shared->equalities) > 1 ? shared->sides : 0)
	{
		Distinct distinct = count_distinct(side, columns_in(shared, side));

		if (distinct.is_unique)
			return true;
		all_known &= distinct.is_known;
	}
	return all_known ||
		   leave_key(level, shared, "the distinct combinations of the key's columns are not known");
}

/* Whether the columns are better taken one by one.  A fixed column is known to belong. */
static bool
is_chance_key(const JoinLevel *level, const SharedKey *shared)
{
	const JoinSide *side;
	ListCell *cell;

	if (list_length(shared->equalities) == 1)
		return false;
	foreach(cell, shared->equalities)
		if (((Equality *) lfirst(cell))->is_fixed)
			return false;
	FOR_EACH_SIDE(side, level, shared->sides)
		if (!combine_by_chance(side, columns_in(shared, side)))
			return false;
	return true;
}

/* Adds the equalities that form a key with a given one.  Returns whether the key can be used. */
static bool
gather_equalities(JoinLevel *level, SharedKey *shared, Equality *own)
{
	ListCell *cell;

	foreach(cell, level->equalities)
	{
		Equality *equality = lfirst(cell);

		if (shared->sides & ~equality->sides)
			continue;
		if (equality->is_fixed && !can_apply_fixed(level, shared, equality))
			return leave_key(
				level, shared,
				"a part of the key is fixed to a parameter, or several parts are fixed");
		shared->equalities = lappend(shared->equalities, equality);
	}
	if (is_chance_key(level, shared))
		shared->equalities = list_make1(own);
	return has_counts(level, shared);
}

static SharedKey *
key_for(const JoinLevel *level, const Equality *equality)
{
	ListCell *cell;

	foreach(cell, level->keys)
	{
		SharedKey *shared = lfirst(cell);

		if (shared->sides == equality->sides && list_member_ptr(shared->equalities, equality))
			return shared;
	}
	return NULL;
}

static int
compare_columns(const ListCell *a, const ListCell *b)
{
	const SharedKey *x = lfirst(a);
	const SharedKey *y = lfirst(b);

	if (list_length(x->equalities) != list_length(y->equalities))
		return list_length(y->equalities) - list_length(x->equalities);
	return (x->sides > y->sides) - (x->sides < y->sides);
}

/* Drops the equalities of a key that cannot be used.  Returns whether there was one. */
static bool
make_keys(JoinLevel *level)
{
	List *dropped = NIL;
	ListCell *cell;

	level->keys = NIL;
	foreach(cell, level->equalities)
	{
		Equality *equality = lfirst(cell);
		SharedKey *shared;

		if (equality->is_fixed || key_for(level, equality))
			continue;
		shared = palloc0(sizeof(SharedKey));
		shared->sides = equality->sides;
		if (gather_equalities(level, shared, equality))
			level->keys = lappend(level->keys, shared);
		else
			dropped = lappend(dropped, equality);
	}
	if (dropped != NIL)
		level->equalities = list_difference_ptr(level->equalities, dropped);
	return dropped != NIL;
}

/* Sets the keys of the level's inner joins.  Dropping an equality may spoil another key. */
void
find_keys(JoinLevel *level)
{
	while (leave_split_foreign_keys(level) || make_keys(level))
		continue;
	list_sort(level->keys, compare_columns);
}

static bool
same_equalities(List *a, List *b)
{
	ListCell *x;
	ListCell *y;

	forboth(x, a, y, b)
		if (memcmp(((Equality *) lfirst(x))->columns, ((Equality *) lfirst(y))->columns,
				   MAX_JOIN_TABLES) != 0)
			return false;
	return list_length(a) == list_length(b);
}

/* For equalities that are all between the same two sides.  NULL if the key cannot be used. */
JoinKey *
key_of_equalities(JoinLevel *level, List *equalities)
{
	TableSet sides = ((Equality *) linitial(equalities))->sides;
	SharedKey *shared;
	ListCell *cell;

	foreach(cell, level->clause_keys)
	{
		shared = lfirst(cell);
		if (shared->sides == sides && same_equalities(shared->equalities, equalities))
			return &shared->key;
	}
	shared = palloc0(sizeof(SharedKey));
	shared->sides = sides;
	shared->equalities = equalities;
	if (is_chance_key(level, shared) || !has_counts(level, shared))
		return NULL;
	level->clause_keys = lappend(level->clause_keys, shared);
	return prepared_key(level, shared);
}

/* Takes one of some sides from each group of sides, and merges those groups. */
static TableSet
link_groups(TableSet *groups, TableSet sides)
{
	TableSet linked = 0;
	TableSet merged = 0;

	for (; sides; sides &= ~merged)
	{
		linked |= sides & -sides;
		merged |= groups[__builtin_ctzll(sides)];
	}
	for (TableSet left = merged; left; left &= left - 1)
		groups[__builtin_ctzll(left)] = merged;
	return linked;
}

static void
separate_all(const JoinLevel *level, TableSet *groups)
{
	for (int i = 0; i < list_length(level->sides); i++)
		groups[i] = TABLE_BIT(i);
}

/*
 * For an equality between sides that the tree joins in other ways.  A column of a longer key counts
 * as PostgreSQL has it: 1 over the most distinct values that a side has.
 */
static double
closing_selectivity(JoinLevel *level, const JoinTree *tree, const Equality *equality,
					TableSet sides)
{
	SharedKey *shared = key_for(level, equality);
	const JoinSide *side;
	double most = 1;

	if (list_length(shared->equalities) == 1)
		return tree_closing_selectivity(tree, prepared_key(level, shared), sides);
	FOR_EACH_SIDE(side, level, sides)
		most = Max(most, count_distinct(side, SLOT_BIT(equality_column(equality, side))).count);
	return pow(most, 1 - __builtin_popcountll(sides));
}

/*
 * Makes the tree that joins some sides.  If their equalities form a cycle, the tree cannot have
 * them all.  Returns the selectivity of those that it leaves out.
 */
double
span_tree(JoinLevel *level, TableSet sides, JoinTree *tree)
{
	const SharedKey *used[MAX_JOIN_TABLES];
	TableSet groups[MAX_JOIN_TABLES];
	double selectivity = 1;
	ListCell *cell;

	separate_all(level, groups);
	tree->is_large = bms_num_members(level->root->all_baserels) > MOST_EXACT_TABLES;
	tree->nlinks = 0;
	foreach(cell, level->keys)
	{
		SharedKey *shared = lfirst(cell);
		TableSet linked = link_groups(groups, shared->sides & sides);

		if (__builtin_popcountll(linked) < 2)
			continue;
		used[tree->nlinks] = shared;
		tree->keys[tree->nlinks] = prepared_key(level, shared);
		tree->tables[tree->nlinks++] = linked;
	}
	foreach(cell, level->equalities)
	{
		const Equality *equality = lfirst(cell);
		TableSet apart = equality->is_fixed ? 0 : equality->sides & sides;

		if (__builtin_popcountll(apart) < 2)
			continue;
		separate_all(level, groups);
		for (int link = 0; link < tree->nlinks; link++)
			if (list_member_ptr(used[link]->equalities, equality))
				link_groups(groups, tree->tables[link]);
		apart = link_groups(groups, apart);
		if (__builtin_popcountll(apart) > 1)
			selectivity *= closing_selectivity(level, tree, equality, apart);
	}
	return selectivity;
}
