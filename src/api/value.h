/*
 * value.h
 *		Spectra as values of the SQL type dctsel.spectrum.
 */
#ifndef DCTSEL_VALUE_H
#define DCTSEL_VALUE_H

#include "server/arguments.h"

#include "spectrum/spectrum.h"

extern Spectrum *spectrum_from_datum(Datum datum);
extern Datum spectrum_to_datum(Spectrum *spectrum);

#endif
