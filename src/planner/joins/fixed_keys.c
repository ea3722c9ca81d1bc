/*
 * fixed_keys.c
 *		Joins whose key is fixed to a constant.
 *
 * For "a.key = b.key AND a.key = 24" the planner filters both tables by 24 and has no join clause
 * left.  The join's rows are the product of the tables' rows, which dctsel has estimated already.
 *
 * But the planner never expects less than one row.  If b probably has none, the join would get all
 * the rows that dctsel has found in a.  So it is scaled by the chance that b has a row, but
 * not to below what PostgreSQL's own estimate of a would give.
 */
#include "planner/joins/fixed_keys.h"

#include "planner/tables/combine.h"

typedef struct MissingPartner
{
	int table;	 /* that is expected to have less than one row */
	int partner; /* that has more rows than PostgreSQL expects */
	Selectivity chance;
} MissingPartner;

/* A table's rows before they are raised to 1; or 1 if its statistics cannot vouch for fewer. */
static double
unraised_rows(List *scanned)
{
	Covered *covered = list_length(scanned) == 1 ? linitial(scanned) : NULL;

	if (covered == NULL || covered->claimed == 0 || covered->rel->rows > 1 || covered->padding > 0)
		return 1;
	for (int e = 0; e < covered->nestimators; e++)
		if (!covered->estimators[e].translator.current.follows_writes)
			return 1;
	return Min(covered->rel->tuples * joint_selectivity(covered, covered->claimed), 1);
}

/* PostgreSQL's estimate of a table's rows, as a share of dctsel's. */
static double
stock_share(List *scanned)
{
	double stock_rows = 0;
	double rows = 0;
	ListCell *cell;

	foreach(cell, scanned)
	{
		stock_rows += ((Covered *) lfirst(cell))->stock_rows;
		rows += ((Covered *) lfirst(cell))->rel->rows;
	}
	return rows > 0 ? stock_rows / rows : 1;
}

static void
add_missing_partners(JoinLevel *level, Relids tables)
{
	MissingPartner found = {.chance = 1};
	double least_share = 1;

	for (int table = -1; (table = bms_next_member(tables, table)) >= 0;)
	{
		double rows = unraised_rows(level->scanned[table]);
		double share = stock_share(level->scanned[table]);

		if (rows < found.chance)
		{
			found.table = table;
			found.chance = rows;
		}
		if (share < least_share)
		{
			found.partner = table;
			least_share = share;
		}
	}
	found.chance = Max(found.chance, least_share);
	if (found.chance < 1)
		level->missing_partners =
			lappend(level->missing_partners, memcpy(palloc(sizeof found), &found, sizeof found));
}

void
find_missing_partners(JoinLevel *level)
{
	ListCell *cell;

	foreach(cell, level->root->eq_classes)
	{
		const EquivalenceClass *class = lfirst(cell);

		if (class->ec_has_const && bms_membership(class->ec_relids) == BMS_MULTIPLE)
			add_missing_partners(level, class->ec_relids);
	}
}

/* For an inner join.  Several fixed columns of one key count once. */
Selectivity
chance_of_partners(const JoinLevel *level, Relids outer, Relids inner)
{
	Selectivity chance = 1;
	ListCell *cell;

	foreach(cell, level->missing_partners)
	{
		const MissingPartner *missing = lfirst(cell);

		if ((bms_is_member(missing->table, outer) && bms_is_member(missing->partner, inner)) ||
			(bms_is_member(missing->table, inner) && bms_is_member(missing->partner, outer)))
			chance = Min(chance, missing->chance);
	}
	return chance;
}
