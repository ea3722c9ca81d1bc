/*
 * settings.h
 *		The extension's settings.
 */
#ifndef DCTSEL_SETTINGS_H
#define DCTSEL_SETTINGS_H

#include "server/compat.h"

/* The limit of dctsel.max_workers. */
#define MOST_WORKERS 16

extern bool setting_enabled;
extern bool setting_early_stops;
extern bool setting_groups;
extern bool setting_joins;
extern int setting_cache_kb;
extern int setting_backlog_pages;
extern int setting_max_workers;

extern void settings_init(void);

#endif
