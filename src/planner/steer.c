/*
 * steer.c
 *		When, in the course of planning, dctsel does what.
 *
 * The server has no hook between gathering a table's clauses and estimating them.  The first that
 * follows is called once every table of a query level has a size, and one has paths.  So all sizes
 * are corrected then, and that one table's paths are made again.  A table that is alone in its
 * query is spared that: it is corrected as the planner costs its first index path.
 */
#include "planner/steer.h"

#include "foreign/fdwapi.h"
#include "optimizer/paths.h"
#include "optimizer/plancat.h"
#include "utils/memutils.h"

#include "planner/early_stops/demand.h"
#include "planner/early_stops/verdict.h"
#include "planner/groups/level.h"
#include "planner/joins/lookups.h"
#include "planner/joins/sizes.h"
#include "planner/paths/index_costs.h"
#include "planner/paths/scan_paths.h"
#include "planner/paths/spatial_workers.h"
#include "planner/prepared/choice.h"
#include "planner/scope.h"
#include "planner/tables/size.h"
#include "planner/tables/table_rows.h"
#include "planner/tables/trace.h"

#define MANY_TABLES 8
#define MANY_PARTITIONS 100

static void
size_foreign_table(PlannerInfo *root, RelOptInfo *rel, Oid relid)
{
	Covered *covered = covered_find(root, rel);

	rel->fdwroutine->GetForeignRelSize = covered->foreign_sizer;
	size_relation(covered);
	covered->foreign_sizer(root, rel, relid);
}

/* The cost of a parameterized index path depends on the other tables' rows too. */
static bool
depends_on_others(const RelOptInfo *rel)
{
	return rel->indexlist != NIL && (rel->joininfo != NIL || rel->has_eclass_joins);
}

/* Whether a table is one of very many partitions, of which a query wants nothing but their rows. */
static bool
is_swept(const PlannerInfo *root, const RelOptInfo *rel)
{
	return root->simple_rel_array_size > MANY_PARTITIONS && IS_OTHER_REL(rel) &&
		   rel->indexlist == NIL && rel->statlist == NIL && rel->fdwroutine == NULL &&
		   root->parent_root == NULL && root->tuple_fraction == 0 && reads_one_table(root) &&
		   !has_groups(root) && !trace_is_for(root);
}

/*
 * With no index, native statistic, join, groups or early stop, nothing is asked of a table later.
 * The next partition can then use the same memory.  One that is opened only now is not kept in the
 * connection's cache either.
 */
static bool
size_table(Covered *covered, MemoryContext scratch)
{
	bool forgets = scratch && covered->rel->indexlist == NIL && covered->rel->statlist == NIL;
	bool opens = covered->estimators == NULL;
	MemoryContext caller = MemoryContextSwitchTo(forgets ? scratch : CurrentMemoryContext);
	bool changed = false;

	if (opens)
	{
		covered_open(covered, NIL);
		changed = size_recount(covered);
	}
	changed |= size_relation(covered);
	MemoryContextSwitchTo(caller);
	if (forgets)
	{
		covered->nclauses = covered->nestimators = 0;
		covered->own = covered->claimed = covered->steered = 0;
		covered->integrals = NIL;
		MemoryContextReset(scratch);
	}
	if (forgets && opens)
	{
		covered->counter = (Current){0};
		cache_drop_spectra(covered->table);
	}
	return changed;
}

static bool
is_plain_table(RelOptInfo *rel, const RangeTblEntry *entry)
{
	return entry->rtekind == RTE_RELATION && !entry->inh && !entry->tablesample &&
		   !rel->fdwroutine && !IS_DUMMY_REL(rel);
}

/* Returns whether the paths of "with_paths", which may be NULL, are outdated now. */
static bool
size_tables(PlannerInfo *root, List *tables, const RelOptInfo *with_paths)
{
	bool may_stop_early = needs_verdict(root);
	MemoryContext scratch =
		list_length(tables) > MANY_TABLES && !is_join(root) && !has_groups(root) && !may_stop_early
			? AllocSetContextCreate(CurrentMemoryContext, "dctsel sizing", ALLOCSET_DEFAULT_SIZES)
			: NULL;
	bool outdated = false;
	ListCell *cell;

	foreach(cell, tables)
	{
		Covered *covered = lfirst(cell);

		covered->may_stop_early = may_stop_early;
		if (covered->seeded || covered->rel->fdwroutine || !size_table(covered, scratch))
			continue;
		wrap_index_costs(covered);
		outdated |= covered->rel == with_paths || (with_paths && depends_on_others(with_paths));
	}
	return outdated;
}

/* Does its work once for a query level.  "with_paths" is a plain table that has paths, or NULL. */
static void
size_level(PlannerInfo *root, RelOptInfo *with_paths)
{
	List *tables = covered_take_new(root);
	double rows = with_paths ? with_paths->rows : 0;

	if (tables == NIL)
		return;
	note_steered_query(root);
	if (!needs_no_sizes(root, tables))
	{
		bool outdated = size_tables(root, tables, with_paths);

		judge_bets(root, tables);
		if (outdated && !counts_must_stay(root))
			rebuild_paths(root, with_paths, rows);
	}
	begin_joins(root, tables);
}

/* A verdict on an early stop needs the paths that PostgreSQL makes by itself. */
static void
size_before_index_paths(Covered *covered, IndexPath *first)
{
	PlannerInfo *root = covered->root;
	RelOptInfo *rel = covered->rel;

	if (covered->seeded || !has_only_sequential_paths(rel) || needs_verdict(root))
		return;
	size_level(root, NULL);
	rel->pathlist = rel->partial_pathlist = NIL;
	add_sequential_paths(root, rel);
	first->path.rows = rel->rows;
}

/* The planner has read a table's size, indexes and statistics objects from the catalog. */
void
steer_table(PlannerInfo *root, Oid relid, bool is_parent, RelOptInfo *rel)
{
	CachedTable *table;
	Covered *covered;

	if (!is_in_scope(root, rel, relid))
		return;
	if ((table = cache_pin(relid)) != NULL)
		hide_definitions(table);
	if (is_parent || (!trace_is_for(root) && (table == NULL || is_lookup_by_key(root, rel))))
		return;
	covered = covered_add(root, rel, relid, table);

	/* A report that now and then reads all partitions should not fill the connection's memory. */
	if (is_swept(root, rel) && cache_is_rarely_swept(table))
		return;
	covered_open(covered, trace_candidates(root));
	count_table_rows(covered);
	if (rel->fdwroutine)
	{
		covered->foreign_sizer = rel->fdwroutine->GetForeignRelSize;
		rel->fdwroutine->GetForeignRelSize = size_foreign_table;
	}
	else if (rel->reloptkind == RELOPT_BASEREL && reads_one_table(root))
		await_first_index_path(covered, size_before_index_paths);
}

/* The planner has made the paths of one table. */
void
steer_paths(PlannerInfo *root, RelOptInfo *rel, const RangeTblEntry *entry)
{
	bool is_plain = is_plain_table(rel, entry);
	Covered *covered = is_plain ? covered_find(root, rel) : NULL;

	size_level(root, is_plain ? rel : NULL);
	if (covered && covered->claimed && list_length(rel->indexlist) > 1)
		correct_bitmap_paths(covered);
	if (covered && covered->claimed)
		withhold_spatial_workers(covered);
	apply_verdict(root, rel);
	size_lookups(root, rel);
	if (covered)
		note_generic_scans(covered);
}

/* The planner has made the paths for one way of joining two sets of tables. */
void
steer_join_paths(PlannerInfo *root, RelOptInfo *join, RelOptInfo *outer, RelOptInfo *inner,
				 const JoinPathExtraData *extra)
{
	size_join(root, join, outer, inner, extra);
	note_lookups(root, join, outer, inner);
	apply_verdict(root, join);
}

/* The planner has made the paths of a whole query or subquery. */
void
steer_final_paths(PlannerInfo *root)
{
	finish_lookups(root);
}
