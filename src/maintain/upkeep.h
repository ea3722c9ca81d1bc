/*
 * upkeep.h
 *		Folding and rebuilding on the side of someone else's command, which must not fail for it.
 */
#ifndef DCTSEL_UPKEEP_H
#define DCTSEL_UPKEEP_H

#include "catalog/definition.h"

typedef enum Upkeep
{
	UPKEEP_IF_DUE,	  /* fold many changes, and rebuild when the worker would */
	UPKEEP_FOLD,	  /* fold, and rebuild what has drifted or does not follow writes */
	UPKEEP_NEW,		  /* after DDL that read no rows: leave any real build to the worker */
	UPKEEP_REWRITTEN, /* after DDL that rewrote the table: build if a sample will do */
	UPKEEP_REBUILD
} Upkeep;

/* The table must be locked. */
extern void upkeep_statistic(Relation table, const Definition *definition, Upkeep upkeep);
extern void upkeep_table(Relation table, Upkeep upkeep);

#endif
