/* Smoothers: a sweep before the coarse correction, and its adjoint after. */
#ifndef CAIRN_MULTILEVEL_SMOOTHER_H
#define CAIRN_MULTILEVEL_SMOOTHER_H

#include "system/preconditioner.h"

typedef enum {
    SMOOTHER_GS,       /* Gauss-Seidel: forward before, backward after */
    SMOOTHER_SGS,      /* forward and backward, on both sides */
    SMOOTHER_BLOCK_GS, /* the same two, on the unknowns of a DG cell at once */
    SMOOTHER_BLOCK_SGS,
    SMOOTHER_JACOBI,    /* l1-Jacobi */
    SMOOTHER_CHEBYSHEV, /* the sweep count is the degree */
    SMOOTHER_DOWNWIND   /* Gauss-Seidel along the flow, on both sides */
} SmootherKind;

#define SMOOTHER_NAMES "gs|sgs|block-gs|block-sgs|jacobi|chebyshev|downwind"

const char *smoother_name(SmootherKind kind);

typedef struct {
    void *state;
    /* Smooths A x = b from x = 0, and leaves r = b - A x. */
    void (*before)(void *state, int sweeps, const double *b, double *x, double *r);
    /* Improves x by the adjoint sweeps; r is workspace. */
    void (*after)(void *state, int sweeps, const double *b, double *x, double *r);
    Operator product; /* with A, in the smoother's own storage */
    const char *storage;
    size_t bytes; /* that one sweep reads from it */
} Smoother;

/* Stands in for smoother_create. */
typedef struct SmootherMaker {
    const void *context;
    Status (*create)(Pool *pool, const void *context, const System *system, Smoother *smoother,
                     Error *error);
} SmootherMaker;

typedef struct {
    SmootherKind kind;
    double weight; /* if positive, Jacobi is x += weight D^-1 r, and not scaled by the l1 norms */
    double omega;  /* if positive, Gauss-Seidel is over-relaxed by this factor */
} SmootherRule;

/* Keeps its own copy of the matrix. */
Status smoother_create(Pool *pool, const System *system, SmootherRule rule, Smoother *smoother,
                       Error *error);

#endif
