/*
 * statistics.c
 *		Choosing a table's statistics, given what its workload needs and what it costs.
 *
 * The columns of different statistics are taken to be independent, and each statistic costs every
 * plan and every write a little.  So a table gets one, unless its needs do not fit in one.
 */
#include "tools/advice/choose/statistics.h"

#include "catalog/pg_inherits.h"

#include "server/polite.h"
#include "tools/advice/choose/columns.h"

#define MOST_STATISTICS 3

/* Times vary from day to day, so a choice stands until another is better by this factor. */
#define RELUCTANCE 2

/* A table is written far more than it is searched beyond either of these. */
#define MOST_WRITES_PER_SEARCH 20
#define MOST_UPDATES_PER_ROW_READ 4

/* Reading the whole table once is allowed for, as it may not have been searched yet. */
static const char count_rows[] =
	"SELECT coalesce(sum(n_tup_upd), 0),"
	"  coalesce(sum(seq_tup_read + coalesce(idx_tup_fetch, 0) - n_tup_upd + n_live_tup), 0) "
	"FROM pg_stat_all_tables WHERE relid = ANY ('{%s}')";

static int
heaviest_first(const ListCell *a, const ListCell *b)
{
	double order = ((TableNeed *) lfirst(b))->weight - ((TableNeed *) lfirst(a))->weight;

	return (order > 0) - (order < 0);
}

/* Adds the names to the statistic that has room for them and lacks the fewest, if one has. */
static bool
widen_one(Oid relid, List *statistics, const List *names)
{
	ListCell *best = NULL;
	int fewest = INT_MAX;
	ListCell *cell;

	foreach(cell, statistics)
	{
		List *wider = names_union(lfirst(cell), names);
		int lacking = list_length(wider) - list_length(lfirst(cell));

		if (lacking < fewest && names_width(relid, wider) <= MAX_COLUMNS)
		{
			best = cell;
			fewest = lacking;
		}
	}
	if (best)
		lfirst(best) = names_union(lfirst(best), names);
	return best != NULL;
}

/*
 * Widens "statistics", and adds to them, until they serve the needs that "others" do not.  The
 * heaviest needs come first, and the extras of any only after the columns of all.
 */
static List *
pack_needs(Oid relid, List *needs, const List *others, List *statistics)
{
	ListCell *cell;

	list_sort(needs, heaviest_first);
	for (int with_extras = 0; with_extras < 2; with_extras++)
		foreach(cell, needs)
		{
			const TableNeed *need = lfirst(cell);
			List *names =
				names_that_fit(relid, names_union(need->columns, with_extras ? need->extras : NIL));

			CHECK_FOR_INTERRUPTS();
			if (!any_includes(others, names) && !widen_one(relid, statistics, names) &&
				list_length(statistics) < (with_extras ? 1 : MOST_STATISTICS))
				statistics = lappend(statistics, names);
		}
	foreach(cell, statistics)
		lfirst(cell) = names_sorted(relid, lfirst(cell));
	return statistics;
}

/* The weight of the needs that no statistic has the columns of, or else the extras. */
static double
unserved_weight(const TableLoad *load, const List *statistics, bool with_extras)
{
	double weight = 0;
	ListCell *cell;

	foreach(cell, load->needs)
	{
		const TableNeed *need = lfirst(cell);
		List *names = names_union(need->columns, with_extras ? need->extras : NIL);

		if (!any_includes(statistics, names_that_fit(load->relid, names)))
			weight += need->weight;
	}
	return weight;
}

/* Whether today's statistics serve about as well as new ones, and have no column in vain. */
static bool
are_good_enough(const TableLoad *load, const List *by_hand, const List *today, const List *fresh)
{
	List *needed = NIL;
	ListCell *cell;

	foreach(cell, load->needs)
		needed = names_union(names_union(needed, ((TableNeed *) lfirst(cell))->columns),
							 ((TableNeed *) lfirst(cell))->extras);
	foreach(cell, today)
		if (!names_include(needed, lfirst(cell)) || any_includes(by_hand, lfirst(cell)))
			return false;
	for (int with_extras = 0; with_extras < 2; with_extras++)
	{
		double now = unserved_weight(load, list_concat_copy(by_hand, today), with_extras);
		double then = unserved_weight(load, list_concat_copy(by_hand, fresh), with_extras);

		/* Where not all extras find room, which of them do depends on the day's times. */
		if (now > RELUCTANCE * then && !(with_extras && list_length(needed) > MAX_COLUMNS))
			return false;
	}
	return true;
}

/*
 * Loading a table, even anew every night, is not held against it: it is what leaves PostgreSQL's
 * statistics stale.  So writes count by statements, and only updates also by rows, which shows
 * those that functions make.
 */
static bool
is_mostly_written(const TableLoad *load, double margin)
{
	List *family = find_all_inheritors(load->relid, NoLock, NULL);
	List *oids = NIL;
	const List *counts;
	ListCell *cell;

	if (load->writing.calls > margin * MOST_WRITES_PER_SEARCH * Max(load->searching.calls, 1) &&
		load->writing.milliseconds > margin * load->searching.milliseconds)
		return true;
	foreach(cell, family)
		oids = lappend(oids, psprintf("%u", lfirst_oid(cell)));
	counts = linitial(select_strings(psprintf(count_rows, names_joined(oids, false))));
	return strtod(linitial(counts), NULL) >
		   margin * MOST_UPDATES_PER_ROW_READ * Max(strtod(lsecond(counts), NULL), 1);
}

static const char *
why_none(const TableLoad *load)
{
	if (load->needs != NIL)
		return "statistics that were defined by hand cover it";
	if (load->is_looked_up)
		return "it is only reached by unique keys";
	return "no statement searches it by a column that can be covered";
}

/* Those of the sets that are not among the others. */
static List *
sets_without(const List *sets, const List *others)
{
	List *rest = list_copy(sets);
	ListCell *other;
	ListCell *cell;

	foreach(other, others)
		foreach(cell, rest)
			if (names_equal(lfirst(cell), lfirst(other)))
				rest = foreach_delete_current(rest, cell);
	return rest;
}

/* The table must be locked.  Unless "may_drop", it keeps every column that is covered today. */
Choice
choose_statistics(const TableLoad *load, bool may_drop)
{
	List *definitions = definitions_of(load->relid);
	Choice choice = {load, .incremental = true, .why_none = why_none(load)};
	List *by_hand = NIL;
	List *today = NIL;
	bool was_incremental = true;
	ListCell *cell;

	foreach(cell, definitions)
	{
		const Definition *definition = lfirst(cell);
		List **sets = is_tuned(definition) ? &today : &by_hand;

		if (!definition->problem)
			*sets = lappend(*sets, names_of(load->relid, definition_sources(definition)));
		if (!definition->problem && is_tuned(definition))
			was_incremental = definition->options.incremental;
	}
	choice.statistics =
		pack_needs(load->relid, load->needs, by_hand, may_drop ? NIL : list_copy(today));
	if (today != NIL && choice.statistics != NIL &&
		are_good_enough(load, by_hand, today, choice.statistics))
		choice.statistics = today;

	if (today != NIL && !may_drop)
		choice.incremental = was_incremental && !load->is_updated_by_key;
	else if (choice.statistics != NIL)
		choice.incremental = !is_mostly_written(load, today && was_incremental ? RELUCTANCE : 1);
	choice.added =
		sets_without(choice.statistics, choice.incremental == was_incremental ? today : NIL);
	choice.dropped = sets_without(today, choice.statistics);
	return choice;
}
