/* What a system on several ranks offers the methods; lib/parallel fills this in. Every function is
 * collective. A rank sees its own unknowns and some ghosts, and coarsenings work on what it sees.
 */
#ifndef CAIRN_SYSTEM_DISTRIBUTION_H
#define CAIRN_SYSTEM_DISTRIBUTION_H

#include "system/preconditioner.h"

struct Coarsening;
struct Hierarchy;

typedef struct Distribution {
    /* As hierarchy_add. */
    Status (*add_level)(struct Hierarchy *hierarchy, const struct Coarsening *coarsening,
                        Error *error);

    /* Takes a prolongation between the rank's own unknowns. Appends the rows of the system's
     * ghosts, and numbers the columns. If `may_move`, a small level goes to fewer ranks. */
    Status (*add_ghost_rows)(Pool *pool, const System *system, bool may_move,
                             struct Coarsening *coarsening, Error *error);

    /* Builds a method for one rank on rank 0, which gets the whole system. */
    Status (*create_gathered)(const Setup *setup, const Method *method, void *settings,
                              Preconditioner *preconditioner, Error *error);

    /* The rest serves a system on a mesh. */
    const void *subdomain;
    bool has_levels; /* below the finest, on the rank's part or on the whole mesh */
    bool is_box;
    Status (*number)(Pool *pool, const System *system, const Space *space, Numbering *numbering,
                     Error *error);
    Status (*has_jumps)(const System *system, const Space *space, bool *jumps, Error *error);

    /* Replaces a space on the coarsest level of the rank's part with the same space on the whole
     * mesh, if that has coarser levels. */
    Status (*continue_on_whole)(Pool *pool, const System *system, Space *space,
                                Numbering *numbering, Error *error);

    /* As lattice_add_levels, for a nodal linear space on a box. */
    Status (*add_lattice_levels)(struct Hierarchy *hierarchy, const Space *space, bool compact,
                                 Error *error);
} Distribution;

#endif
