/*
 * store_read.c
 *		Reading a statistic's spectrum together with the changes that it lacks.
 *
 * A reader keeps nobody waiting.  It works from a copy of the slot, and starts over if a fold has
 * freed pages under it.
 */
#include "store/store.h"

#include "access/xlog.h"
#include "utils/lsyscache.h"
#include "utils/snapmgr.h"

#include "catalog/objects.h"
#include "server/transactions.h"
#include "store/directory.h"
#include "store/old_store.h"
#include "store/queue.h"
#include "store/versions.h"

typedef struct Reader
{
	const Definition *definition;
	Snapshot snapshot;
	ReadOptions options;
	Relation store;
	const Slot *slot;
	StringInfoData pieces;
	Progress from; /* where the spectrum ends */
	Reading reading;
} Reader;

static void
append_pieces(Reader *reader, Bytes pieces)
{
	if (pieces.size > 0)
		appendBinaryStringInfo(&reader->pieces, (char *) pieces.data, (int) pieces.size);
}

/* The entries are wanted even of a version that was built for a former definition. */
static bool
read_version(Reader *reader, const Version *version)
{
	Reading *reading = &reader->reading;
	StringInfoData bytes;
	bool with_spectrum;
	size_t size;
	uint32 npages;

	reading->found = version->summary.object == reader->definition->object;
	reading->version = version->pages.serial;
	reading->stored.summary = version->summary;
	reading->spectrum_size = version->spectrum_size;
	reader->from = version->until;
	with_spectrum = reading->found && !reader->options.skip_spectrum &&
					reading->version != reader->options.known_version;
	size = (size_t) version->carried_size + (with_spectrum ? version->spectrum_size : 0);
	npages = (uint32) ((size + PAGE_DATA_BYTES - 1) / PAGE_DATA_BYTES);
	if (npages == 0)
		return true;

	initStringInfo(&bytes);
	if (!chain_read(reader->store, &version->pages, npages, &bytes) || (size_t) bytes.len < size)
		return false;
	append_pieces(reader, (Bytes){(uint8 *) bytes.data, version->carried_size});
	if (with_spectrum)
		reading->stored.bytes =
			(Bytes){(uint8 *) bytes.data + version->carried_size, version->spectrum_size};
	return true;
}

static void
take_own_build(Reader *reader)
{
	const Stored *own = reader->options.own;

	reader->reading.found = own->summary.object == reader->definition->object;
	reader->reading.stored = *own;
	reader->reading.spectrum_size = (uint32) own->bytes.size;
	reader->from = own->coverage.until;
	append_pieces(reader, own->coverage.carried);
}

/* Returns false if a page was not what the copy of the slot said. */
static bool
read_slot(Reader *reader)
{
	const Slot *slot = reader->slot;
	Reading *reading = &reader->reading;
	bool is_certain;
	const Version *version = version_in_force(slot, reader->snapshot, &is_certain);
	Progress until = queue_progress(reader->store, slot);
	bool is_whole = true;

	*reading = (Reading){
		.commits = slot_commits(slot), .is_quiet = slot_is_quiet(slot), .failed = slot->failed};
	resetStringInfo(&reader->pieces);
	reader->from = (Progress){.position = slot->queue.first_place * BLCKSZ};
	if (reader->options.own)
		take_own_build(reader);
	else if (version)
		is_whole = read_version(reader, version);
	if (is_whole && !reader->options.skip_queue)
		is_whole = queue_read(reader->store, slot, reader->from.position, until.position,
							  reader->options.in_a_hurry, &reader->pieces);
	reading->queued_rows = (int64) (until.rows - reader->from.rows);
	reading->is_crowded = queue_is_crowded(reader->from.position, until.position);

	reading->awaits_old_library = FullTransactionIdEquals(slot->horizon, OPEN_HORIZON);
	reading->missed_writes |=
		!is_certain || slot->losses != reader->from.losses || reading->awaits_old_library;
	reading->stored.coverage = (Coverage){.slot = slot->queue.serial, .until = until};
	reading->stored.coverage.until.losses = reader->from.losses;
	return is_whole;
}

static bool
has_same_chains(const Slot *a, const Slot *b)
{
	return a->current.pages.serial == b->current.pages.serial &&
		   a->candidate.pages.serial == b->candidate.pages.serial &&
		   a->queue.serial == b->queue.serial && a->queue.first_place == b->queue.first_place;
}

/* Returns false if pages are damaged: they are wrong, though nobody has freed any. */
static bool
read_until_stable(Reader *reader)
{
	SlotAddress address = directory_find(reader->store, reader->definition->id);

	for (const Slot *failed = NULL; (reader->slot = slot_copy(address)) != NULL;
		 failed = reader->slot)
	{
		if (read_slot(reader))
			return true;
		if (failed && has_same_chains(failed, reader->slot))
			return false;
	}
	reader->reading = (Reading){0};
	resetStringInfo(&reader->pieces);
	return true;
}

/* The table must be locked, and the snapshot fresh: see snapshot_of_now(). */
Reading
store_read(const Definition *definition, Snapshot snapshot, ReadOptions options)
{
	bool logged = get_rel_persistence(definition->id.relid) == RELPERSISTENCE_PERMANENT;
	Reader reader = {.definition = definition, .snapshot = snapshot, .options = options};
	Reading *reading = &reader.reading;
	bool is_whole = true;

	initStringInfo(&reader.pieces);
	if (options.own && options.own->coverage.everything)
		take_own_build(&reader);
	else if (store_is_old())
		return old_store_read(definition, snapshot, options.in_a_hurry);
	else if (logged || !RecoveryInProgress())
	{
		reader.store = file_open_to_read(logged, !options.in_a_hurry);
		reading->postponed = reader.store == NULL;
	}
	if (reader.store)
	{
		is_whole = read_until_stable(&reader);
		file_close_read(reader.store);
	}

	reading->backlog = entries_read(&reader.pieces, definition->ncolumns, snapshot,
									options.skip_changes ? DECODE_NOTHING
									: options.in_a_hurry ? DECODE_SAMPLE
														 : DECODE_ALL);
	pfree(reader.pieces.data);
	reading->backlog.damaged |= !is_whole;
	reading->stored.coverage.carried = reading->backlog.unfinished;
	reading->missed_writes |= reading->backlog.changes.lost_until != 0;
	reading->missed_writes &= definition->options.incremental != 0;
	reading->missed_writes |= reading->stored.summary.stale;
	return *reading;
}

/* The same, of all that is committed at this moment. */
Reading
store_read_now(const Definition *definition, ReadOptions options)
{
	Snapshot snapshot = snapshot_of_now();
	Reading reading = store_read(definition, snapshot, options);

	UnregisterSnapshot(snapshot);
	return reading;
}

/*
 * How many transactions have written to a statistic since a reading.  This is cheap enough for
 * every plan, but only a hint: it is 0 if the slot is not at hand.
 */
uint32
store_commits_since(StatisticId id, bool logged, uint32 commits)
{
	Buffer buffer = slot_pin_recent(logged, id).buffer;
	const Slot *slot;
	uint32 since;

	if (!BufferIsValid(buffer))
		return 0;
	slot = slot_in_page(page_in_buffer(buffer), id);
	since = slot ? (uint16) (slot_commits(slot) - commits) : 0;
	ReleaseBuffer(buffer);
	return since;
}

/*
 * Decodes a stored spectrum, or unless "whole" only opens it, and checks it against its definition.
 */
Spectrum *
stored_spectrum(const Definition *definition, Bytes bytes, bool whole, const char **problem)
{
	Spectrum *spectrum = (whole ? spectrum_decode : spectrum_open)(bytes.data, bytes.size, problem);
	bool matches = spectrum && spectrum->ncolumns == definition->ncolumns;

	for (int c = 0; matches && c < definition->ncolumns; c++)
		matches = spectrum->axes[c].kind == scale_kind(definition->columns[c].type.scale);
	if (spectrum && !matches)
		*problem = "It is of other columns.";
	return matches ? spectrum : NULL;
}
