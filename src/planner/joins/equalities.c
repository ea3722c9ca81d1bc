/*
 * equalities.c
 *		Reading equalities from the planner's equivalence classes, and from single clauses.
 *
 * The planner does not keep "a.x = b.x AND b.x = c.x" as written.  It notes that the three columns
 * are one class, and makes whichever clauses a join order needs.
 */
#include "planner/joins/equalities.h"

#include "nodes/nodeFuncs.h"
#include "utils/lsyscache.h"

#include "clauses/operators.h"

/* Whether it is true just when its operands have the same key. */
static bool
is_plain_equality(const RestrictInfo *clause)
{
	const OpExpr *operation = (OpExpr *) clause->clause;

	return binary_operator_kind((Node *) operation) == OP_EQUAL &&
		   (!OidIsValid(operation->inputcollid) ||
			get_collation_isdeterministic(operation->inputcollid));
}

static void
add_column(Equality *equality, JoinColumn column)
{
	equality->sides |= column.side->bit;
	equality->columns[__builtin_ctzll(column.side->bit)] = (uint8) column.column;
}

/* NULL unless it sets covered columns of two tables equal. */
Equality *
equality_of_clause(JoinLevel *level, const RestrictInfo *clause)
{
	JoinColumn left;
	JoinColumn right;
	Equality *equality;

	/* A selectivity above 1 marks a clause that the planner has found to be redundant. */
	if (!clause->can_join || clause->norm_selec > 1 || !is_plain_equality(clause))
		return NULL;
	left = find_join_column(level, get_leftop(clause->clause), NULL);
	right = find_join_column(level, get_rightop(clause->clause), NULL);
	if (!columns_are_comparable(left, right) || !side_is_usable(level, left.side, clause) ||
		!side_is_usable(level, right.side, clause))
		return NULL;
	equality = palloc0(sizeof(Equality));
	add_column(equality, left);
	add_column(equality, right);
	return equality;
}

static bool
key_uses_class(const ForeignKeyOptInfo *key, const EquivalenceClass *class)
{
	for (int i = 0; i < key->nkeys; i++)
		if (key->eclass[i] == class)
			return true;
	return false;
}

/* In "a.state = 1 AND b.kind = 1" the columns are in one class, but only by chance. */
static bool
joins_on_purpose(const PlannerInfo *root, const EquivalenceClass *class)
{
	ListCell *cell;

	foreach(cell, class->ec_sources)
		if (((RestrictInfo *) lfirst(cell))->can_join)
			return true;
	foreach(cell, root->fkey_list)
		if (key_uses_class(lfirst(cell), class))
			return true;
	return false;
}

static bool
is_join_class(const PlannerInfo *root, const EquivalenceClass *class)
{
	ListCell *cell;

	if (class->ec_broken || class->ec_has_volatile || class->ec_merged ||
		bms_membership(class->ec_relids) != BMS_MULTIPLE || !joins_on_purpose(root, class))
		return false;
	foreach(cell, class->ec_sources)
		if (!is_plain_equality(lfirst(cell)))
			return false;
	return true;
}

/* A class also holds the columns of "x IN (SELECT y ...)", which is no inner join. */
static bool
are_inner_joined(const PlannerInfo *root, const JoinSide *a, const JoinSide *b)
{
	ListCell *cell;

	foreach(cell, root->join_info_list)
	{
		const SpecialJoinInfo *join = lfirst(cell);

		if (bms_is_member((int) a->rel->relid, join->syn_righthand) !=
				bms_is_member((int) b->rel->relid, join->syn_righthand) &&
			join->jointype == JOIN_SEMI)
			return false;
	}
	return true;
}

static bool
is_usable_in_class(JoinLevel *level, JoinSide *side, const EquivalenceClass *class)
{
	ListCell *cell;

	foreach(cell, class->ec_sources)
	{
		const RestrictInfo *clause = lfirst(cell);

		if (bms_is_member((int) side->rel->relid, clause->clause_relids) &&
			!side_is_usable(level, side, clause))
			return false;
	}
	return side->weighed;
}

/* The class's covered columns, one for each table.  Returns their number. */
static int
list_columns(JoinLevel *level, const EquivalenceClass *class, JoinColumn *columns)
{
	Relids seen = NULL;
	ListCell *cell;
	int n = 0;

	foreach(cell, class->ec_members)
	{
		const EquivalenceMember *member = lfirst(cell);

		if (member->em_is_child || bms_membership(member->em_relids) != BMS_SINGLETON ||
			bms_overlap(member->em_relids, seen) || n == MAX_JOIN_TABLES)
			continue;
		columns[n] = find_join_column(level, (Node *) member->em_expr, NULL);
		if (columns[n].side)
		{
			seen = bms_add_members(seen, member->em_relids);
			n++;
		}
	}
	return n;
}

static void
add_equalities(JoinLevel *level, const EquivalenceClass *class)
{
	JoinColumn columns[MAX_JOIN_TABLES];
	int n = list_columns(level, class, columns);
	TableSet done = 0;

	for (int first = 0; first < n - 1; first++)
	{
		Equality equality = {.class = class, .is_fixed = class->ec_has_const};

		for (int i = first; i < n && !(columns[first].side->bit & done); i++)
			if (columns_are_comparable(columns[first], columns[i]) &&
				are_inner_joined(level->root, columns[first].side, columns[i].side) &&
				is_usable_in_class(level, columns[i].side, class))
				add_column(&equality, columns[i]);
		done |= equality.sides;
		if (__builtin_popcountll(equality.sides) > 1)
			level->equalities = lappend(
				level->equalities, memcpy(palloc(sizeof equality), &equality, sizeof equality));
	}
}

/* Whether one pair of sides has all columns of a foreign key. */
static bool
is_wholly_covered(const JoinLevel *level, const ForeignKeyOptInfo *key)
{
	TableSet sides = sides_within(
		level, bms_add_member(bms_make_singleton((int) key->con_relid), (int) key->ref_relid));
	ListCell *cell;

	for (int i = 0; i < key->nkeys; i++)
	{
		TableSet in_class = 0;

		foreach(cell, level->equalities)
			if (((Equality *) lfirst(cell))->class == key->eclass[i])
				in_class |= ((Equality *) lfirst(cell))->sides;
		sides &= in_class;
	}
	return __builtin_popcountll(sides) == 2;
}

/*
 * PostgreSQL makes good use of a foreign key of several columns, but only of all of them at once.
 * Any clause of a class may stand for a column of the key, even one between two other tables.  So
 * unless dctsel has the whole key, it drops the key's classes.  Returns whether it dropped any.
 */
bool
leave_split_foreign_keys(JoinLevel *level)
{
	int before = list_length(level->equalities);
	const JoinSide *side;
	ListCell *key_cell;
	ListCell *cell;

	foreach(key_cell, before > 0 ? level->root->fkey_list : NIL)
	{
		const ForeignKeyOptInfo *key = lfirst(key_cell);

		if (key->nkeys == 1 || is_wholly_covered(level, key))
			continue;
		foreach(cell, level->equalities)
		{
			const Equality *equality = lfirst(cell);

			if (equality->is_fixed || !key_uses_class(key, equality->class))
				continue;
			FOR_EACH_SIDE(side, level, equality->sides)
				if (level->problems[side->rel->relid] == NULL)
					level->problems[side->rel->relid] =
						"not all columns of a foreign key are covered";
			level->equalities = foreach_delete_current(level->equalities, cell);
		}
	}
	return list_length(level->equalities) < before;
}

/* Sets the equalities of the level's inner joins. */
void
find_equalities(JoinLevel *level)
{
	ListCell *cell;

	foreach(cell, level->root->eq_classes)
		if (is_join_class(level->root, lfirst(cell)))
			add_equalities(level, lfirst(cell));
}
