/*
 * cache.c
 *		Keeping strips, segments, and the rows that their common values refer to.
 *
 * Strips belong to one spectrum, and are freed with it.  Segments belong to several, so they have
 * memory of their own, and those that were not used for the longest time are dropped.
 */
#include "planner/joins/cache.h"

#include "utils/memutils.h"

#include "server/host.h"
#include "server/records.h"
#include "server/settings.h"

/* Segments may take this share of dctsel.cache_size, besides what the spectra take. */
#define SEGMENT_CACHE_SHARE (1.0 / 16)

/* It is in the spectrum's memory context. */
typedef struct KnownSpectrum
{
	RecordHead head;
	uint64 serial; /* unlike its address, this is never used for another */
	const Strips *strips[MAX_AXES];
} KnownSpectrum;

typedef struct NamedAxis
{
	uint64 name; /* made of the spectrum's serial number and the axis's position */
	const Strips *strips;
} NamedAxis;

typedef struct KnownSegments
{
	dlist_node link;
	MemoryContext context;
	int plans; /* that are using it */
	const Segments *segments;
	const KnownRows **rows; /* by axis; NULL until they are needed */
	Size bytes;
	int naxes;
	NamedAxis axes[FLEXIBLE_ARRAY_MEMBER]; /* by name; their strips may have been freed */
} KnownSegments;

/* The latest used is first in both. */
static dlist_head known_spectra = DLIST_STATIC_INIT(known_spectra);
static dlist_head known_segments = DLIST_STATIC_INIT(known_segments);
static Size segment_bytes = 0;

static KnownSpectrum *
know_spectrum(const Spectrum *spectrum)
{
	static uint64 serial = 0;
	KnownSpectrum *known = record_find(&known_spectra, spectrum);

	if (known)
		return known;
	known = record_new(&known_spectra, spectrum, GetMemoryChunkContext((void *) spectrum),
					   sizeof(KnownSpectrum));
	known->serial = ++serial;
	return known;
}

/* The result lasts as long as the spectrum. */
const Strips *
cached_strips(const Spectrum *spectrum, int axis)
{
	KnownSpectrum *known = know_spectrum(spectrum);

	if (known->strips[axis] == NULL)
	{
		MemoryContext context =
			AllocSetContextCreate(CurrentMemoryContext, "dctsel strips", ALLOCSET_SMALL_SIZES);
		MemoryContext caller = MemoryContextSwitchTo(context);

		known->strips[axis] = strips_new(spectrum, axis);
		MemoryContextSetParent(context, GetMemoryChunkContext(known));
		MemoryContextSwitchTo(caller);
	}
	return known->strips[axis];
}

static NamedAxis
name_axis(const Strips *strips)
{
	return (NamedAxis){know_spectrum(strips->spectrum)->serial * MAX_AXES +
						   (strips->axis - strips->spectrum->axes),
					   strips};
}

/* Inserts an axis into a sorted array, unless it is there.  Returns the array's new length. */
static int
insert_axis(NamedAxis *axes, int n, NamedAxis axis)
{
	int at = 0;

	while (at < n && axes[at].name < axis.name)
		at++;
	if (at < n && axes[at].name == axis.name)
		return n;
	memmove(axes + at + 1, axes + at, (n - at) * sizeof(NamedAxis));
	axes[at] = axis;
	return n + 1;
}

static void
drop_unused_segments(void)
{
	Size limit = (Size) (SEGMENT_CACHE_SHARE * 1024 * setting_cache_kb);
	dlist_node *node = known_segments.head.prev;

	while (segment_bytes > limit && node != &known_segments.head)
	{
		KnownSegments *known = dlist_container(KnownSegments, link, node);

		node = node->prev;
		if (known->plans > 0)
			continue;
		segment_bytes -= known->bytes;
		dlist_delete(&known->link);
		MemoryContextDelete(known->context);
	}
}

static void
count_bytes(KnownSegments *known)
{
	segment_bytes -= known->bytes;
	known->bytes = MemoryContextMemAllocated(known->context, true);
	segment_bytes += known->bytes;
}

static KnownSegments *
make_segments(const NamedAxis *axes, int naxes)
{
	const Strips **strips = palloc(naxes * sizeof(Strips *));
	MemoryContext context =
		AllocSetContextCreate(CurrentMemoryContext, "dctsel segments", ALLOCSET_SMALL_SIZES);
	MemoryContext caller = MemoryContextSwitchTo(context);
	KnownSegments *known = palloc(offsetof(KnownSegments, axes) + naxes * sizeof(NamedAxis));

	for (int i = 0; i < naxes; i++)
		strips[i] = axes[i].strips;
	*known = (KnownSegments){
		.context = context, .segments = segments_new(strips, naxes), .naxes = naxes};
	known->rows = palloc0(naxes * sizeof(KnownRows *));
	memcpy(known->axes, axes, naxes * sizeof(NamedAxis));
	MemoryContextSwitchTo(caller);

	drop_unused_segments();
	MemoryContextSetParent(context, CacheMemoryContext);
	count_bytes(known);
	dlist_push_head(&known_segments, &known->link);
	return known;
}

static KnownSegments *
find_segments(const NamedAxis *axes, int naxes)
{
	dlist_iter iterator;

	dlist_foreach(iterator, &known_segments)
	{
		KnownSegments *known = dlist_container(KnownSegments, link, iterator.cur);

		if (known->naxes == naxes && memcmp(known->axes, axes, naxes * sizeof(NamedAxis)) == 0)
		{
			dlist_move_head(&known_segments, &known->link);
			return known;
		}
	}
	return make_segments(axes, naxes);
}

static void
release_segments(void *argument)
{
	((KnownSegments *) argument)->plans--;
}

/*
 * Finds the segments for the strips of some axes, and sets the axes' layouts.  All of that lasts as
 * long as the current memory context.
 */
const Segments *
cached_segments(PartAxis *axes, int naxes)
{
	NamedAxis *named = palloc(naxes * sizeof(NamedAxis));
	KnownSegments *known;
	int n = 0;

	for (int i = 0; i < naxes; i++)
		n = insert_axis(named, n, name_axis(axes[i].strips));
	known = find_segments(named, n);
	when_context_ends(release_segments, known);
	known->plans++;
	for (int i = 0; i < naxes; i++)
		for (int at = 0; at < n; at++)
			if (named[at].strips == axes[i].strips)
				axes[i].layout = &known->segments->layouts[at];
	return known->segments;
}

/* For one layout of segments that the plan is using.  The rows last as long as those. */
const KnownRows *
cached_rows(const Segments *segments, const Layout *layout, RowsMaker make, void *argument)
{
	KnownSegments *known = dlist_head_element(KnownSegments, link, &known_segments);
	const KnownRows **rows;

	while (known->segments != segments)
		known = dlist_container(KnownSegments, link, known->link.next);
	rows = &known->rows[layout - segments->layouts];
	if (*rows == NULL)
	{
		MemoryContext context =
			AllocSetContextCreate(CurrentMemoryContext, "dctsel rows", ALLOCSET_SMALL_SIZES);

		*rows = make(argument, context);
		MemoryContextSetParent(context, known->context);
		count_bytes(known);
	}
	return *rows;
}
