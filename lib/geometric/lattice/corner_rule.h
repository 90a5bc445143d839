/* The Galerkin matrix of linear elements after red refinement, without a product.
 *
 * The children at the corners of a simplex are copies of it at half the size, and they alone hold
 * the old vertices. So the row of an old vertex is its coarse row, scaled, if the coefficient is
 * constant on each coarse cell and there is no mass term. */
#ifndef CAIRN_GEOMETRIC_LATTICE_CORNER_RULE_H
#define CAIRN_GEOMETRIC_LATTICE_CORNER_RULE_H

#include "system/system.h"

/* Whether the rule gives the matrix of the level below this space. */
bool corner_rule_holds(const Space *fine);

/* Leaves `coarse` all zero if the entries do not bear the rule out. */
Status corner_rule_apply(Pool *pool, const Csr *matrix, const Csr *prolongation, int dim,
                         Csr *coarse, Error *error);

#endif
