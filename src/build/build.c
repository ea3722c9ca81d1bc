/*
 * build.c
 *		Building a statistic from its table.
 *
 * The table is read, and the entries in the queue are judged, under one snapshot.  So every
 * write is in the new spectrum or in an entry that still counts, never both, and no writer waits.
 */
#include "build/build.h"

#include "access/tableam.h"
#include "access/xact.h"
#include "catalog/partition.h"
#include "catalog/pg_inherits.h"
#include "commands/progress.h"
#include "commands/trigger.h"
#include "pgstat.h"
#include "storage/bufmgr.h"
#include "utils/inval.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"
#include "utils/timestamp.h"

#include "build/counting.h"
#include "build/fullscan.h"
#include "build/sampler.h"
#include "catalog/objects.h"
#include "catalog/triggers.h"
#include "server/guard.h"
#include "server/locks.h"
#include "server/transactions.h"
#include "spectrum/absorb.h"
#include "store/journal.h"

#define MAX_SAMPLE_ROWS 8000000
#define BASIS_SAMPLE_ROWS 125000 /* when every row is summed afterwards, more gain nothing */
#define SAMPLE_MEMORY_SHARE 0.75

/* A census may take this share of the bytes from those that a fit leaves free. */
#define FREE_CENSUS_SHARE 0.02

/* Beyond this many partitions, they share the default budgets of this many. */
#define FULL_BUDGET_PARTITIONS 32

/* Whether the relation has rows of its own that a build can get at. */
bool
table_can_be_read(Relation table)
{
	if (table->rd_rel->relkind == RELKIND_FOREIGN_TABLE)
		return true;
	return RELKIND_HAS_TABLE_AM(table->rd_rel->relkind) &&
		   table->rd_tableam == GetHeapamTableAmRoutine() && !RELATION_IS_OTHER_TEMP(table);
}

/* The most that the encoded spectrum may take.  A query may need all partitions' at once. */
size_t
statistic_bytes(Relation table, const Definition *definition)
{
	int64 kb = definition->options.budget_kb;

	if (kb == UNSET)
	{
		List *ancestors =
			table->rd_rel->relispartition ? get_partition_ancestors(RelationGetRelid(table)) : NIL;
		int64 partitions = 1;
		ListCell *cell;

		foreach(cell, ancestors)
			if (partitions < PG_INT32_MAX)
				partitions *=
					Max(list_length(find_inheritance_children(lfirst_oid(cell), NoLock)), 1);
		kb = CLAMP((int64) DEFAULT_BUDGET_KB * FULL_BUDGET_PARTITIONS / partitions, MIN_BUDGET_KB,
				   DEFAULT_BUDGET_KB);
	}
	return kb * 1024 - VARHDRSZ;
}

static FitOptions
fit_options(const Definition *definition, size_t bytes, double memory)
{
	const Options *options = &definition->options;
	FitOptions fit = {.method = (Method) options->method,
					  .bytes = bytes,
					  .memory = (size_t) memory,
					  .zone = options->zone == UNSET ? ZONE_RECIPROCAL : (Zone) options->zone,
					  .partitions = options->partitions == UNSET ? DEFAULT_PARTITIONS
																 : (int) options->partitions,
					  .coefficients = (int) Max(options->coefficients, 0),
					  .candidates = (int) Max(options->candidates, 0)};

	fit.npairs = definition_pairs(definition, fit.pairs);
	return fit;
}

static Spectrum *
make_spectrum(Relation table, const Definition *definition, size_t bytes, Occasion occasion)
{
	int64 asked = definition->options.sample_rows;
	int64 wanted = asked == UNSET		? DEFAULT_SAMPLE_ROWS
				   : asked == EVERY_ROW ? BASIS_SAMPLE_ROWS
										: Min(asked, MAX_SAMPLE_ROWS);
	double memory = maintenance_work_mem * 1024.0;
	double row_bytes = (double) fit_bytes_per_row(definition->ncolumns);
	int fitting = (int) Min((double) wanted, SAMPLE_MEMORY_SHARE * memory / row_bytes);
	Sample *sample = sample_table(table, definition, GetActiveSnapshot(), fitting);
	FitOptions options = fit_options(definition, bytes, memory - sample->n * row_bytes / 2);
	bool wants_all = asked == EVERY_ROW || asked >= sample->table_rows;
	bool has_all = sample->n == sample->table_rows && sample->n < fitting;
	Census census = {.state = CENSUS_NONE};
	Spectrum *spectrum;
	Tree tree;

	if (options.method == METHOD_BLOCKS)
		census = has_all ? census_of_sample(sample, bytes)
						 : census_of_table(table, definition, bytes, occasion);
	options.bytes -=
		(size_t) CLAMP(census_stored_size(&census) - FREE_CENSUS_SHARE * bytes, 0, bytes / 2.0);
	pgstat_progress_update_param(PROGRESS_ANALYZE_PHASE, PROGRESS_ANALYZE_PHASE_COMPUTE_EXT_STATS);
	spectrum = spectrum_fit(sample, &options, &tree);
	if (spectrum == NULL)
		ereport(
			ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg("%d coefficients do not fit in %zu kB", options.coefficients, bytes / 1024 + 1),
			errhint("Each takes about 11 bytes. Raise budget_kb, or ask for fewer."));
	for (int c = 0; c < sample->ncolumns; c++)
		pfree(sample->columns[c]);

	if (wants_all && !has_all && table->rd_rel->relkind != RELKIND_FOREIGN_TABLE)
	{
		/* Background work keeps to one process. */
		sum_every_row(table, definition, spectrum, &tree, MyBackendType == B_BACKEND);
	}
	else if (!wants_all && asked > fitting)
		ereport(NOTICE,
				errmsg("dctsel sampled %d rows of \"%s\", as no more fit in memory", sample->n,
					   RelationGetRelationName(table)),
				errhint("Raise maintenance_work_mem, or read every row with sample_rows => 0."));
	spectrum->census = census;
	return spectrum;
}

/* Whether no other transaction can write to the table until this one ends. */
static bool
has_table_to_itself(Relation table)
{
	return RelationUsesLocalBuffers(table) ||
		   relation_is_locked(RelationGetRelid(table), AccessExclusiveLock);
}

/* Takes the snapshot to build from, and tells which writes a spectrum of it will have. */
static Snapshot
start_build(Relation table, const Definition *definition, Stored *stored)
{
	Snapshot snapshot;
	Reading reading;
	uint64 losses;

	if (has_table_to_itself(table) || store_is_old())
	{
		stored->coverage.everything = true;
		return snapshot_of_now();
	}
	store_prepare_build(definition, RelationIsPermanent(table), &losses);
	snapshot = snapshot_of_now();
	reading = store_read(definition, snapshot,
						 (ReadOptions){.skip_spectrum = true, .skip_changes = true});
	stored->coverage = reading.stored.coverage;
	stored->coverage.until.losses = losses;

	/* An entry that could not be read may be of a transaction that is yet to commit. */
	stored->summary.stale =
		reading.backlog.damaged && definition->options.incremental &&
		table_has_writer_before(definition->id.relid, ReadNextFullTransactionId());
	return snapshot;
}

static bool
misses_writes(Relation table, const Definition *definition)
{
	return definition_wants_triggers(definition, table->rd_rel->relkind) &&
		   (!table_is_tracked(table) || store_is_old());
}

static void
build_into_journal(Relation table, const Definition *definition, bool is_in_analyze)
{
	TimestampTz started = GetCurrentTimestamp();
	bool was_untracked = misses_writes(table, definition);
	Stored stored = {0};
	Summary *summary = &stored.summary;
	Snapshot snapshot = start_build(table, definition, &stored);
	size_t bytes = statistic_bytes(table, definition);
	BlockNumber pages =
		RELKIND_HAS_STORAGE(table->rd_rel->relkind) ? RelationGetNumberOfBlocks(table) : 0;
	SavedUser saved = become_user(table->rd_rel->relowner);
	Spectrum *spectrum;

	PushActiveSnapshot(snapshot);
	spectrum = make_spectrum(table, definition, bytes,
							 (Occasion){is_in_analyze, was_untracked, stored.coverage.everything});
	PopActiveSnapshot();
	UnregisterSnapshot(snapshot);
	restore_user(saved);

	/* What a full scan thinned is as good as any build will get, so it is no drift. */
	spectrum_encode_within(spectrum, bytes - bytes / 32);
	spectrum->placed = spectrum->loose.blurred = 0;
	stored.bytes = spectrum_encode(spectrum);
	summary->object = definition->object;
	summary->reltuples = table->rd_rel->reltuples;
	summary->rows = spectrum_rows(spectrum);
	summary->drift = census_drift(&spectrum->census);
	summary->density = pages > 0 ? (double) summary->rows / pages : 0;
	summary->built = summary->folded = summary->replanned = GetCurrentTimestamp();
	summary->build_ms = (int32) Min((summary->built - started) / 1000, PG_INT32_MAX);
	summary->stale |= was_untracked || misses_writes(table, definition);
	journal_cover(definition, &stored);
}

/* The table must be locked, and one that can be read.  The spectrum is stored at commit. */
void
build_statistic(Relation table, const Definition *definition)
{
	MemoryContext context =
		AllocSetContextCreate(CurrentMemoryContext, "dctsel build", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller = MemoryContextSwitchTo(context);
	bool own_progress = MyBEEntry && MyBEEntry->st_progress_command == PROGRESS_COMMAND_INVALID;
	bool is_in_analyze = MyBEEntry && MyBEEntry->st_progress_command == PROGRESS_COMMAND_ANALYZE;

	fold_lock(definition->id.relid, true);
	AcceptInvalidationMessages();
	CommandCounterIncrement();
	if (own_progress)
		pgstat_progress_start_command(PROGRESS_COMMAND_ANALYZE, definition->id.relid);
	pgstat_progress_update_param(PROGRESS_ANALYZE_PHASE,
								 PROGRESS_ANALYZE_PHASE_ACQUIRE_SAMPLE_ROWS);
	build_into_journal(table, definition, is_in_analyze);
	if (own_progress)
		pgstat_progress_end_command();

	/* Called from within a write, it has read rows that the trigger is yet to report. */
	if (definition_wants_triggers(definition, table->rd_rel->relkind) &&
		AfterTriggerPendingOnRel(definition->id.relid))
		journal_lose(definition);
	CacheInvalidateRelcache(table);
	CommandCounterIncrement();
	MemoryContextSwitchTo(caller);
	MemoryContextDelete(context);
}
