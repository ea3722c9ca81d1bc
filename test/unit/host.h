/*
 * host.h
 *		What the test host offers beyond spectrum/base.h.
 */
#ifndef DCTSEL_TEST_HOST_H
#define DCTSEL_TEST_HOST_H

#include "spectrum/space/base.h"

extern void host_free_all(void);

#endif
