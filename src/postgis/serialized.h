/*
 * serialized.h
 *		Reading a geometry or a geography as PostGIS stores it.
 *
 * This runs in every writer's trigger, so it trusts no byte, and raises no error for any.
 */
#ifndef DCTSEL_POSTGIS_SERIALIZED_H
#define DCTSEL_POSTGIS_SERIALIZED_H

#include "server/compat.h"

#include "postgis/sphere.h"

typedef enum ChainRole
{
	CHAIN_LINE, /* or a point, which has one vertex */
	CHAIN_SHELL,
	CHAIN_HOLE /* in the last shell */
} ChainRole;

/* A run of vertices.  Every shape is made of these. */
typedef struct Chain
{
	ChainRole role;
	uint32 n; /* at least 1 */
	const char *vertices;
	size_t stride;
} Chain;

/* A value that is being read.  A copy reads on by itself. */
typedef struct Serialized
{
	bool geodetic;
	Bounds box;		 /* the stored one, which is of directions if geodetic; empty with none */
	bool has_area;	 /* by its kind, it may */
	bool unreadable; /* not all vertices can be had: it has curves, say, or makes no sense */
	const char *next;
	const char *end;
	size_t stride;
	const char *ring_sizes; /* of the polygon that is being read */
	uint32 ring;
	uint32 nrings;
} Serialized;

extern Serialized serialized_open(Datum value);
extern Serialized serialized_open_briefly(Datum value);
extern bool serialized_next_chain(Serialized *shape, Chain *chain);
extern Bounds serialized_index_box(Serialized shape);

static inline Place
chain_vertex(const Chain *chain, uint32 i)
{
	Place place;

	memcpy(&place, chain->vertices + i * chain->stride, sizeof place);
	return place;
}

#endif
