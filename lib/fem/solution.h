/* What a user wants from a solved system: its errors and its energy. */
#ifndef CAIRN_FEM_SOLUTION_H
#define CAIRN_FEM_SOLUTION_H

#include "fem/space/space.h"
#include "linalg/null_space.h"

/* Whether the form is the field energy, and the terms of any Robin walls. */
static inline bool has_cell_terms_only(const Space *space) {
    return !space_has_face_terms(space) && space->custom == NULL;
}

/* The value at each node: the unknowns `x`, with the Dirichlet data put back. */
Status solution_node_values(Pool *pool, const Space *space, const double *x, double **values,
                            Error *error);

/* The unknowns of a space, of which a rank may have a part. */
typedef struct {
    const Space *space;
    const double *x;
    NullSpace null_space;
    const bool *is_own; /* for each cell; NULL if all are */
    Team *team;
} SeenSolution;

static inline bool solution_owns(const SeenSolution *solution, Index cell) {
    return solution->is_own == NULL || solution->is_own[cell];
}

typedef struct {
    double l2;
    double h1;   /* the L2 norm of the error's gradient, cell by cell */
    double jump; /* DG: the root of the sum of |[error]|^2 / h_F over inner and Dirichlet faces */
} ErrorNorms;

/* The errors against --exact, without their part in the null space, which the problem does not
 * determine. Collective. */
Status solution_errors(const SeenSolution *solution, ErrorNorms *norms, Error *error);

/* The integral of kappa grad u . grad u + rho u^2, cell by cell and by the rules of the assembly.
 * Collective. */
Status solution_energy(const SeenSolution *solution, double *energy, Error *error);

/* The integral of rho u - f, likewise. */
Status solution_uptake(const SeenSolution *solution, double *uptake, Error *error);

/* A sum, and that of the sizes of its terms, which tells how many digits it has lost. */
typedef struct {
    double sum;
    double size;
} SizedSum;

/* Adds what the values at eliminated nodes contribute to that integral beyond x' A x, in the rank's
 * own cells. The space must have no custom cells. */
Status solution_add_boundary_energy(const SeenSolution *solution, SizedSum *energy, Error *error);

#endif
