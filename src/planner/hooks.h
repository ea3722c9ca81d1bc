/*
 * hooks.h
 *		Plugging into the planner.
 */
#ifndef DCTSEL_HOOKS_H
#define DCTSEL_HOOKS_H

extern void planner_init(void);

#endif
