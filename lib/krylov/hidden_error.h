/* The error that a small norm of the residual can hide, where some rows outweigh the others.
 *
 * A row is out by at least its residual over the size of its entries. So is a cluster of rows that
 * strong links tie together: by its net residual over what holds it. Neither measure changes when
 * the row or the cluster is rescaled. Clusters are formed at every scale of the links, from the
 * stiffest down, and one that is firmly held counts as boundary for the softer ones. */
#ifndef CAIRN_KRYLOV_HIDDEN_ERROR_H
#define CAIRN_KRYLOV_HIDDEN_ERROR_H

#include "system/system.h"

/* Gives the largest such error, over the largest entry of x; or the first above `allowed`. In that
 * case the rounding noise of the rows that are done is cleared from the residual r, so that an
 * iteration that goes on from it sees the others. Collective. */
Status hidden_error_find(const System *system, const double *b, const double *x, double allowed,
                         double *r, double *found, Error *error);

#endif
