/*
 * survey.h
 *		Looking at many tables, one at a time and within a time limit.
 */
#ifndef DCTSEL_SURVEY_H
#define DCTSEL_SURVEY_H

#include "server/compat.h"

#include "datatype/timestamp.h"
#include "utils/rel.h"

typedef struct SurveyedTable
{
	Oid relid;
	const char *name; /* set by survey() */
	double weight;	  /* the heaviest comes first */
	List *subjects;
} SurveyedTable;

/* Returns Suggestions for one table, which is open. */
typedef List *(*TableAdvisor)(Relation table, const SurveyedTable *surveyed);

extern TimestampTz share_of_time_until(TimestampTz deadline, double share);
extern List *survey(List *tables, TableAdvisor advise, TimestampTz deadline);
extern List *suggest_for_largest_tables(TimestampTz deadline);

#endif
