/*
 * json_share.h
 *		The share of a region's rows that pass a jsonb test which is only partly covered.
 */
#ifndef DCTSEL_JSON_SHARE_H
#define DCTSEL_JSON_SHARE_H

#include "clauses/json_path.h"

/* The JsonConditions of one test, by what the statistic knows of them. */
typedef struct JsonParts
{
	List *decided;
	List *nulls; /* that a covered path is null, which looks like its being missing */
	List *others;
} JsonParts;

extern double json_share_passing(const Translator *translator, const JsonParts *parts,
								 double region_share, double stock);

#endif
