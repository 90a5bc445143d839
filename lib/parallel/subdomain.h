/* A rank's part of a mesh problem.
 *
 * The part is a serial problem on the rank's own cells and on enough ghost cells that its own rows
 * of every matrix and prolongation come out complete, on every level. Each function is collective,
 * and fails on all ranks or none. A rank may have no cells. */
#ifndef CAIRN_PARALLEL_SUBDOMAIN_H
#define CAIRN_PARALLEL_SUBDOMAIN_H

#include "fem/space.h"
#include "linalg/null_space.h"
#include "parallel/ranks.h"
#include "parallel/row_block.h"

/* How a box is dealt out. Ranks are numbered with x fastest, and the one at position p along an
 * axis owns the vertices of the finest level from cuts[axis][p] up to cuts[axis][p + 1]. */
typedef struct {
    Grid whole; /* the finest level of the whole box, which is never built */
    int parts[3];
    const Index *cuts[3];
} Bricks;

typedef struct {
    Ranks ranks;
    Problem problem; /* on the rank's cells; its last level is the finest */
    /* On the whole mesh, up to the small level that was partitioned, which is level 0 of
     * `problem`. NULL if there is no coarser level, and for a box. */
    const Problem *whole;
    const Bricks *bricks; /* NULL unless the mesh is a box */
} Subdomain;

/* `coarse` is the mesh as given, and the same on every rank. */
Status subdomain_create(Pool *pool, const Ranks *ranks, const Mesh *coarse, int refinements,
                        Refinement rule, const ProblemOptions *options, Subdomain *subdomain,
                        Error *error);

/* Numbers the unknowns of any space of the rank's problem. Own unknowns keep their order, and those
 * of a DG cell stay together. On a box, p1 and q1 follow the bricks. */
Status subdomain_number(Pool *pool, const Subdomain *subdomain, const Space *space,
                        Numbering *numbering, Error *error);

/* For each own unknown of a space on level 0, the same unknown in `whole`, which is that space on
 * the last level of the whole problem. Sends no message. */
Status subdomain_place_in_whole(Pool *pool, const Subdomain *subdomain, const Space *space,
                                const Numbering *numbering, const Space *whole, Index **places,
                                Error *error);

/* The rank's own rows of the system; `rhs` may be NULL. */
Status subdomain_assemble(Pool *pool, const Subdomain *subdomain, const Space *space,
                          const Numbering *numbering, RowBlock *matrix, double **rhs, Error *error);

/* The own entries of the null vectors, which have the same count and order on all ranks, and unit
 * length over all ranks together. */
Status subdomain_null_space(Pool *pool, const Subdomain *subdomain, const Space *space,
                            const Numbering *numbering, const RowBlock *matrix,
                            NullSpace *null_space, Error *error);

#endif
