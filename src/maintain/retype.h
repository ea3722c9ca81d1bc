/*
 * retype.h
 *		Keeping statistics out of the way of ALTER COLUMN ... TYPE.
 */
#ifndef DCTSEL_RETYPE_H
#define DCTSEL_RETYPE_H

#include "server/compat.h"

#include "nodes/parsenodes.h"

extern List *retype_set_aside(const AlterTableStmt *statement);
extern void retype_put_back(List *asides);

#endif
