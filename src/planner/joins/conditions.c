/*
 * conditions.c
 *		Sorting a join's clauses into equalities, range joins and the rest.
 *
 * The equalities of inner joins are estimated for whole sets of tables.  Any other condition is
 * estimated by itself, and counts the same wherever it comes in the join order.
 */
#include "planner/joins/conditions.h"

#include "planner/joins/keys.h"
#include "planner/joins/sets.h"

/* A key with two ends. */
typedef struct KeyLink
{
	JoinKey *key;
	KeyEnd *outer;
	KeyEnd *inner;
} KeyLink;

/* With no class, whether any equality of an inner join has sides in both sets. */
static bool
has_equality(const JoinLevel *level, const EquivalenceClass *class, TableSet outer, TableSet inner)
{
	ListCell *cell;

	foreach(cell, level->equalities)
	{
		const Equality *equality = lfirst(cell);

		if ((class == NULL || equality->class == class) && !equality->is_fixed &&
			(equality->sides & outer) && (equality->sides & inner))
			return true;
	}
	return false;
}

bool
are_joined_on_key(const JoinLevel *level, Relids outer, Relids inner)
{
	return has_equality(level, NULL, sides_within(level, outer), sides_within(level, inner));
}

/*
 * Claims the clauses if all equalities among them are between the same two sides.  PostgreSQL may
 * know a foreign key on them all, which would be of no use with only some of them left.
 */
static KeyLink
claim_key(JoinLevel *level, Relids outer, Conditions *conditions)
{
	List *equalities = NIL;
	List *claimed = NIL;
	JoinKey *key;
	ListCell *cell;
	int first_is_inner;

	foreach(cell, conditions->left)
	{
		RestrictInfo *clause = lfirst(cell);
		Equality *equality;

		if (!clause->can_join || clause->mergeopfamilies == NIL)
			continue;
		equality = equality_of_clause(level, clause);
		if (equality == NULL ||
			__builtin_popcountll(equality->sides & sides_within(level, outer)) != 1 ||
			(equalities && equality->sides != ((Equality *) linitial(equalities))->sides))
			return (KeyLink){0};
		equalities = lappend(equalities, equality);
		claimed = lappend(claimed, clause);
	}
	if (claimed == NIL || (key = key_of_equalities(level, equalities)) == NULL)
		return (KeyLink){0};
	conditions->claimed = list_concat(conditions->claimed, claimed);
	conditions->left = list_difference_ptr(conditions->left, claimed);
	first_is_inner = !(key->ends[0].bit & sides_within(level, outer));
	return (KeyLink){key, &key->ends[first_is_inner], &key->ends[!first_is_inner]};
}

/* Given how the inner table is joined to others. */
static Selectivity
link_selectivity(KeyLink link, const JoinTree *inner_tree)
{
	JoinTree tree = *inner_tree;

	tree.keys[tree.nlinks] = link.key;
	tree.tables[tree.nlinks++] = link.outer->bit | link.inner->bit;
	return Min(tree_selectivity(&tree) / tree_selectivity(inner_tree), 1);
}

static bool
claim_range_join(JoinLevel *level, Relids inner, Conditions *conditions, RangeJoin *join)
{
	if (!find_range_join(level, inner, conditions->left, join))
		return false;
	conditions->claimed = list_concat(conditions->claimed, join->clauses);
	conditions->left = list_difference_ptr(conditions->left, join->clauses);
	conditions->selectivity *= join->selectivity;
	return true;
}

Conditions
estimate_inner_join(JoinLevel *level, Relids outer, Relids inner, List *clauses)
{
	TableSet outer_sides = sides_within(level, outer);
	TableSet inner_sides = sides_within(level, inner);
	Conditions conditions = {.selectivity = 1};
	RangeJoin range;
	ListCell *cell;

	foreach(cell, clauses)
	{
		RestrictInfo *clause = lfirst(cell);

		if (clause->parent_ec && has_equality(level, clause->parent_ec, outer_sides, inner_sides))
			conditions.claimed = lappend(conditions.claimed, clause);
		else
			conditions.left = lappend(conditions.left, clause);
	}
	if (conditions.claimed != NIL)
		conditions.selectivity = selectivity_between(level, outer, inner);
	while (claim_range_join(level, inner, &conditions, &range))
		continue;
	return conditions;
}

/* For the clauses that decide whether an outer row has a match in an outer, semi or anti join. */
Conditions
estimate_matches(JoinLevel *level, Relids outer, Relids inner, double inner_rows, List *clauses)
{
	Conditions conditions = {.left = clauses, .selectivity = 1};
	KeyLink link = claim_key(level, outer, &conditions);
	RangeJoin range;
	JoinTree tree;

	if (link.key)
	{
		span_tree(level, sides_within(level, inner), &tree);
		conditions.selectivity = link_selectivity(link, &tree);
		conditions.matched = tree_matched_share(&tree, link.outer, link.inner, inner_rows);

		/* The selectivity has a floor, which must hold here too. */
		conditions.matched = Max(
			conditions.matched, Min(least_selectivity(link.key, link.outer->bit | link.inner->bit) *
										Min(inner_rows, link.inner->total_distinct),
									1));
	}
	else if (claim_range_join(level, inner, &conditions, &range))
	{
		double matches = conditions.selectivity * inner_rows;

		conditions.matched = range.one_match ? Min(matches, 1) : -expm1(-matches);
	}
	return conditions;
}

/* For the clauses by which one table's rows are looked up for each outer row. */
Conditions
estimate_lookups(JoinLevel *level, Relids outer, Relids inner, List *clauses)
{
	Conditions conditions = estimate_inner_join(level, outer, inner, clauses);
	KeyLink link;
	ListCell *cell;

	if (conditions.claimed != NIL)
		return conditions;

	/* A clause that is left of a class is a semi join's, which looks for one row only. */
	foreach(cell, clauses)
		if (((RestrictInfo *) lfirst(cell))->parent_ec)
			return conditions;
	link = claim_key(level, outer, &conditions);
	if (link.key)
		conditions.selectivity = link_selectivity(link, &(JoinTree){0});
	return conditions;
}
