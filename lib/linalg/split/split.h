/* The split storage of a symmetric level, for a cycle with one Gauss-Seidel sweep on each side.
 *
 * With A = L + D + U and Q = L P, that cycle is B = (D + U)^-1 (D + Q Bc Q') (D + L)^-1: one pass
 * over L and Q on the way down, and one on the way up. The way up knows (D + U) p for its result p,
 * so that the next way down can finish A p with the entries of L that it reads anyway. That is
 * Eisenstat's trick, in a form that keeps the residual itself.
 *
 * Threads sweep in the order of linalg/packed.h, and L is the part of A that precedes in it. */
#ifndef CAIRN_LINALG_SPLIT_SPLIT_H
#define CAIRN_LINALG_SPLIT_SPLIT_H

#include "linalg/csr.h"
#include "linalg/vector.h"

typedef struct Split Split;

/* Copies the matrix, and forms Q together with coarse = P' A P. The passes need split_factor. */
Status split_create(Pool *pool, const Csr *matrix, int block_size, const Csr *prolongation,
                    Split **made, Pool *coarse_pool, Csr *coarse, Error *error);

/* Fails unless D is positive definite. */
Status split_factor(Split *split, Error *error);

/* Whether the passes take a width of LANE_COUNT. */
bool split_takes_lanes(const Split *split);

/* The vectors of a visit to the level, each with `width` entries for an unknown. */
typedef struct {
    int width;       /* 1 or LANE_COUNT */
    const double *b; /* the right-hand side */
    double *r;       /* the same, if the way down takes a step */
    double *swept;   /* (D + L)^-1 r */
    double *held;    /* D times that */
    double *p;       /* may be `swept`, unless the way down takes a step */
    double *image;   /* (D + U) p, if a step is to follow; it may be `held` */
    double *x;       /* optional */
    double *coarse_r;
    const double *coarse_x;
    double *windows; /* workspace for window_size unknowns */
} SplitVectors;

/* This rank's shares of inner products, for each lane. */
typedef struct {
    double square[LANE_COUNT];    /* r . r */
    double energy[LANE_COUNT];    /* r . B r without coarse_r . coarse_x */
    double curvature[LANE_COUNT]; /* p . A p */
} SplitSums;

/* Unless alpha is NULL, takes the step x += alpha p and r -= alpha A p. Then sweeps from zero and
 * restricts the residual. Sets the first two sums. */
void split_down(const Split *split, const SplitVectors *vectors, const double *alpha,
                SplitSums *sums);

/* p = B r + beta p, where NULL stands for 0. Sets the curvature. */
void split_up(const Split *split, const SplitVectors *vectors, const double *beta, SplitSums *sums);

/* y = A x, and returns x . y. */
double split_multiply(const Split *split, const double *x, double *y);

#endif
