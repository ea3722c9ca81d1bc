/*
 * sampler.c
 *		Drawing a sample of a table's rows.
 *
 * Like ANALYZE, it reads a bounded number of random pages, and takes some of the rows on each.
 * Samples repeat: the same table gives the same spectrum.
 */
#include "build/sampler.h"

#include "commands/progress.h"
#include "foreign/fdwapi.h"
#include "optimizer/plancat.h"
#include "pgstat.h"
#include "utils/sampling.h"

#include "build/labels.h"
#include "build/scan.h"

#define LEAST_PAGES 30000 /* as many as ANALYZE reads */
#define ROWS_PER_PAGE 9	  /* larger samples read more pages, to take no more than this from each */
#define PILOT_PAGES 64
#define PREFETCH_PAGES 16
#define SEED 1999

typedef struct Sampler
{
	Sample sample;
	PageScan *scan;
	int room;
	double rate; /* the chance that a row is taken */
	uint64 random;
} Sampler;

void
sample_start(Sample *sample, const Column *columns, int ncolumns)
{
	*sample = (Sample){.ncolumns = ncolumns};
	for (int c = 0; c < ncolumns; c++)
	{
		Scale scale = columns[c].type.scale;

		sample->kinds[c] = scale_kind(scale);
		sample->families[c] = scale_has_distance(scale) ? scale : 0;
	}
}

/* Makes room, when there are more rows than expected, by lowering the rate for those taken too. */
static void
lower_rate(Sampler *sampler)
{
	const double share = 0.9;
	Sample *sample = &sampler->sample;
	int kept = 0;

	for (int r = 0; r < sample->n; r++)
	{
		for (int c = 0; c < sample->ncolumns; c++)
			sample->columns[c][kept] = sample->columns[c][r];
		if (sample->pages)
			sample->pages[kept] = sample->pages[r];
		kept += next_uniform(&sampler->random) < share;
	}
	sample->n = kept;
	sampler->rate *= share;
}

static void
add_row(Sampler *sampler, const Key *keys)
{
	Sample *sample = &sampler->sample;

	for (int c = 0; c < sample->ncolumns; c++)
		sample->columns[c][sample->n] = keys[c];
	labels_note_row(sample, &sampler->scan->reader, keys);
	sample->n++;
	while (sample->n > sampler->room)
		lower_rate(sampler);
}

/* How many rows to pass over before the next that is taken. */
static int64
draw_skip(Sampler *sampler)
{
	return sampler->rate >= 1
			   ? 0
			   : (int64) (log(1 - next_uniform(&sampler->random)) / log1p(-sampler->rate));
}

static double
guess_rows_per_page(Sampler *sampler, BlockNumber npages)
{
	int pilots = (int) Min(npages, PILOT_PAGES);
	double rows = 0;

	for (int i = 0; i < pilots; i++)
		rows += scan_page(sampler->scan, (BlockNumber) ((i + 0.5) * npages / pilots));
	return rows / Max(pilots, 1);
}

static BlockNumber *
choose_pages(BlockNumber npages, int wanted, int *nchosen)
{
	BlockSamplerData chooser;
	int most = Max(Min(wanted, LEAST_PAGES), wanted / ROWS_PER_PAGE);
	BlockNumber *pages = palloc(sizeof(BlockNumber) *
								BlockSampler_Init(&chooser, npages, Max(most, PILOT_PAGES), SEED));

	for (*nchosen = 0; BlockSampler_HasMore(&chooser);)
		pages[(*nchosen)++] = BlockSampler_Next(&chooser);
	return pages;
}

static void
sample_heap(Sampler *sampler, Relation table, BlockNumber npages)
{
	int nchosen;
	BlockNumber *pages = choose_pages(npages, sampler->room, &nchosen);
	double expected = guess_rows_per_page(sampler, npages) * nchosen;
	bool scattered = (BlockNumber) nchosen < npages / 2;
	int64 seen = 0;
	int64 next;

	if ((BlockNumber) nchosen < npages)
	{
		sampler->sample.pages = palloc(((size_t) sampler->room + 1) * sizeof(uint32));
		sampler->sample.page_share = (double) nchosen / npages;
	}

	/* A table that may fit is read whole, in the hope that it does. */
	sampler->rate = expected > 1.5 * sampler->room ? 0.97 * sampler->room / expected : 1;
	next = draw_skip(sampler);
	pgstat_progress_update_param(PROGRESS_ANALYZE_BLOCKS_TOTAL, nchosen);
	for (int i = 0; i < nchosen; i++)
	{
		int nrows;

		if (scattered && i + PREFETCH_PAGES < nchosen)
			PrefetchBuffer(table, MAIN_FORKNUM, pages[i + PREFETCH_PAGES]);
		nrows = scan_page(sampler->scan, pages[i]);

		/* A sample of any rows at all must not be empty, so it starts with the first. */
		for (next = seen > 0 ? next : 0; next < seen + nrows; next += 1 + draw_skip(sampler))
		{
			Key keys[MAX_COLUMNS];

			scan_row(sampler->scan, (int) (next - seen), keys);
			if (sampler->sample.pages)
				sampler->sample.pages[sampler->sample.n] = pages[i];
			add_row(sampler, keys);
		}
		seen += nrows;
		pgstat_progress_update_param(PROGRESS_ANALYZE_BLOCKS_DONE, i + 1);
	}
	sampler->sample.table_rows = (int64) rint((double) seen * npages / Max(nchosen, 1));

	/*
	 * Thinning may have left nothing of a sample of one or two rows, but their keys are still
	 * there.
	 */
	sampler->sample.n = Max(sampler->sample.n, seen > 0);
}

/* The wrapper samples as it does for ANALYZE, and returns whole rows. */
static void
sample_foreign(Sampler *sampler, Relation table)
{
	FdwRoutine *wrapper = GetFdwRoutineForRelation(table, false);
	double row_bytes = 2.0 * get_relation_data_width(RelationGetRelid(table), NULL) + 64;
	int wanted = (int) CLAMP(maintenance_work_mem * 1024.0 / 2 / row_bytes, 1, sampler->room);
	HeapTuple *rows = palloc(wanted * sizeof(HeapTuple));
	AcquireSampleRowsFunc acquire = NULL;
	BlockNumber npages;
	double live = 0;
	double dead = 0;
	int nrows;

	if (wrapper->AnalyzeForeignTable == NULL ||
		!wrapper->AnalyzeForeignTable(table, &acquire, &npages))
		ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
				errmsg("foreign table \"%s\" cannot be sampled", RelationGetRelationName(table)),
				errhint("Its foreign-data wrapper must support ANALYZE."));
	nrows = acquire(table, DEBUG2, rows, wanted, &live, &dead);
	for (int r = 0; r < nrows; r++)
	{
		Key keys[MAX_COLUMNS];

		host_poll();
		scan_tuple(sampler->scan, rows[r], keys);
		add_row(sampler, keys);
		heap_freetuple(rows[r]);
	}
	sampler->sample.table_rows = nrows > 0 ? (int64) CLAMP(live, nrows, (double) MAX_ROWS) : 0;
}

/* At most "wanted" rows, and all if the table has no more. */
Sample *
sample_table(Relation table, const Definition *definition, Snapshot snapshot, int wanted)
{
	Sampler *sampler = palloc0(sizeof(Sampler));
	Sample *sample = &sampler->sample;
	bool is_foreign = table->rd_rel->relkind == RELKIND_FOREIGN_TABLE;
	BlockNumber npages = is_foreign ? 0 : RelationGetNumberOfBlocks(table);
	size_t most =
		is_foreign ? (size_t) wanted : Min((size_t) wanted, (size_t) npages * MaxHeapTuplesPerPage);

	sample_start(sample, definition->columns, definition->ncolumns);
	labels_start(sample, definition);
	for (int c = 0; c < definition->ncolumns; c++)
		sample->columns[c] = palloc((most + 1) * sizeof(Key));
	sampler->room = wanted;
	sampler->random = SEED;
	sampler->scan = scan_begin(table, definition, snapshot);
	if (is_foreign)
		sample_foreign(sampler, table);
	else
		sample_heap(sampler, table, npages);
	scan_end(sampler->scan);
	return sample;
}
