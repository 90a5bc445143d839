/* The smooth error of a scalar matrix, found where it is not the constants: after the adaptive
 * smoothed aggregation of Brezina, Falgout, MacLachlan, Manteuffel, McCormick and Ruge.
 *
 * A candidate has an entry for each row of `seen`, the system's border_seen_matrix. All of this is
 * collective. */
#ifndef CAIRN_AGGLOM_AMG_MATRIX_CANDIDATE_H
#define CAIRN_AGGLOM_AMG_MATRIX_CANDIDATE_H

#include "system/system.h"

/* Whether the sums of some rows are so negative that the unknowns must have been rescaled there. */
bool candidate_is_called_for(const System *system, const Csr *seen, bool has_positive_entries);

/* The inverse root of the diagonal, which undoes most of any symmetric rescaling. */
void candidate_guess(const System *system, const Csr *seen, double *candidate);

/* Gauss-Seidel sweeps on A v = 0 that keep v positive. */
void candidate_relax(const System *system, const Csr *seen, int sweeps, double *candidate);

/* V A V, for which the constants are what the candidate is for A. Borrows the pattern. */
Status candidate_rescale(Pool *pool, const Csr *seen, const double *candidate, Csr *rescaled,
                         Error *error);

#endif
