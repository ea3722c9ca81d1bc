/*
 * profiles.c
 *		Keeping profiles for as long as the strips that they were made from.
 */
#include "planner/groups/profiles.h"

#include "utils/memutils.h"

#include "planner/joins/cache.h"
#include "server/records.h"

/* Of one axis.  Those for further widths of bucket are made for each plan. */
#define MOST_PROFILES 6

/* It is in the strips' memory context. */
typedef struct KnownAxis
{
	RecordHead head;
	int n;
	const Profile *profiles[MOST_PROFILES];
} KnownAxis;

static dlist_head known_axes = DLIST_STATIC_INIT(known_axes);

const Profile *
cached_profile(const Spectrum *spectrum, GroupKey key)
{
	const Strips *strips = cached_strips(spectrum, key.column);
	MemoryContext context = GetMemoryChunkContext((void *) strips);
	KnownAxis *known = record_find(&known_axes, strips);
	const Profile *profile;
	MemoryContext caller;

	if (known == NULL)
		known = record_new(&known_axes, strips, context, sizeof(KnownAxis));
	for (int i = 0; i < known->n; i++)
		if (known->profiles[i]->key.width == key.width &&
			known->profiles[i]->key.origin == key.origin)
			return known->profiles[i];
	if (known->n == MOST_PROFILES)
		return profile_new(strips, key);
	caller = MemoryContextSwitchTo(context);
	profile = profile_new(strips, key);
	known->profiles[known->n++] = profile;
	MemoryContextSwitchTo(caller);
	return profile;
}
