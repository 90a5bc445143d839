/* Problems that are driven by the difference of two potentials, as a resistor is. */
#ifndef CAIRN_FEM_TERMINALS_H
#define CAIRN_FEM_TERMINALS_H

#include "fem/solution.h"

enum { NO_TERMINAL = 2 };

typedef struct {
    bool is_passive; /* there is no source and no rho */
    /* Besides, each patch has no flux or is held at one of two potentials, directly or through a
     * Robin wall. What follows is set only then. */
    bool are_two;
    double potential[2]; /* the lower one first */
    int *of_patch;       /* 0, 1 or NO_TERMINAL */
    bool has_walls;
} Terminals;

/* Collective. */
Status terminals_find(Pool *pool, const Space *space, Team *team, Terminals *terminals,
                      Error *error);

/* The kappa of a uniform box that would carry this flux between the two terminals. NAN unless the
 * mesh was cut from a box or has facets on all sides of its bounding box, and the terminals are
 * those on two opposite sides, with Dirichlet values. Collective. */
double terminals_conductivity(const SeenSolution *solution, const Terminals *terminals,
                              double flux);

#endif
