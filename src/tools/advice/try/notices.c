/*
 * notices.c
 *		Telling what stays wrong in a query, what could not be checked, and what else would help.
 */
#include "tools/advice/try/notices.h"

#include "tools/advice/choose/columns.h"

static const struct
{
	const char *reason;
	const char *hint;
} obstacles[] = {
	[OBSTACLE_SUBQUERY] = {"it has a subquery, whose value is not known while planning",
						   "Run the subquery first, and put its value in the query as a literal."},
	[OBSTACLE_SEMI_JOIN] = {"a sample cannot tell how many rows have a match in a subquery",
							"If the subquery has few rows, put them in the query as a list."},
	[OBSTACLE_OUTER_JOIN] = {"it is on an outer join, and joins are counted as inner ones", NULL},
	[OBSTACLE_COMPUTED_ROWS] =
		{"it tests rows that a subquery, WITH query, aggregate or function "
		 "computes, and those have no statistics",
		 "Move it to the tables below, write WITH ... AS NOT MATERIALIZED, or "
		 "store those rows in a temporary table and analyze it."},
	[OBSTACLE_MANY_TABLES] = {"it is on three or more tables",
							  "Split it into conditions on one or two, if it can be."},
	[OBSTACLE_EXPRESSION] = {"it has a volatile function, or an expression that is not followed",
							 "Use now() for clock_timestamp(), declare a function STABLE if it is, "
							 "or put a literal in its place."},
	[OBSTACLE_JOINED_GROUPS] = {"the rows that are grouped come from a join or are computed", NULL},
	[OBSTACLE_CIRCLE] = {"its conditions form a circle, so they were only checked one by one",
						 NULL},
	[OBSTACLE_FEW_MATCHES] = {"too few rows of the sample match",
							  "If a rare value is misjudged, raise its column's statistics target "
							  "with ALTER TABLE ... SET STATISTICS, and run ANALYZE."},
	[OBSTACLE_FAILURE] = {"evaluating them on the sample failed", NULL},
	[OBSTACLE_NO_RIGHT] = {"you may not sample it",
						   "It takes SELECT on the columns, free of row-level security."}};

/* For an estimate that no candidate corrects. */
void
report_wrong(const Check *check, double estimate)
{
	List *uncoverable = NIL;
	bool is_covered = true;
	const char *hint;
	ListCell *cell;

	foreach(cell, check->tables)
	{
		const SampledTable *table = lfirst(cell);

		uncoverable = names_union(uncoverable, table->uncoverable);
		is_covered &=
			table->columns && columns_are_covered(RelationGetRelid(table->table), table->columns);
	}
	if (check->kind == CHECK_GROUPS)
		hint = "CREATE STATISTICS (ndistinct) counts the groups of any keys, though not under "
			   "filters. Run ANALYZE after it.";
	else if (is_covered && uncoverable == NIL)
		hint = "Its columns are covered. dctsel.explain() tells if a condition was left to "
			   "PostgreSQL, and why. If none was, a larger budget_kb or sample_rows may help.";
	else
		hint = "A higher statistics target may help: ALTER TABLE ... SET STATISTICS 1000, and "
			   "ANALYZE. So may a simpler condition, or a stored column that holds its result.";
	ereport(NOTICE, errmsg("no statistic that was tried corrects %s", check->what),
			errdetail("The planner expects %.0f rows, and there are about %.0f.%s",
					  Max(estimate, 1), check->truth.likely,
					  uncoverable ? psprintf(" The type of %s cannot be covered.",
											 names_joined(uncoverable, false))
								  : ""),
			errhint("%s", hint));
}

void
report_unchecked(const Uses *uses)
{
	ListCell *cell;

	foreach(cell, uses->uncounted)
	{
		const Uncounted *part = lfirst(cell);
		const char *hint = obstacles[part->obstacle].hint;

		ereport(NOTICE,
				errmsg("could not check %s: %s", part->what, obstacles[part->obstacle].reason),
				hint ? errhint("%s", hint) : 0);
	}
}

/* The arguments count the query's estimates. */
void
report_nothing_to_suggest(int right, int wrong, int unchecked)
{
	if (right + wrong + unchecked == 0)
		ereport(NOTICE, errmsg("nothing to suggest for the query: it has no filter, join or group "
							   "on a table that could be covered"));
	else
		ereport(NOTICE,
				errmsg("nothing to suggest for the query: of its estimates, %d checked as about "
					   "right, %d as wrong, and %d could not be checked",
					   right, wrong, unchecked),
				unchecked > 0 ? errhint("EXPLAIN ANALYZE shows the true rows of every step.") : 0);
}
