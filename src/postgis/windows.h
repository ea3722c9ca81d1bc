/*
 * windows.h
 *		Tests of a shape against a window, for the tools that make up queries and count their rows.
 */
#ifndef DCTSEL_POSTGIS_WINDOWS_H
#define DCTSEL_POSTGIS_WINDOWS_H

#include "server/compat.h"

#include "nodes/nodes.h"

/* What && knows of a shape.  That of NULL or of an empty shape overlaps nothing. */
typedef struct IndexBox
{
	float lo[3];
	float hi[3];
} IndexBox;

typedef struct ShapeWindow
{
	char *test; /* in SQL, for any search_path */
	IndexBox box;
} ShapeWindow;

extern IndexBox index_box_of(Datum shape, bool isnull);
extern ShapeWindow window_around(Node *shape, const char *sql, double x, double y, double reach);
extern bool window_overlaps(const ShapeWindow *window, const IndexBox *box);

#endif
