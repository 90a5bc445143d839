/* Learning what is smooth from the error that a trial hierarchy leaves. All is collective. */
#ifndef CAIRN_AGGLOM_AMG_MATRIX_ADAPTIVE_H
#define CAIRN_AGGLOM_AMG_MATRIX_ADAPTIVE_H

#include "agglom/amg/matrix/amg_settings.h"

/* By how much a cycle reduces the energy norm of the error that it is slowest on. */
Status adaptive_probe(const System *system, const Preconditioner *trial, double *factor,
                      Error *error);

/* Improves the candidate of a scalar matrix, or adds to the vectors of a system. */
Status adaptive_improve(Pool *pool, const System *system, const Preconditioner *trial,
                        Smooth *smooth, Error *error);

#endif
