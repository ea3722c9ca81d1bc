/*
 * serialized.c
 *		Reading a geometry or a geography as PostGIS stores it.
 *
 * A value has three bytes of SRID and one of flags.  The flags say whether eight bytes of further
 * flags follow, and then a box of floats.  The rest is a series of parts, each of which starts with
 * a 32-bit kind and count.  A point or a line has that many vertices, of two to four doubles.  A
 * polygon has the sizes of that many rings, padded to eight bytes, and their vertices.  A
 * collection has nothing of its own: its members are the next parts.  PostGIS 2 and 3 differ only
 * in the flags.
 */
#include "postgis/serialized.h"

#include "access/detoast.h"

/* A larger value may be toasted. */
#define BRIEF_BYTES 2000

/* These hold the flags, any box, and the kind of the first part. */
#define HEAD_BYTES 64

#define FLAG_Z 0x01
#define FLAG_M 0x02
#define FLAG_BOX 0x04
#define FLAG_GEODETIC 0x08
#define FLAG_MORE_FLAGS 0x10 /* only with the next */
#define FLAG_VERSION_2 0x40
#define FLAG_LATER_VERSION 0x80

typedef enum PartKind
{
	KIND_POINT = 1,
	KIND_LINE = 2,
	KIND_POLYGON = 3,
	KIND_POINTS = 4,
	KIND_LINES = 5,
	KIND_POLYGONS = 6,
	KIND_COLLECTION = 7,
	KIND_ARCS = 8,
	KIND_CURVE = 9,
	KIND_CURVES = 11,
	KIND_FACES = 13,
	KIND_TRIANGLE = 14,
	KIND_TRIANGLES = 15
} PartKind;

/* Steps over some bytes and returns them; or NULL, if the value ends first. */
static const char *
take(Serialized *shape, uint64 bytes)
{
	const char *taken = shape->next;

	shape->unreadable |= bytes > (uint64) (shape->end - shape->next);
	if (shape->unreadable)
		return NULL;
	shape->next += bytes;
	return taken;
}

static uint32
word_at(const char *words, size_t i)
{
	uint32 word;

	memcpy(&word, words + i * sizeof word, sizeof word);
	return word;
}

static void
read_box(Serialized *shape, int nsides)
{
	const char *stored = take(shape, nsides * sizeof(float[2]));

	for (int side = 0; stored && side < (shape->geodetic ? 3 : 2); side++)
	{
		float ends[2];

		memcpy(ends, stored + side * sizeof ends, sizeof ends);
		shape->box.lo[side] = ends[0];
		shape->box.hi[side] = ends[1];
	}
}

static Serialized
open_bytes(const struct varlena *value)
{
	Serialized shape = {.box = NO_BOUNDS, .next = VARDATA_ANY(value)};
	const char *header;
	int flags;
	int ndimensions;
	uint32 kind;

	shape.end = shape.next + VARSIZE_ANY_EXHDR(value);
	header = take(&shape, 4);
	flags = header ? (uint8) header[3] : 0;
	ndimensions = 2 + ((flags & FLAG_Z) != 0) + ((flags & FLAG_M) != 0);
	shape.stride = ndimensions * sizeof(double);
	shape.geodetic = (flags & FLAG_GEODETIC) != 0;
	shape.unreadable |= (flags & FLAG_LATER_VERSION) != 0;
	if ((flags & FLAG_VERSION_2) && (flags & FLAG_MORE_FLAGS))
		take(&shape, sizeof(uint64));
	if (flags & FLAG_BOX)
		read_box(&shape, shape.geodetic ? 3 : ndimensions);

	kind = shape.end - shape.next >= 4 ? word_at(shape.next, 0) : KIND_POINT;
	shape.has_area = kind != KIND_POINT && kind != KIND_POINTS && kind != KIND_LINE &&
					 kind != KIND_LINES && kind != KIND_ARCS && kind != KIND_CURVE &&
					 kind != KIND_CURVES;
	return shape;
}

/* May leave a detoasted copy in the current memory context. */
Serialized
serialized_open(Datum value)
{
	return open_bytes(PG_DETOAST_DATUM_PACKED(value));
}

/* The same, but of a large value only the box is fetched, and its vertices are unreadable. */
Serialized
serialized_open_briefly(Datum value)
{
	if (toast_raw_datum_size(value) > BRIEF_BYTES)
	{
		Serialized head = open_bytes(PG_DETOAST_DATUM_SLICE(value, 0, HEAD_BYTES));

		head.unreadable = true;
		if (!bounds_are_empty(&head.box))
			return head;
	}
	return serialized_open(value);
}

/* Reads the start of a part.  Sets the chain's role and size if vertices follow at once. */
static void
start_part(Serialized *shape, Chain *chain)
{
	const char *words = take(shape, 2 * sizeof(uint32));
	uint32 count = words ? word_at(words, 1) : 0;

	switch (words ? word_at(words, 0) : 0)
	{
		case KIND_POINT:
		case KIND_LINE:
			*chain = (Chain){CHAIN_LINE, count};
			break;
		case KIND_TRIANGLE:
			*chain = (Chain){CHAIN_SHELL, count};
			break;
		case KIND_POLYGON:
			shape->ring_sizes = take(shape, ((uint64) count + count % 2) * sizeof(uint32));
			shape->ring = 0;
			shape->nrings = count;
			break;
		case KIND_POINTS:
		case KIND_LINES:
		case KIND_POLYGONS:
		case KIND_COLLECTION:
		case KIND_FACES:
		case KIND_TRIANGLES:
			break;
		default:
			shape->unreadable = true;
	}
}

/* Returns false at the end of the shape, or of what can be read of it. */
bool
serialized_next_chain(Serialized *shape, Chain *chain)
{
	for (chain->n = 0; chain->n == 0;)
	{
		if (shape->unreadable || shape->next == shape->end)
			return false;
		if (shape->ring == shape->nrings)
			start_part(shape, chain);
		else
		{
			chain->role = shape->ring == 0 ? CHAIN_SHELL : CHAIN_HOLE;
			chain->n = word_at(shape->ring_sizes, shape->ring++);
		}
	}
	chain->stride = shape->stride;
	chain->vertices = take(shape, (uint64) chain->n * shape->stride);
	return chain->vertices != NULL;
}

/*
 * The box that && and the spatial indexes go by, which is of directions for a geography.  Only
 * shapes of one or two vertices are stored without it.  Like a stored one, it has floats for ends.
 */
Bounds
serialized_index_box(Serialized shape)
{
	Bounds box = shape.box;
	Chain chain;

	if (!bounds_are_empty(&box))
		return box;
	box = NO_BOUNDS;
	while (serialized_next_chain(&shape, &chain))
		for (uint32 i = 0; i < chain.n; i++)
		{
			Place place = chain_vertex(&chain, i);
			Direction vertex =
				shape.geodetic ? direction_of(place) : (Direction){{place.x, place.y}};

			for (int side = 0; side < 3; side++)
			{
				double exact = vertex.along[side];
				float near = (float) exact;

				bounds_add(&box, side, near);
				if (near != exact)
					bounds_add(&box, side, nextafterf(near, near < exact ? INFINITY : -INFINITY));
			}
		}
	return box;
}
