/*
 * profiles.h
 *		Keeping profiles from one plan to the next.
 */
#ifndef DCTSEL_PLANNER_GROUPS_PROFILES_H
#define DCTSEL_PLANNER_GROUPS_PROFILES_H

#include "server/compat.h"

#include "spectrum/groups/profile.h"

extern const Profile *cached_profile(const Spectrum *spectrum, GroupKey key);

#endif
