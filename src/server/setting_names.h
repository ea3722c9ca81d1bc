/*
 * setting_names.h
 *		Defining settings without making PostgreSQL 15 sort all of its own each time.
 */
#ifndef DCTSEL_SETTING_NAMES_H
#define DCTSEL_SETTING_NAMES_H

#include "server/compat.h"

/* Define each setting under the name that the first returns, and then call the second. */
extern const char *provisional_name(const char *name);
extern void restore_setting_names(void);

#endif
