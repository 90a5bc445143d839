/* Threaded operations on dense vectors. No two arguments overlap, except the two of a dot. */
#ifndef CAIRN_LINALG_VECTOR_H
#define CAIRN_LINALG_VECTOR_H

#include "core/types.h"

/* A wide vector holds this many vectors, its lanes, with their entries side by side. */
enum { LANE_COUNT = 8 };

void vector_zero(Index size, double *x);

/* y = x */
void vector_copy(Index size, const double *x, double *y);

/* y = a x + b y; with b = 0, y is not read. */
void vector_combine(Index size, double a, const double *x, double b, double *y);

double vector_dot(Index size, const double *x, const double *y);

/* y += a x, and returns y . y. */
double vector_add_square(Index size, double a, const double *x, double *y);

/* x += step p, then p = z + beta p: both updates of a conjugate direction in one pass. */
void vector_advance(Index size, double step, double beta, const double *z, double *p, double *x);

#endif
