/* The levels of a multilevel method. Coarsenings build them; the cycle, BPX and the cascade walk
 * them. */
#ifndef CAIRN_SOLVE_HIERARCHY_H
#define CAIRN_SOLVE_HIERARCHY_H

#include "linalg/transfer.h"
#include "solve/smoother.h"

typedef enum { CYCLE_V, CYCLE_W, CYCLE_F } CycleShape;

/* The keys that all multilevel methods share. A method may decide those that are still "auto"
 * before it starts its hierarchy, which decides the rest. */
typedef struct {
    int cycle;       /* a CycleShape */
    int smoother;    /* a SmootherKind, for the finest level; block kinds turn to points below it */
    int sweeps;      /* on each side of the coarse correction, on the finest level */
    double growth;   /* the sweeps are multiplied by this on each level down */
    int levels;      /* at most; 2 gives a two-level method */
    int coarse_size; /* coarsening stops at this many unknowns or fewer */
    const char *coarse; /* the method for the coarsest level */
} CycleSettings;

extern const Setting cycle_keys[];

typedef struct {
    Index size;
    Offset nonzeros;
    Transfer transfer; /* between this level and the next coarser one */
    Smoother smoother;
    int sweeps;
    double *rhs; /* on the finest level the caller's vectors serve for rhs and solution */
    double *solution;
    double *residual;
} Level;

typedef struct {
    Setup setup;
    CycleSettings *settings;
    int count; /* finest first; the last has the coarse solver instead of transfer and smoother */
    Level levels[MAX_LEVELS];
    System coarsest; /* what a coarsening looks at to make the next level */
    Preconditioner coarse_solver;
    Pool coarsest_pool; /* owns the coarsest matrix, which is dropped once it has been packed */
} Hierarchy;

/* The next level down. */
typedef struct {
    Csr prolongation; /* borrowed during hierarchy_add only */
    Csr matrix;       /* likewise; all zero asks for the Galerkin product */
    int block_size;   /* 0 means 1 */
} Coarsening;

/* Begins with the system's matrix as the only level. */
Status hierarchy_start(const Setup *setup, CycleSettings *settings, Hierarchy **hierarchy,
                       Error *error);

/* Whether the settings call for a level below the coarsest. */
bool hierarchy_wants_more(const Hierarchy *hierarchy);

Status hierarchy_add(Hierarchy *hierarchy, const Coarsening *coarsening, Error *error);

/* Builds the coarse solver, and fills in all of the preconditioner but its `inverse`. */
Status hierarchy_finish(Hierarchy *hierarchy, Preconditioner *preconditioner, Error *error);

#endif
