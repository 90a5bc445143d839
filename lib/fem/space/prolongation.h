#ifndef CAIRN_FEM_SPACE_PROLONGATION_H
#define CAIRN_FEM_SPACE_PROLONGATION_H

#include "fem/space/space.h"

/* The matrix that expresses the functions of `coarse` in the unknowns of `fine`. The two spaces
 * lie on the same mesh level, or `coarse` on the one below. */
Status space_prolongation(Pool *pool, const Space *coarse, const Space *fine, Csr *prolongation,
                          Error *error);

/* Whether this is a split space whose kappa may differ between the children of a cell. */
bool space_cuts_depend_on_level(const Space *space);

/* Joins the nodes of such a space that are one node of `fine`, on the next level. The prolongation
 * would not tell them apart, and P'AP could be singular. Leaves any other space alone. */
Status space_close_cuts(Pool *pool, Space *coarse, const Space *fine, Error *error);

#endif
