/*
 * sizes.h
 *		How large the shapes in a covered column are.
 *
 * A larger shape meets a window from farther away.  So the rows are divided into a few classes by
 * size, and each class gets a region of its own, as if all its shapes were alike.
 */
#ifndef DCTSEL_POSTGIS_SIZES_H
#define DCTSEL_POSTGIS_SIZES_H

#include "postgis/clauses/outline.h"
#include "store/current.h"

#define MAX_SIZE_CLASSES 8

typedef struct SizeClass
{
	KeyRange keys;
	double rows;
	double sum; /* of their sizes */
	double sum_of_squares;
} SizeClass;

typedef struct Sizes
{
	int n;
	SizeClass classes[MAX_SIZE_CLASSES]; /* ascending; every size is in one */

	/* Means over the shapes that are not points, each scaled so that its width and height sum to 1.
	 */
	double width;
	double box_area;
	double own_area;
} Sizes;

static inline double
mean_size(const SizeClass *size_class)
{
	return size_class->rows > 0 ? size_class->sum / size_class->rows : 0;
}

extern const Sizes sizes_of_points;
extern bool sizes_of_column(const Current *current, int first_part, Sizes *sizes);
extern void sizes_join_below(Sizes *sizes, double size);
extern Reach typical_reach(const Sizes *sizes, const SizeClass *size_class, bool of_boxes,
						   double width, double height);

#endif
