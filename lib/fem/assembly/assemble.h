#ifndef CAIRN_FEM_ASSEMBLY_ASSEMBLE_H
#define CAIRN_FEM_ASSEMBLY_ASSEMBLE_H

#include "fem/space/space.h"
#include "linalg/null_space.h"

/* Assembles the problem's form in this space; `rhs` may be NULL. A symmetric form gives an exactly
 * symmetric matrix. DG matrices store whole blocks; the others store no zeros. */
Status assemble(Pool *pool, const Space *space, Csr *matrix, double **rhs, Error *error);

static inline bool assemble_is_symmetric(const Space *space) {
    return !space_has_face_terms(space) || space->element == ELEMENT_DG0 ||
           space->problem->dg.form == FORM_SIPG;
}

/* The null space of the matrix that `assemble` gave. */
Status assemble_null_space(Pool *pool, const Space *space, const Csr *matrix, NullSpace *null_space,
                           Error *error);

/* The integral of kappa grad u . grad v + rho u v over one cell, by rows, for all its nodes in the
 * order of space_cell_unknowns. DG face terms are not part of it. Safe from several threads. */
Status assemble_cell_matrix(const Space *space, Index cell, double *matrix, Error *error);

#endif
