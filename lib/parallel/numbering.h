/* Global numbers for the unknowns of a space on a subdomain. */
#ifndef CAIRN_PARALLEL_NUMBERING_H
#define CAIRN_PARALLEL_NUMBERING_H

#include "linalg/row_block.h"
#include "parallel/subdomain.h"

/* An unknown belongs to the highest rank among its cells, and own unknowns keep their order. Only
 * the ghosts in cells that touch an own cell get numbers, and the others NO_INDEX. Collective. */
Status subdomain_number(Pool *pool, const Subdomain *subdomain, const Space *space,
                        Numbering *numbering, Error *error);

#endif
