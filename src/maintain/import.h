/*
 * import.h
 *		Moving spectra into a new store.
 */
#ifndef DCTSEL_IMPORT_H
#define DCTSEL_IMPORT_H

#include "store/store.h"

extern bool import_prepare(const Definition *definition, Reading *reading);

#endif
