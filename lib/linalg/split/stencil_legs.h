/* The legs of a split cycle for a stencil. Its rows are cheap and its vectors are not, so each leg
 * takes them through the cache once, with CG's updates and product as wavefronts beside the sweep.
 */
#ifndef CAIRN_LINALG_SPLIT_STENCIL_LEGS_H
#define CAIRN_LINALG_SPLIT_STENCIL_LEGS_H

#include "linalg/kernels/stencil.h"
#include "linalg/operator.h"
#include "linalg/split/split_cycle.h"
#include "linalg/transfer.h"

/* Borrows the stencil, which must be symmetric, and the transfer's state. */
Status stencil_legs_create(Pool *pool, const Stencil *stencil, const Transfer *transfer,
                           SplitLegs *legs, Operator *product, Error *error);

#endif
