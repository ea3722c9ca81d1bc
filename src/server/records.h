/*
 * records.h
 *		What dctsel notes about an object that has no field for it, such as a query level.
 *
 * A record is found by the object's address.  It is in that object's memory context, and leaves its
 * list when that is reset, so an address that is used again never finds an old record.
 */
#ifndef DCTSEL_RECORDS_H
#define DCTSEL_RECORDS_H

#include "server/compat.h"

#include "lib/ilist.h"

/* The first member of each record. */
typedef struct RecordHead
{
	dlist_node link;
	const void *object;
} RecordHead;

extern void *record_new(dlist_head *records, const void *object, MemoryContext context, Size size);

/* NULL if the object has none.  The latest that was found is the first to be looked at. */
static inline void *
record_find(dlist_head *records, const void *object)
{
	dlist_iter iterator;

	dlist_foreach(iterator, records)
		if (dlist_container(RecordHead, link, iterator.cur)->object == object)
		{
			dlist_move_head(records, iterator.cur);
			return dlist_container(RecordHead, link, iterator.cur);
		}
	return NULL;
}

#endif
