/* Quadrature on the unit simplex and the unit cube, in one to three dimensions. */
#ifndef CAIRN_FEM_SPACE_QUADRATURE_H
#define CAIRN_FEM_SPACE_QUADRATURE_H

#include "fem/problem/data.h"

/* The weights add up to 1. On a simplex, coordinate k is the barycentric one of corner k + 1. */
typedef struct {
    int count;
    double point[MAX_POINTS][3];
    double weight[MAX_POINTS];
} Rule;

/* Exact to this degree, which is at most 7. The points are interior and the weights positive. */
void rule_create(int dim, bool simplex, int degree, Rule *rule);

/* The same on the cube, for the mean with the weight (1 - t)^power along each axis. */
void rule_create_weighted(int dim, const int power[3], int degree, Rule *rule);

/* The rule of degree 3 with dim + 2 points on a simplex. The centroid's weight is negative. */
void rule_create_low_cubic(int dim, Rule *rule);

/* The midpoints of a triangle's edges, of degree 2. */
void rule_create_edge_midpoints(Rule *rule);

#endif
