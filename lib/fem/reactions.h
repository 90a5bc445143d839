/* The flux through each patch, as the discrete equations have it. */
#ifndef CAIRN_FEM_REACTIONS_H
#define CAIRN_FEM_REACTIONS_H

#include "fem/solution.h"

typedef struct {
    double flux;      /* the integral of kappa grad u . n */
    double stiffness; /* how strongly an error of u beside the patch changes that */
    double size;      /* of the terms that it is the sum of */
    double energy; /* of a Robin wall with constant data: the integral of alpha (u - g/alpha)^2 */
} Reaction;

static inline void reaction_add(Reaction *sum, double share, Reaction term) {
    sum->flux += share * term.flux;
    sum->stiffness += share * term.stiffness;
    sum->size += share * term.size;
    sum->energy += share * term.energy;
}

typedef struct {
    Reaction *of_patch;
    /* For each facet of a patch, whether its flux was found from the cells beside it: its nodes are
     * eliminated, or its alpha is so large that g - alpha u would be lost to rounding. */
    bool *is_rigid;
    bool has_rigid_walls; /* of the second kind, on any rank */
} Reactions;

/* Without rigid walls, the fluxes balance the source but for the sum of b - A x. Only the cells at
 * the patches are visited. Collective. */
Status solution_reactions(Pool *pool, const SeenSolution *solution, Reactions *reactions,
                          Error *error);

#endif
