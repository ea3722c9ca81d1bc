/*
 * fullscan.c
 *		Summing every row of a table on a basis that was fitted to a sample.
 *
 * Spectra add, so parallel workers each sum some pages into an empty copy, and send that back.
 */
#include "build/fullscan.h"

#include "access/parallel.h"
#include "access/table.h"
#include "access/xact.h"
#include "commands/progress.h"
#include "optimizer/paths.h"
#include "pgstat.h"
#include "storage/shm_mq.h"
#include "utils/snapmgr.h"

#include "build/scan.h"
#include "spectrum/absorb.h"

#define PAGES_AT_ONCE 64
#define QUEUE_BYTES 65536

/* Keys of the shared memory's table of contents. */
enum
{
	SHARED_JOB = 1,
	SHARED_BASIS,
	SHARED_TREE,
	SHARED_QUEUES
};

typedef struct Job
{
	Oid object; /* the definition */
	BlockNumber npages;
	pg_atomic_uint64 next_page;
	size_t basis_size;
	int nnodes;
} Job;

PGDLLEXPORT void dctsel_scan_worker(dsm_segment *segment, shm_toc *contents);

static void
sum_pages(Relation table, const Definition *definition, Spectrum *spectrum, const Tree *tree,
		  Job *job)
{
	PageScan *scan = scan_begin(table, definition, GetActiveSnapshot());
	Absorber *absorber = absorber_new(spectrum, tree);
	uint64 first;

	while ((first = pg_atomic_fetch_add_u64(&job->next_page, PAGES_AT_ONCE)) < job->npages)
	{
		pgstat_progress_update_param(PROGRESS_ANALYZE_BLOCKS_DONE, (int64) first);
		for (uint64 page = first; page < Min(first + PAGES_AT_ONCE, job->npages); page++)
			for (int r = 0, nrows = scan_page(scan, (BlockNumber) page); r < nrows; r++)
			{
				Key keys[MAX_COLUMNS];

				scan_row(scan, r, keys);
				absorber_add(absorber, keys, 1);
			}
	}
	absorber_finish(absorber);
	scan_end(scan);
}

static Spectrum *
decode_shared(const void *data, size_t size)
{
	const char *problem;
	Spectrum *spectrum = spectrum_decode(data, size, &problem);

	if (spectrum == NULL)
		elog(ERROR, "dctsel could not pass a spectrum between processes: %s", problem);
	return spectrum;
}

static shm_mq *
queue_of(shm_toc *contents, int worker)
{
	return (shm_mq *) ((char *) shm_toc_lookup(contents, SHARED_QUEUES, false) +
					   (size_t) worker * QUEUE_BYTES);
}

void
dctsel_scan_worker(dsm_segment *segment, shm_toc *contents)
{
	Job *job = shm_toc_lookup(contents, SHARED_JOB, false);
	Tree tree = {job->nnodes, shm_toc_lookup(contents, SHARED_TREE, false)};
	Spectrum *spectrum =
		decode_shared(shm_toc_lookup(contents, SHARED_BASIS, false), job->basis_size);
	Definition *definition = definition_read(job->object);
	shm_mq *queue = queue_of(contents, ParallelWorkerNumber);
	shm_mq_handle *handle;
	Relation table;
	Bytes result;

	shm_mq_set_sender(queue, MyProc);
	handle = shm_mq_attach(queue, segment, NULL);
	if (definition == NULL)
		elog(ERROR, "dctsel worker cannot see statistics object %u", job->object);
	table = table_open(definition->id.relid, AccessShareLock);
	sum_pages(table, definition, spectrum, &tree, job);
	table_close(table, AccessShareLock);
	result = spectrum_encode(spectrum);
	shm_mq_send(handle, result.size, result.data, false, true);
}

/* One more for each tripling of the table, as for a parallel scan.  Expressions may be unsafe. */
static int
count_workers(Relation table, const Definition *definition, BlockNumber npages)
{
	int workers = RelationGetParallelWorkers(table, -1);

	if (RelationUsesLocalBuffers(table) || definition_has_expressions(definition) ||
		!IsUnderPostmaster)
		return 0;
	if (workers < 0)
		for (workers = 0; npages >= (BlockNumber) Max(min_parallel_table_scan_size, 1); npages /= 3)
			workers++;
	return Min(workers, max_parallel_maintenance_workers);
}

static void *
share(ParallelContext *parallel, uint64 key, const void *data, size_t size)
{
	void *shared = shm_toc_allocate(parallel->toc, size);

	shm_toc_insert(parallel->toc, key, shared);
	return data ? memcpy(shared, data, size) : shared;
}

static Job *
share_job(ParallelContext *parallel, const Job *model, Bytes basis, const Tree *tree)
{
	size_t tree_size = tree->n * sizeof(TreeNode);
	size_t queues_size = (size_t) parallel->nworkers * QUEUE_BYTES;
	Job *job;

	shm_toc_estimate_chunk(&parallel->estimator, sizeof(Job));
	shm_toc_estimate_chunk(&parallel->estimator, basis.size);
	shm_toc_estimate_chunk(&parallel->estimator, tree_size);
	shm_toc_estimate_chunk(&parallel->estimator, queues_size);
	shm_toc_estimate_keys(&parallel->estimator, SHARED_QUEUES);
	InitializeParallelDSM(parallel);

	job = share(parallel, SHARED_JOB, model, sizeof(Job));
	job->basis_size = basis.size;
	job->nnodes = tree->n;
	pg_atomic_init_u64(&job->next_page, 0);
	share(parallel, SHARED_BASIS, basis.data, basis.size);
	share(parallel, SHARED_TREE, tree->nodes, tree_size);
	share(parallel, SHARED_QUEUES, NULL, queues_size);
	for (int w = 0; w < parallel->nworkers; w++)
		shm_mq_set_receiver(shm_mq_create(queue_of(parallel->toc, w), QUEUE_BYTES), MyProc);
	return job;
}

static void
add_results(ParallelContext *parallel, Spectrum *spectrum)
{
	for (int w = 0; w < parallel->nworkers_launched; w++)
	{
		shm_mq_handle *handle =
			shm_mq_attach(queue_of(parallel->toc, w), parallel->seg, parallel->worker[w].bgwhandle);
		Size size;
		void *data;

		if (shm_mq_receive(handle, &size, &data, false) != SHM_MQ_SUCCESS)
		{
			/* The worker's own error, if it sent one, says more. */
			CHECK_FOR_INTERRUPTS();
			ereport(ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
					errmsg("a parallel worker of dctsel was lost"));
		}
		spectrum_add(spectrum, decode_shared(data, size), 1);
		shm_mq_detach(handle);
	}
	WaitForParallelWorkersToFinish(parallel);
}

/* Replaces the spectrum's rows by those that the active snapshot sees. */
void
sum_every_row(Relation table, const Definition *definition, Spectrum *spectrum, const Tree *tree,
			  bool may_use_workers)
{
	Job job = {.object = definition->object, .npages = RelationGetNumberOfBlocks(table)};
	int nworkers = may_use_workers ? count_workers(table, definition, job.npages) : 0;

	spectrum_clear(spectrum);
	pgstat_progress_update_param(PROGRESS_ANALYZE_BLOCKS_TOTAL, job.npages);
	pg_atomic_init_u64(&job.next_page, 0);
	if (nworkers == 0)
		sum_pages(table, definition, spectrum, tree, &job);
	else
	{
		ParallelContext *parallel;
		Job *shared;

		EnterParallelMode();
		parallel = CreateParallelContext("dctsel", "dctsel_scan_worker", nworkers);
		shared = share_job(parallel, &job, spectrum_encode(spectrum), tree);
		LaunchParallelWorkers(parallel);
		elog(DEBUG1, "dctsel scans \"%s\" with %d parallel workers", RelationGetRelationName(table),
			 parallel->nworkers_launched);
		sum_pages(table, definition, spectrum, tree, shared);
		add_results(parallel, spectrum);
		DestroyParallelContext(parallel);
		ExitParallelMode();
	}
}
