/*
 * change.h
 *		Giving a table the statistics that were chosen for it, on a live database.
 */
#ifndef DCTSEL_ADVICE_CHANGE_H
#define DCTSEL_ADVICE_CHANGE_H

#include "tools/advice/choose/statistics.h"

extern const char *apply_choice(Oid relid, const Choice *choice, bool may_commit);

#endif
