/*
 * host.c
 *		The host functions for programs that run the mathematics outside a server.
 */
#include "host.h"

#include <stdlib.h>

/* Each allocation is its own malloc, so that the sanitizers see its ends. */
typedef struct Chunk
{
	struct Chunk *previous;
	struct Chunk *next;
} Chunk;

static Chunk chunks = {&chunks, &chunks};

static void *
link_chunk(Chunk *chunk)
{
	if (chunk == NULL)
		abort();
	*chunk = (Chunk){&chunks, chunks.next};
	chunks.next->previous = chunk;
	chunks.next = chunk;
	return chunk + 1;
}

static Chunk *
unlink_chunk(void *pointer)
{
	Chunk *chunk = (Chunk *) pointer - 1;

	chunk->previous->next = chunk->next;
	chunk->next->previous = chunk->previous;
	return chunk;
}

void *
host_alloc(size_t size)
{
	return link_chunk(malloc(sizeof(Chunk) + size));
}

void *
host_alloc_beside(const void *other, size_t size)
{
	return host_alloc(size);
}

void *
host_realloc(void *pointer, size_t size)
{
	return link_chunk(realloc(unlink_chunk(pointer), sizeof(Chunk) + size));
}

void
host_free(void *pointer)
{
	free(unlink_chunk(pointer));
}

void
host_poll(void)
{
}

void
host_free_all(void)
{
	for (Chunk *chunk = chunks.next, *next; chunk != &chunks; chunk = next)
	{
		next = chunk->next;
		free(chunk);
	}
	chunks = (Chunk){&chunks, &chunks};
}
