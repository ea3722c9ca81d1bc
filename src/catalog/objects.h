/*
 * objects.h
 *		The OIDs of the extension's own objects in this database.
 */
#ifndef DCTSEL_OBJECTS_H
#define DCTSEL_OBJECTS_H

#include "server/compat.h"

typedef struct Objects
{
	Oid spec_function;
	Oid track_function;
	Oid spectra;
	Oid spectra_index;
	Oid deltas;
	Oid deltas_index;
} Objects;

extern void objects_init(void);
extern const Objects *dctsel_objects(void);
extern const Objects *required_objects(void);

#endif
