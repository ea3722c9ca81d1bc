/*
 * doubt.c
 *		Leaving a clause to PostgreSQL if keys cannot tell for too many rows whether they pass.
 */
#include "clauses/doubt.h"

/* Of a clause's rows, the share that may be misjudged. */
#define TOLERATED_SHARE 0.25

/* The region, or NULL if too many rows are in doubt. */
Region *
unless_in_doubt(Translator *translator, Region *region, Doubt doubt)
{
	const Current *current = &translator->current;
	double misjudged;

	if (region == NULL || doubt.rows == NULL)
		return NULL;

	/* A region that was made with a stand-in is not the one that will be used. */
	if (doubt.rows->n == 0 || doubt.chance == 0 || translator->need != NEED_NOTHING)
		return region;
	misjudged = doubt.chance * current_estimate(current, &translator->links, doubt.rows);
	if (misjudged <= NEGLIGIBLE_ROWS ||
		(misjudged <= doubt.most_share * current->rows &&
		 misjudged <= TOLERATED_SHARE * current_estimate(current, &translator->links, region)))
		return region;
	return decline(translator, doubt.reason);
}
