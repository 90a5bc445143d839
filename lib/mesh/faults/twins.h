/* Twins are points that coincide up to rounding. */
#ifndef CAIRN_MESH_FAULTS_TWINS_H
#define CAIRN_MESH_FAULTS_TWINS_H

#include "mesh/point.h"

/* The distance that counts as rounding. `reach` is the largest coordinate, of which six digits
 * must be right; but the distance stays far below `spacing`, the smallest size of the cells there.
 */
static inline double rounding_distance(double reach, double spacing) {
    return MIN(1e-5 * reach, 1e-3 * spacing);
}

double largest_coordinate(const double *coordinates, Offset count);

/* Some of the points whose `dim` coordinates are stored one after another. */
typedef struct {
    const double *coordinates;
    int dim;
    const Index *list; /* near ones together */
    Index count;
    double *spacing; /* for every point, the squared distance to the nearest in its cells */
} PointCloud;

/* Starts the spacing of `point_count` points, to which each cell then contributes. */
Status cloud_reset_spacing(Pool *pool, PointCloud *cloud, Index point_count, Error *error);
void cloud_include_cell(const PointCloud *cloud, const Index *corners, int count);

/* Sets first[p] for each listed point p to the earliest listed of its twins, or to p. */
Status cloud_find_twins(const PointCloud *cloud, Index *first, Error *error);

#endif
