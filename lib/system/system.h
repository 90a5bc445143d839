/* A linear system, and whatever else is known that a method may use. */
#ifndef CAIRN_SYSTEM_SYSTEM_H
#define CAIRN_SYSTEM_SYSTEM_H

#include "fem/space/space.h"
#include "linalg/null_space.h"

/* Another program's assembly may leave the two triangles a few roundings apart. */
#define SYMMETRY_TOLERANCE 1e-13

/* What a caller knows, or what is evident, about the unknowns of a bare matrix. */
typedef struct {
    int size;         /* interleaved unknowns for each node; 0 asks system_examine to find it */
    int vector_count; /* that the coarse spaces must hold, such as rigid motions; or 0 */
    const double *vectors; /* one after another */
    int cell_size; /* the unknowns of each cell, if the matrix is evidently one of DG; or 0 */
} Nodes;

enum { LARGEST_CELL = 35 }; /* quartic tetrahedra */

/* Gives the nodes a vector for each component: 1 in that, and 0 in the others. */
Status nodes_with_translations(Pool *pool, Index rows, Nodes *nodes, Error *error);

/* Borrows everything. */
typedef struct {
    Csr matrix;
    const double *rhs; /* NULL on a coarse level */
    bool symmetric;
    int block_size; /* the unknowns of each cell of a DG space, otherwise 1 */
    Nodes nodes;
    NullSpace null_space;
    const Space *space; /* NULL for a bare matrix; leads to the mesh levels and the form */
    const struct PlainForm *plain; /* what methods work on in place of a bare matrix; or NULL */

    /* On several ranks, the matrix above is the rank's own block and the vectors its own entries.
     * The space has ghosts besides. On one rank these three are NULL. */
    const Border *border;
    const struct Distribution *distribution;
    const Numbering *numbering; /* of the unknowns of the space */
} System;

typedef struct {
    GlobalIndex unknowns;
    Offset nonzeros;
} LevelSize;

static inline Team *system_team(const System *system) {
    return system->border != NULL ? system->border->team : NULL;
}

static inline Share system_share(const System *system) {
    const Index rows = system->matrix.rows;
    return system->border != NULL ? system->border->block.rows : (Share){0, rows, rows};
}

/* Over all ranks. */
LevelSize system_size(const System *system);

/* The sum of the absolute values in a whole row. */
double system_row_magnitude(const System *system, Index row);

/* The rank's rows; on one rank they have no foreign part. */
RowBlock system_rows(const System *system);

/* The row of an unknown of the space, or NO_INDEX if that is a ghost or NO_INDEX itself. */
static inline Index system_row_of(const System *system, Index unknown) {
    return system->numbering != NULL && unknown != NO_INDEX
               ? numbering_own(system->numbering, unknown)
               : unknown;
}

/* What follows from the space alone. */
System system_for_space(const Space *space);

Status system_from_space(Pool *pool, const Space *space, System *system, Error *error);

/* For a bare system that has its matrix, load, ranks and nodes: finds out whether it is symmetric,
 * which constants are in its null space, and its plain form. Collective. */
Status system_examine(Pool *pool, System *system, Error *error);

/* The same on one rank. */
Status system_from_matrix(Pool *pool, const Csr *matrix, const double *rhs, System *system,
                          Error *error);

/* Fails unless the diagonal of the system's own block, or of a copy, can be divided by. */
Status system_check_diagonal(const System *system, const Csr *own, Error *error);

/* What to try if the matrix is not positive definite, to follow a message; may be empty. */
const char *system_definiteness_advice(const System *system);

#endif
