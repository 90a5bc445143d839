/* A rank's part of a mesh problem: a serial problem on the rank's own cells, and on enough ghost
 * cells that its own rows of every matrix and prolongation come out complete, on every level. */
#ifndef CAIRN_PARALLEL_SUBDOMAIN_H
#define CAIRN_PARALLEL_SUBDOMAIN_H

#include "fem/options/read_problem.h"
#include "fem/space/space.h"
#include "parallel/bricks.h"
#include "parallel/ranks.h"

typedef struct {
    Ranks ranks;
    MeshLevels levels; /* a box has its finest level alone */
    Problem problem;
    const Bricks *bricks; /* NULL unless the mesh is a box; then the rest is NULL */
    const Index *owners;  /* the rank of each cell of level 0 */
    /* On the whole mesh, up to the small level that was partitioned, which is level 0 here. NULL if
     * there is no coarser level. */
    const Problem *whole;
    const Index *origins; /* of each cell of level 0 in that level of the whole */
    bool is_whole; /* every rank has all cells, and `owners` is for those of the finest level */
} Subdomain;

typedef struct {
    Mesh coarse; /* the mesh as given; unless it is a box, only rank 0 need have it */
    int refinements;
    Refinement rule;
    const ProblemOptions *options;
} SubdomainPlan;

/* The subdomain must stay where it is, and borrows the coarse mesh only if that is refined or a
 * box. Collective. */
Status subdomain_create(Pool *pool, const Ranks *ranks, SubdomainPlan plan, Subdomain *subdomain,
                        Error *error);

/* The rank that owns a cell. */
static inline int subdomain_owner(const Subdomain *subdomain, int level, Index cell) {
    const Mesh *const mesh = &subdomain->levels.meshes[level];
    return subdomain->bricks != NULL
               ? bricks_owner(subdomain->bricks, mesh, cell)
               : subdomain->owners[subdomain->is_whole
                                       ? cell
                                       : mesh_levels_root(&subdomain->levels, level, cell)];
}

#endif
