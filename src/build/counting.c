/*
 * counting.c
 *		Getting a census for a new spectrum, with as little reading as will do.
 *
 * A census takes every row.  That of a large table is left to the worker, which paces itself and
 * keeps no VACUUM waiting.  A census that has followed all writes is handed on from one spectrum to
 * the next, so most rebuilds read only their sample.
 */
#include "build/counting.h"

#include "commands/progress.h"
#include "pgstat.h"
#include "utils/snapmgr.h"

#include "build/scan.h"
#include "spectrum/census/counter.h"
#include "store/journal.h"

#define MOST_PAGES_TO_WAIT_FOR (1024 * 1024 * 1024 / BLCKSZ)

/* The spreads do not follow writes, so a census is handed on until this share has been written. */
#define MOST_WRITTEN_SHARE 0.5
#define MOST_WRITTEN_SHARE_IN_ANALYZE 0.1
#define MOST_DRIFT 0.5

/* "bytes" are those of the whole spectrum. */
Census
census_of_sample(const Sample *sample, size_t bytes)
{
	Counter *counter = counter_new(sample->ncolumns, bytes);

	for (int r = 0; r < sample->n; r++)
	{
		Key keys[MAX_COLUMNS];

		for (int c = 0; c < sample->ncolumns; c++)
			keys[c] = sample->columns[c][r];
		counter_add(counter, keys);
	}
	return counter_finish(counter);
}

static Census
count_every_row(Relation table, const Definition *definition, size_t bytes)
{
	PageScan *scan = scan_begin(table, definition, GetActiveSnapshot());
	Counter *counter = counter_new(definition->ncolumns, bytes);
	BlockNumber npages = RelationGetNumberOfBlocks(table);

	pgstat_progress_update_param(PROGRESS_ANALYZE_BLOCKS_TOTAL, npages);
	for (BlockNumber page = 0; page < npages; page++)
	{
		pgstat_progress_update_param(PROGRESS_ANALYZE_BLOCKS_DONE, page);
		for (int r = 0, nrows = scan_page(scan, page); r < nrows; r++)
		{
			Key keys[MAX_COLUMNS];

			scan_row(scan, r, keys);
			counter_add(counter, keys);
		}
	}
	scan_end(scan);
	return counter_finish(counter);
}

/* Sets the stored census, with the writes that the active snapshot sees, if it is still good. */
static bool
keep_stored_census(const Definition *definition, double written_share, Census *census)
{
	Reading reading = store_read(definition, GetActiveSnapshot(), (ReadOptions){0});
	const Spectrum *stored;
	const char *problem;

	if (!reading.found || reading.missed_writes || reading.backlog.damaged ||
		journal_latest(definition->id) != NULL ||
		(stored = stored_spectrum(definition, reading.stored.bytes, false, &problem)) == NULL)
		return false;
	*census = stored->census;
	census_absorb(census, &reading.backlog.changes.points);
	return census->state == CENSUS_TAKEN && census_drift(census) < MOST_DRIFT &&
		   (double) census->written < written_share * (double) census->rows;
}

/* A census of the rows that the active snapshot sees, or none. */
Census
census_of_table(Relation table, const Definition *definition, size_t bytes, Occasion occasion)
{
	bool follows_writes = definition->options.incremental && !occasion.misses_writes &&
						  !RelationUsesLocalBuffers(table) &&
						  table->rd_rel->relkind == RELKIND_RELATION;
	bool is_for_worker = MyBackendType == B_BG_WORKER && !occasion.is_in_analyze;
	bool is_affordable;
	double written_share = MOST_WRITTEN_SHARE;
	Census census;

	if (table->rd_rel->relkind == RELKIND_FOREIGN_TABLE)
		return (Census){.state = CENSUS_NONE};
	is_affordable = RelationGetNumberOfBlocks(table) <= MOST_PAGES_TO_WAIT_FOR ||
					definition->options.sample_rows == EVERY_ROW;
	if (is_affordable && MyBackendType == B_BACKEND)
		written_share = occasion.is_in_analyze ? MOST_WRITTEN_SHARE_IN_ANALYZE : 0;
	if (follows_writes && !occasion.starts_afresh && written_share > 0 &&
		keep_stored_census(definition, written_share, &census))
		return census;
	if (is_affordable || (follows_writes && is_for_worker))
		return count_every_row(table, definition, bytes);
	return (Census){.state = follows_writes ? CENSUS_AWAITED : CENSUS_NONE};
}
