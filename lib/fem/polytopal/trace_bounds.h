/* With h the thickness of a polytope along n and k = n' kappa n, its trace bound is a number that
 * the integral of (kappa grad v . n)^2 h / k over its sides never exceeds, relative to the energy
 * of v inside it. A penalty above the sum of weight^2 bound k / h over the two polytopes of a side
 * then makes the form definite, whatever their shapes. As with that of Cangiani, Georgoulis and
 * Houston, the size of the side itself does not enter. */
#ifndef CAIRN_FEM_POLYTOPAL_TRACE_BOUNDS_H
#define CAIRN_FEM_POLYTOPAL_TRACE_BOUNDS_H

#include "fem/space/space.h"

/* Sets that of each polytope, from a small eigenproblem. */
Status trace_bounds_find(const Space *space, Error *error);

#endif
