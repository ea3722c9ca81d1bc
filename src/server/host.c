/*
 * host.c
 *		The host functions of spectrum/base.h, on memory contexts and interrupts.
 */
#include "server/host.h"

#include "utils/memutils.h"

void (*poll_hook)(void) = NULL;

void *
host_alloc(size_t size)
{
	return palloc(size);
}

void *
host_alloc_beside(const void *other, size_t size)
{
	return MemoryContextAlloc(GetMemoryChunkContext((void *) other), size);
}

void *
host_realloc(void *pointer, size_t size)
{
	return repalloc(pointer, size);
}

void
host_free(void *pointer)
{
	pfree(pointer);
}

void
host_poll(void)
{
	CHECK_FOR_INTERRUPTS();
	if (poll_hook)
		poll_hook();
}

/* Has a function called when the current memory context is reset.  The latest is called first. */
void
when_context_ends(void (*function)(void *), void *argument)
{
	MemoryContextCallback *callback = palloc(sizeof(MemoryContextCallback));

	*callback = (MemoryContextCallback){.func = function, .arg = argument};
	MemoryContextRegisterResetCallback(CurrentMemoryContext, callback);
}

bytea *
bytes_to_varlena(Bytes bytes)
{
	bytea *value = palloc(VARHDRSZ + bytes.size);

	SET_VARSIZE(value, VARHDRSZ + bytes.size);
	memcpy(VARDATA(value), bytes.data, bytes.size);
	return value;
}

/* The result may point into the datum. */
Bytes
bytes_from_datum(Datum datum)
{
	bytea *value = DatumGetByteaPP(datum);

	return (Bytes){(uint8_t *) VARDATA_ANY(value), VARSIZE_ANY_EXHDR(value)};
}
