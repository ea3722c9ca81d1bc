/*
 * time_zones.h
 *		Between instants, which a timestamptz holds, and local times, which a timestamp holds.
 *
 * PostgreSQL's own functions are asked for the offset, so every kind of zone means what it does in
 * a query.  As they do, we take it that a zone's offset changes at most once in two days.
 */
#ifndef DCTSEL_TIME_ZONES_H
#define DCTSEL_TIME_ZONES_H

#include "clauses/preimage.h"

#include "nodes/primnodes.h"

typedef struct TimeZone
{
	PGFunction to_local;
	PGFunction to_instant;
	const Const *name; /* text or an interval; NULL for the connection's zone */
} TimeZone;

extern const TimeZone session_zone;
extern const char reason_bad_zone[];

extern bool time_zone_named(const Const *name, TimeZone *zone);
extern Key local_time_of(const TimeZone *zone, Key instant);
extern Key instant_of(const TimeZone *zone, Key local_time);
extern KeySet instants_at_local_times(const TimeZone *zone, KeySet local_times);
extern KeySet local_times_at_instants(const TimeZone *zone, KeySet instants);
extern KeySet instants_before_truncation(const TimeZone *zone, int64 unit, KeySet truncated);

#endif
