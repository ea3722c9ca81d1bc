/*
 * guard.h
 *		Running work that must not fail its caller, or must not have its caller's rights.
 */
#ifndef DCTSEL_GUARD_H
#define DCTSEL_GUARD_H

#include "server/compat.h"

typedef struct SavedUser
{
	Oid user;
	int security;
	int guc_level;
} SavedUser;

extern ErrorData *run_guarded(void (*work)(void *), void *argument);
extern ErrorData *run_guarded_read_only(void (*work)(void *), void *argument);
extern void warn_of(const ErrorData *error, const char *message);
extern SavedUser become_user(Oid user);
extern void restore_user(SavedUser saved);

#endif
