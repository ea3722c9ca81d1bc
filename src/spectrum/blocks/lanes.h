/*
 * lanes.h
 *		Blocks laid out for integration: neighbours side by side in the lanes of a vector.
 *
 * The series of a group of blocks are padded with zeros to the longest
 * among them.  Sums are divided by their block's rows and kept as 16-bit fractions.
 */
#ifndef DCTSEL_LANES_H
#define DCTSEL_LANES_H

#include "spectrum/blocks/blocks.h"

#define LANES GROUP_BLOCKS
#define FRACTION_ONE 32767.0F

typedef struct Fractions
{
	int16_t lane[LANES];
} Fractions;

typedef struct GroupAxis
{
	float lo[LANES];
	float hi[LANES];
	int first_term;
	int16_t nterms;		/* cosines, or on a tallied axis the running share at each edge */
	int16_t first_cell; /* whose lower edge has the first of those shares */
} GroupAxis;

typedef struct LaneGroup
{
	float rows[LANES];
	Fractions *terms;
	GroupAxis axes[];
} LaneGroup;

typedef struct Lanes
{
	const Blocks *blocks;
	double rows;
	int ngroups;
	int padded;			/* ngroups, rounded up to whole vectors */
	float *lo;			/* for each axis, where each group starts ... */
	float *hi;			/* ... and ends */
	LaneGroup **groups; /* each is laid out when it is first needed */
} Lanes;

extern Lanes *lanes_new(const Blocks *blocks);
extern const LaneGroup *lanes_lay_out(const Lanes *lanes, int group);

#endif
