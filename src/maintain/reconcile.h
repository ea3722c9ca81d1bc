/*
 * reconcile.h
 *		What has to be done for a table's statistics after a command has changed it.
 */
#ifndef DCTSEL_RECONCILE_H
#define DCTSEL_RECONCILE_H

#include "server/compat.h"

typedef enum Touch
{
	TOUCH_ALTERED, /* its owner or schema may have changed */
	TOUCH_NEW_PARENT,
	TOUCH_NEW_STATISTIC,
	TOUCH_RESTORED_STATISTIC, /* by CREATE STATISTICS, as in a dump, which has the triggers too */
	TOUCH_LOST_STATISTIC,
	TOUCH_TRIGGER,		/* one that was recording writes was changed */
	TOUCH_IDLE_TRIGGER, /* one that was not was changed */
	TOUCH_NEW_TRIGGER,
	TOUCH_NEW_PERSISTENCE, /* SET LOGGED or SET UNLOGGED, so another store serves it */
	TOUCH_REFRESHED
} Touch;

extern void reconcile_table(Oid relid, Touch touch);

#endif
