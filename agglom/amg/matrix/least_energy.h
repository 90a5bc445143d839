/* Energy-minimising prolongation (Mandel, Brezina and Vanek; Olson, Schroder and Tuminaro). */
#ifndef CAIRN_AGGLOM_AMG_MATRIX_LEAST_ENERGY_H
#define CAIRN_AGGLOM_AMG_MATRIX_LEAST_ENERGY_H

#include "linalg/csr.h"

/* Lowers the trace of P'AP by some CG steps that keep the pattern and the row sums of P. Only rows
 * that lie, with all their neighbours, among the first `own_rows` are changed. */
Status prolongation_lower_energy(const Csr *matrix, Index own_rows, int steps,
                                 const Csr *prolongation, Error *error);

#endif
