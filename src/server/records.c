/*
 * records.c
 *		Making a record, and forgetting it with its memory.
 */
#include "server/records.h"

#include "server/host.h"

static void
forget_record(void *record)
{
	dlist_delete(&((RecordHead *) record)->link);
}

/* It is zeroed, and lasts as long as the context. */
void *
record_new(dlist_head *records, const void *object, MemoryContext context, Size size)
{
	MemoryContext caller = MemoryContextSwitchTo(context);
	RecordHead *record = palloc0(size);

	record->object = object;
	when_context_ends(forget_record, record);
	dlist_push_head(records, &record->link);
	MemoryContextSwitchTo(caller);
	return record;
}
