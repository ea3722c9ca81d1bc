/*
 * long_shots.h
 *		Keeping large keys that a join probably does not have out of its estimate.
 */
#ifndef DCTSEL_SPECTRUM_JOINS_LONG_SHOTS_H
#define DCTSEL_SPECTRUM_JOINS_LONG_SHOTS_H

/* The largest keys are long shots as long as the chance that the join has any is below this. */
#define LONG_SHOT 0.25

extern double rows_without_long_shots(const double *keys, const double *rows_each, int n);

#endif
