/*
 * time_zones.c
 *		Between instants, which a timestamptz holds, and local times, which a timestamp holds.
 */
#include "clauses/time_zones.h"

#include "access/xact.h"
#include "catalog/pg_type.h"
#include "utils/fmgrprotos.h"
#include "utils/lsyscache.h"
#include "utils/timestamp.h"

#include "server/guard.h"

/* No offset is larger, so a time that is this far from the ends of time can be converted. */
#define MAX_OFFSET (8 * USECS_PER_DAY)

/* How far to each side a change of offset can matter.  Samoa once skipped a whole day. */
#define REACH (25 * USECS_PER_HOUR)

/* One direction of a zone. */
typedef struct Conversion
{
	PGFunction function;
	const Const *name;
	int64 unit; /* for instants_before_truncation() */
} Conversion;

/* What a conversion adds near some time: "before" up to the change, and "after" from it on. */
typedef struct Offsets
{
	int64 before;
	Key change;
	int64 after;
} Offsets;

const TimeZone session_zone = {timestamptz_timestamp, timestamp_timestamptz, NULL};
const char reason_bad_zone[] = "its time zone cannot be looked up";

static int64
offset_at(const Conversion *conversion, Key time)
{
	Timestamp valid = CLAMP(time, MIN_TIMESTAMP + MAX_OFFSET, END_TIMESTAMP - MAX_OFFSET);
	Datum result = conversion->name
					   ? DirectFunctionCall2(conversion->function, conversion->name->constvalue,
											 TimestampGetDatum(valid))
					   : DirectFunctionCall1(conversion->function, TimestampGetDatum(valid));

	return DatumGetTimestamp(result) - valid;
}

static void
try_zone(void *argument)
{
	const TimeZone *zone = argument;
	int64 offset = offset_at(&(Conversion){zone->to_local, zone->name}, 0);

	if (offset <= -MAX_OFFSET || offset >= MAX_OFFSET)
		elog(ERROR, "time zone offset is too large");
}

/* For a constant that is not NULL.  Returns false if it names no zone, or we cannot safely ask. */
bool
time_zone_named(const Const *name, TimeZone *zone)
{
	if (getBaseType(name->consttype) == INTERVALOID)
		*zone = (TimeZone){timestamptz_izone, timestamp_izone, name};
	else
		*zone = (TimeZone){timestamptz_zone, timestamp_zone, name};
	return !IsInParallelMode() && run_guarded_read_only(try_zone, zone) == NULL;
}

static Key
plus(Key time, int64 microseconds)
{
	return key_shift(KEYS_INTEGER, time, microseconds);
}

Key
local_time_of(const TimeZone *zone, Key instant)
{
	return plus(instant, offset_at(&(Conversion){zone->to_local, zone->name}, instant));
}

Key
instant_of(const TimeZone *zone, Key local_time)
{
	return plus(local_time, offset_at(&(Conversion){zone->to_instant, zone->name}, local_time));
}

static Offsets
offsets_around(const Conversion *conversion, Key time)
{
	Key earlier = plus(time, -REACH);
	Key later = plus(time, REACH);
	Offsets offsets = {offset_at(conversion, earlier), later, offset_at(conversion, later)};

	while (offsets.before != offsets.after && earlier + 1 < offsets.change)
	{
		Key middle = earlier + (offsets.change - earlier) / 2;

		if (offset_at(conversion, middle) == offsets.before)
			earlier = middle;
		else
			offsets.change = middle;
	}
	return offsets;
}

/* Before the change, the keys from one on; and after it, those from another on. */
static KeySet
keys_on_both_sides(Key change, Key first_before, Key first_after)
{
	return keyset_union(keyset_range(first_before, change - 1),
						keys_from(Max(change, first_after)));
}

static KeySet
reaching_by_conversion(const void *conversion, Key bound)
{
	Offsets offsets = offsets_around(conversion, plus(bound, -offset_at(conversion, bound)));

	return keys_on_both_sides(offsets.change, plus(bound, -offsets.before),
							  plus(bound, -offsets.after));
}

/*
 * A local time in the hour that repeats has two instants, and one in the hour that is
 * skipped none.
 */
KeySet
instants_at_local_times(const TimeZone *zone, KeySet local_times)
{
	return preimage(local_times, reaching_by_conversion, &(Conversion){zone->to_local, zone->name});
}

KeySet
local_times_at_instants(const TimeZone *zone, KeySet instants)
{
	return preimage(instants, reaching_by_conversion, &(Conversion){zone->to_instant, zone->name});
}

static KeySet
reaching_by_truncation(const void *context, Key bound)
{
	const Conversion *conversion = context;
	Offsets offsets = offsets_around(conversion, bound);

	return keys_on_both_sides(offsets.change,
							  next_multiple(bound, conversion->unit, -offsets.before),
							  next_multiple(bound, conversion->unit, -offsets.after));
}

/* For cutting an instant to a whole local hour or a lesser unit, which keeps its offset. */
KeySet
instants_before_truncation(const TimeZone *zone, int64 unit, KeySet truncated)
{
	return preimage(truncated, reaching_by_truncation,
					&(Conversion){zone->to_local, zone->name, unit});
}
