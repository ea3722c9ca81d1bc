/*
 * keys.h
 *		Reading an expression that rows are grouped by.
 */
#ifndef DCTSEL_PLANNER_GROUPS_KEYS_H
#define DCTSEL_PLANNER_GROUPS_KEYS_H

#include "clauses/translator.h"
#include "spectrum/groups/profile.h"

extern bool read_group_key(Translator *translator, Node *expression, GroupKey *key);

#endif
