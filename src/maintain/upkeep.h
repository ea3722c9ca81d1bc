/*
 * upkeep.h
 *		Folding and rebuilding on the side of someone else's command, which must not fail for it.
 */
#ifndef DCTSEL_UPKEEP_H
#define DCTSEL_UPKEEP_H

#include "catalog/definition.h"

typedef enum Upkeep
{
	UPKEEP_IF_DUE,	/* fold and rebuild when the worker would */
	UPKEEP_FOLD,	/* fold, and rebuild what has drifted or does not follow writes */
	UPKEEP_UNBUILT, /* build what has no spectrum */
	UPKEEP_REBUILD
} Upkeep;

extern void upkeep_table(Relation table, Upkeep upkeep);

#endif
