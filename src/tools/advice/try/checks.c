/*
 * checks.c
 *		The estimates of one query that samples of its tables can check.
 *
 * Those are the rows that pass each table's filters, the groups among them, each join of two
 * tables, and each larger join of connected ones.
 */
#include "tools/advice/try/checks.h"

#include "utils/lsyscache.h"

#include "server/guard.h"
#include "tools/advice/choose/columns.h"
#include "tools/advice/try/probes.h"
#include "tools/advice/try/true_join_rows.h"

/* A check whose probe and truth are yet to be found. */
typedef struct Counting
{
	Check check;
	JoinTree tree;
} Counting;

static void
count(void *argument)
{
	Check *check = &((Counting *) argument)->check;
	const JoinTree *tree = &((Counting *) argument)->tree;
	const TableUse *use = check->use;
	const Rows *rows = linitial(tree->rows);

	switch (check->kind)
	{
		case CHECK_FILTERS:
			check->probe = probe_filters(use->relid, use->filters);
			check->truth = count_filtered(rows, use->filters);
			break;
		case CHECK_GROUPS:
			check->probe = probe_groups(use->relid, use->filters, use->grouped);
			check->truth = count_groups(rows, use->filters, use->grouped);
			break;
		case CHECK_JOIN:
			check->probe = probe_join(tree->uses, tree->joins);
			check->truth = count_joined(tree);
			break;
	}
	check_estimate(check, NIL);
}

/*
 * Adds a check on the tables at some positions, if all have a sample.  The joins have their places
 * among those.  An expression may fail on rows that the query would never show it.
 */
static List *
add_check(List *checks, Uses *uses, const List *tables, CheckKind kind, const List *positions,
		  List *joins)
{
	static const char *const titles[] = {[CHECK_FILTERS] = "the filters on",
										 [CHECK_JOIN] = "the join of",
										 [CHECK_GROUPS] = "the groups of"};
	Counting *counting = palloc0(sizeof(Counting));
	Check *check = &counting->check;
	List *names = NIL;
	const ErrorData *error;
	ListCell *cell;

	foreach(cell, positions)
	{
		TableUse *use = list_nth(uses->tables, lfirst_int(cell));
		SampledTable *sampled = sampled_table(tables, use->relid);

		if (sampled == NULL || sampled->rows == NULL)
			return checks;
		check->tables = lappend(check->tables, sampled);
		counting->tree.uses = lappend(counting->tree.uses, use);
		counting->tree.rows = lappend(counting->tree.rows, (Rows *) sampled->rows);
		names = lappend(names, get_rel_name(use->relid));
	}
	counting->tree.joins = joins;
	check->kind = kind;
	check->use = linitial(counting->tree.uses);
	check->what = psprintf("%s %s", titles[kind], names_joined(names, false));
	if (list_length(joins) >= list_length(positions))
		note_uncounted(&uses->uncounted, check->what, OBSTACLE_CIRCLE);
	else if ((error = run_guarded_read_only(count, counting)) != NULL)
		note_uncounted(&uses->uncounted, psprintf("%s (%s)", check->what, error->message),
					   OBSTACLE_FAILURE);
	else
		checks = lappend(checks, check);
	return checks;
}

/* Its place among some positions, to which it is added if it is new. */
static int
place_among(List **positions, int position)
{
	int place = 0;

	*positions = list_append_unique_int(*positions, position);
	while (list_nth_int(*positions, place) != position)
		place++;
	return place;
}

/*
 * Takes the joins that can be reached from the first one out of "joins".  Returns copies of them
 * that have their tables' places among "positions".
 */
static List *
take_connected(List **joins, List **positions)
{
	List *connected = NIL;
	ListCell *cell;

	*positions = list_make1_int(((JoinUse *) linitial(*joins))->tables[0]);
	for (int next = 0; next < list_length(*positions); next++)
		foreach(cell, *joins)
		{
			JoinUse *join = lfirst(cell);
			int position = list_nth_int(*positions, next);

			if (join->tables[0] != position && join->tables[1] != position)
				continue;
			join = memcpy(palloc(sizeof(JoinUse)), join, sizeof(JoinUse));
			for (int side = 0; side < 2; side++)
				join->tables[side] = place_among(positions, join->tables[side]);
			connected = lappend(connected, join);
			*joins = foreach_delete_current(*joins, cell);
		}
	return connected;
}

/* Notes in "uses" what it cannot check. */
List *
make_checks(Uses *uses, const List *tables)
{
	List *checks = NIL;
	List *positions;
	ListCell *cell;

	foreach(cell, uses->tables)
	{
		positions = list_make1_int(foreach_current_index(cell));
		if (((TableUse *) lfirst(cell))->filters != NIL)
			checks = add_check(checks, uses, tables, CHECK_FILTERS, positions, NIL);
		if (((TableUse *) lfirst(cell))->grouped != NIL)
			checks = add_check(checks, uses, tables, CHECK_GROUPS, positions, NIL);
	}
	foreach(cell, uses->joins)
	{
		List *alone = list_make1(lfirst(cell));
		List *joins = take_connected(&alone, &positions);

		checks = add_check(checks, uses, tables, CHECK_JOIN, positions, joins);
	}
	for (List *rest = list_copy(uses->joins); rest != NIL;)
	{
		List *joins = take_connected(&rest, &positions);

		if (list_length(joins) > 1)
			checks = add_check(checks, uses, tables, CHECK_JOIN, positions, joins);
	}
	return checks;
}

/*
 * With the statistics that exist, and these Currents too.  A table's wrong size is a matter of its
 * own, so it is taken out of the estimates of its rows.
 */
double
check_estimate(const Check *check, List *currents)
{
	Planned planned = plan_with(check->probe, currents);
	double rows = check->kind == CHECK_FILTERS ? planned.scanned_rows : planned.result_rows;
	ListCell *cell;

	foreach(cell, check->kind == CHECK_GROUPS ? NIL : check->tables)
		rows *= ((SampledTable *) lfirst(cell))->scale;
	return rows;
}
