/*
 * spatial_test.h
 *		A test of the row's shape against a constant one.
 */
#ifndef DCTSEL_POSTGIS_SPATIAL_TEST_H
#define DCTSEL_POSTGIS_SPATIAL_TEST_H

#include "postgis/clauses/row_shape.h"
#include "postgis/members.h"

/* As if the row's shape were the first argument. */
typedef struct SpatialTest
{
	SpatialFunction function;
	RowShape row;
	const Const *constant;
	double distance; /* by which the constant is widened; in metres on the globe */
} SpatialTest;

extern bool spatial_test_read(Translator *translator, SpatialCall call, SpatialTest *test);
extern Passing spatial_test_rows(const SpatialTest *test, bool want);

#endif
