/*
 * library.h
 *		Whether another release of the library may still be in use.
 */
#ifndef DCTSEL_LIBRARY_H
#define DCTSEL_LIBRARY_H

#include "server/compat.h"

extern bool older_library_may_be_loaded(void);

#endif
