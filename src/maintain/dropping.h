/*
 * dropping.h
 *		Keeping a DROP of many covered tables within the usual lock slots.
 */
#ifndef DCTSEL_DROPPING_H
#define DCTSEL_DROPPING_H

#include "server/compat.h"

#include "nodes/parsenodes.h"

extern void prepare_drop(const DropStmt *statement);

#endif
