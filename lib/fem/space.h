/* A finite element space on one mesh level, and the numbering of its unknowns. */
#ifndef CAIRN_FEM_SPACE_H
#define CAIRN_FEM_SPACE_H

#include "fem/problem.h"

enum { MAX_CELL_NODES = 10 };

typedef enum {
    CONTINUITY_PLAIN, /* Dirichlet nodes are eliminated; DG spaces have none */
    CONTINUITY_WEAK,  /* a continuous subspace of DG: boundary nodes stay, with the DG terms */
    CONTINUITY_SPLIT  /* like weak, but cut wherever kappa jumps between cells */
} Continuity;

/* On a box, nodal unknowns are numbered by position, x fastest. DG unknowns go cell by cell. */
typedef struct {
    const Problem *problem;
    const Mesh *mesh;
    int level;
    Element element;
    Continuity continuity;
    int cell_nodes;
    Index unknown_count;
} Space;

Status space_create(Pool *pool, const Problem *problem, int level, Element element,
                    Continuity continuity, Space *space, Error *error);

/* The unknown at each node of a cell, or NO_INDEX at a Dirichlet node. */
void space_cell_unknowns(const Space *space, Index cell, Index unknowns[MAX_CELL_NODES]);

#endif
