/*
 * profiles.c
 *		Keeping profiles for as long as the strips that they were made from.
 */
#include "planner/groups/profiles.h"

#include "lib/ilist.h"
#include "utils/memutils.h"

#include "planner/joins/cache.h"
#include "server/host.h"

/* Of one axis.  Those for further widths of bucket are made for each plan. */
#define MOST_PROFILES 6

/* It is in the strips' memory context. */
typedef struct KnownAxis
{
	dlist_node link;
	const Strips *strips;
	int n;
	const Profile *profiles[MOST_PROFILES];
} KnownAxis;

/* The latest used is first. */
static dlist_head known_axes = DLIST_STATIC_INIT(known_axes);

static void
forget_axis(void *argument)
{
	dlist_delete(&((KnownAxis *) argument)->link);
}

static KnownAxis *
know_axis(const Strips *strips)
{
	dlist_iter iterator;
	KnownAxis *known;
	MemoryContext caller;

	dlist_foreach(iterator, &known_axes)
		if (dlist_container(KnownAxis, link, iterator.cur)->strips == strips)
		{
			dlist_move_head(&known_axes, iterator.cur);
			return dlist_container(KnownAxis, link, iterator.cur);
		}
	caller = MemoryContextSwitchTo(GetMemoryChunkContext((void *) strips));
	known = palloc0(sizeof(KnownAxis));
	known->strips = strips;
	when_context_ends(forget_axis, known);
	dlist_push_head(&known_axes, &known->link);
	MemoryContextSwitchTo(caller);
	return known;
}

const Profile *
cached_profile(const Spectrum *spectrum, GroupKey key)
{
	KnownAxis *known = know_axis(cached_strips(spectrum, key.column));
	const Profile *profile;
	MemoryContext caller;

	for (int i = 0; i < known->n; i++)
		if (known->profiles[i]->key.width == key.width &&
			known->profiles[i]->key.origin == key.origin)
			return known->profiles[i];
	if (known->n == MOST_PROFILES)
		return profile_new(known->strips, key);
	caller = MemoryContextSwitchTo(GetMemoryChunkContext(known));
	profile = profile_new(known->strips, key);
	known->profiles[known->n++] = profile;
	MemoryContextSwitchTo(caller);
	return profile;
}
