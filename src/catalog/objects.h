/*
 * objects.h
 *		The OIDs of the extension's own objects in this database.
 */
#ifndef DCTSEL_OBJECTS_H
#define DCTSEL_OBJECTS_H

#include "server/compat.h"

typedef struct Objects
{
	Oid extension;
	Oid spec_function;
	Oid track_function;
	Oid store;
	Oid unlogged_store;

	/* Version 1.0 has these instead.  The script that updates it has all four for a moment. */
	Oid old_spectra;
	Oid old_deltas;
} Objects;

extern void objects_init(void);
extern const Objects *dctsel_objects(void);
extern const Objects *required_objects(void);
extern void keep_extension(void);
extern bool store_is_old(void);

#endif
