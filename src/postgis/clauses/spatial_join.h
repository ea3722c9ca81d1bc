/*
 * spatial_join.h
 *		Telling whether a statement joins by shapes.
 */
#ifndef DCTSEL_POSTGIS_SPATIAL_JOIN_H
#define DCTSEL_POSTGIS_SPATIAL_JOIN_H

#include "server/compat.h"

#include "nodes/pathnodes.h"

extern bool statement_has_spatial_join(PlannerInfo *root);

#endif
