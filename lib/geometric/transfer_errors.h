/* How well the level below an immersed nodal space approximates the exact solution w: the
 * assumption on which Jo and Kwak's proof of convergence rests. Both errors are broken H1
 * seminorms, and pi interpolates at the vertices. */
#ifndef CAIRN_GEOMETRIC_TRANSFER_ERRORS_H
#define CAIRN_GEOMETRIC_TRANSFER_ERRORS_H

#include "system/preconditioner.h"

typedef struct {
    double prolongation; /* of I pi w, where I is the immersed prolongation */
    double projection;   /* of P pi w, where P is the adjoint of I in the forms of the two levels */
} TransferErrors;

/* The space must lie above level 0. */
Status transfer_errors_measure(const Space *space, const Method *const *methods,
                               TransferErrors *errors, Error *error);

#endif
