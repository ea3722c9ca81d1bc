/*
 * hooks.h
 *		Plugging into the server.
 */
#ifndef DCTSEL_HOOKS_H
#define DCTSEL_HOOKS_H

extern void hooks_init(void);

#endif
