/*
 * group_by.h
 *		Advice on the number of groups, which takes a statistic of PostgreSQL's own.
 */
#ifndef DCTSEL_GROUP_BY_H
#define DCTSEL_GROUP_BY_H

#include "tools/advice/subject.h"

extern List *advise_on_groups(List *suggestions, Subject *subject);

#endif
