/*
 * adjust.h
 *		Adjusting commands that restores and migration tools aim at dctsel's own objects.
 */
#ifndef DCTSEL_ADJUST_H
#define DCTSEL_ADJUST_H

#include "server/compat.h"

#include "nodes/parsenodes.h"

extern bool is_dctsel_trigger(const CreateTrigStmt *statement);
extern void adjust_command(Node *statement);

#endif
