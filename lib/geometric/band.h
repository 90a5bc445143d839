/* An exact solve on a band round an immersed interface, as part of the smoother of each level. The
 * modes that neither a point smoother nor the coarse grid reaches all lie in that band, so the
 * cycle then converges at a rate that does not depend on the contrast. */
#ifndef CAIRN_GEOMETRIC_BAND_H
#define CAIRN_GEOMETRIC_BAND_H

#include "multilevel/hierarchy.h"

/* Gives a band to each level that is added to a new hierarchy for an immersed space. A band of
 * width 1 has the unknowns of the cut cells, and each further one adds their neighbours. The pool
 * must last until the levels are complete. The size of the factors is added to `foreign_bytes`. */
Status band_attach(Pool *pool, Hierarchy *hierarchy, int width, size_t *foreign_bytes,
                   Error *error);

#endif
