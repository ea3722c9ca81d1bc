/*
 * versions.c
 *		Putting a new version of a spectrum into a slot, and freeing the old one.
 */
#include "store/versions.h"

#include "utils/snapmgr.h"

#include "server/transactions.h"
#include "store/queue.h"

static Outcome
candidate_outcome(const Slot *slot, Snapshot snapshot)
{
	if (!slot->candidate.complete)
		return OUTCOME_ABORTED;
	if (!FullTransactionIdIsValid(slot->candidate.xid))
		return OUTCOME_COMMITTED;
	return transaction_outcome(slot->candidate.xid, ReadNextFullTransactionId(), snapshot);
}

/* The library of version 1.1 cannot read packed pages, so its builds may leave entries out. */
static bool
may_skip_entries(const Slot *slot, const Version *version)
{
	return slot_page(slot)->has_packed && version->mark != PACKED_MARK;
}

/*
 * The version that a snapshot should use, or NULL.  It is not certain if the server has forgotten
 * whether the candidate committed.
 */
const Version *
version_in_force(const Slot *slot, Snapshot snapshot, bool *is_certain)
{
	Outcome outcome = candidate_outcome(slot, snapshot);
	const Version *version = outcome == OUTCOME_COMMITTED || outcome == OUTCOME_FORGOTTEN
								 ? &slot->candidate
								 : &slot->current;

	*is_certain = outcome != OUTCOME_FORGOTTEN && !may_skip_entries(slot, version);
	return version->complete ? version : NULL;
}

/* The loser becomes an incomplete candidate first, so that a crash leaves its pages to be found. */
static void
settle_candidate(SlotAddress address, Outcome outcome)
{
	Edit edit;
	Slot *slot = slot_edit(address, &edit);

	if (slot == NULL)
		return;
	if (outcome != OUTCOME_ABORTED)
	{
		Chain loser = slot->current.pages;

		if (may_skip_entries(slot, &slot->candidate))
			slot_add_loss(slot);
		slot->current = slot->candidate;
		slot->current.summary.stale |= outcome == OUTCOME_FORGOTTEN;
		slot->candidate.pages = loser;
	}
	slot->candidate.complete = false;
	edit_finish(&edit);

	slot_free_pages(address, CHAIN_CANDIDATE, EVERY_PAGE);
	if ((slot = slot_edit(address, &edit)) == NULL)
		return;
	slot->candidate = (Version){0};
	edit_finish(&edit);
}

/* Makes the candidate the current version or frees it, and frees the entries that are folded. */
void
versions_settle(SlotAddress address)
{
	const Slot *slot = slot_copy(address);

	if (slot && slot->candidate.pages.serial != 0)
	{
		Snapshot snapshot = snapshot_of_now();
		Outcome outcome = candidate_outcome(slot, snapshot);

		UnregisterSnapshot(snapshot);
		if (outcome == OUTCOME_UNFINISHED)
			elog(ERROR, "another transaction is storing a spectrum of relation %u",
				 address.id.relid);
		settle_candidate(address, outcome);
		slot = slot_copy(address);
	}
	if (slot && slot->current.complete)
		slot_free_pages(address, CHAIN_QUEUE, slot->current.until.position / BLCKSZ);
}

static Slot *
edit_existing_slot(SlotAddress address, Edit *edit)
{
	Slot *slot = slot_edit(address, edit);

	if (slot == NULL)
		elog(ERROR, "dctsel's store has no slot for relation %u", address.id.relid);
	return slot;
}

/* A page at a time, so that writers are not kept from the slot. */
static void
write_candidate_pages(SlotAddress address, const char *data, size_t size)
{
	for (size_t done = 0; done < size; done += PAGE_DATA_BYTES)
	{
		Edit edit;
		Chain *pages = &edit_existing_slot(address, &edit)->candidate.pages;
		StorePage *page;

		if (done == 0)
			pages->serial = edit_new_serial(&edit);
		page = chain_extend(&edit, pages);
		page->size = (uint32) Min(size - done, PAGE_DATA_BYTES);
		memcpy(page->data, data + done, page->size);
		edit_finish(&edit);
	}
}

/* It takes effect when the given transaction commits, or with an invalid id at once. */
void
versions_add(SlotAddress address, const Stored *stored, FullTransactionId xid)
{
	const Coverage *coverage = &stored->coverage;
	StringInfoData bytes;
	Edit edit;
	Slot *slot;

	initStringInfo(&bytes);
	if (coverage->carried.size > 0)
		appendBinaryStringInfo(&bytes, (char *) coverage->carried.data,
							   (int) coverage->carried.size);
	appendBinaryStringInfo(&bytes, (char *) stored->bytes.data, (int) stored->bytes.size);
	versions_settle(address);
	write_candidate_pages(address, bytes.data, bytes.len);
	pfree(bytes.data);

	slot = edit_existing_slot(address, &edit);
	slot->candidate = (Version){.complete = true,
								.mark = PACKED_MARK,
								.xid = xid,
								.pages = slot->candidate.pages,
								.carried_size = (uint32) coverage->carried.size,
								.spectrum_size = (uint32) stored->bytes.size,
								.until = coverage->everything ? queue_progress(address.store, slot)
															  : coverage->until,
								.summary = stored->summary};
	if (!coverage->everything && coverage->slot != slot->queue.serial)
		elog(ERROR, "the slot of relation %u was replaced during a build", address.id.relid);
	slot->failed = 0;
	edit_finish(&edit);
	if (!FullTransactionIdIsValid(xid))
		versions_settle(address);
}
