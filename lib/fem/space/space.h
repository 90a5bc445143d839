/* A finite element space on one mesh level, and the numbering of its unknowns. */
#ifndef CAIRN_FEM_SPACE_SPACE_H
#define CAIRN_FEM_SPACE_SPACE_H

#include "fem/problem/equation.h"

enum { MAX_CELL_NODES = 10 };

typedef enum {
    CONTINUITY_PLAIN, /* Dirichlet nodes are eliminated; DG spaces have none */
    CONTINUITY_WEAK,  /* a continuous subspace of DG: boundary nodes stay, with the DG terms */
    CONTINUITY_SPLIT  /* like weak, but cut wherever kappa jumps between cells */
} Continuity;

/* On a box, nodal unknowns are numbered by position, x fastest. DG unknowns go cell by cell. */
typedef struct Space {
    const Problem *problem;
    const Mesh *mesh;
    int level;
    Element element;
    Continuity continuity;
    int cell_nodes; /* the places of each cell; see space_cell_node_count */
    Index unknown_count;

    /* Nodes are the places of the unknowns and of the Dirichlet values. */
    Index node_count;
    const Index *nodes_of_cell; /* NULL if they are the vertices, or go cell by cell */
    const Index *node_unknown;  /* NULL if every node is free, or the free ones form a box */
    Index free_first[3];
    Index free_count[3]; /* all zero unless space_free_box holds */
    const struct CellRules *rules;
    const struct CustomCells *custom;  /* NULL if every cell is an image of the reference cell */
    const struct Cuts *cuts;           /* NULL unless the space is immersed; opaque here */
    const struct Polytopes *polytopes; /* NULL unless this is DG on other cells than simplices */
    const Index *polytope_of;          /* then, for each cell, the one that has its unknowns */
} Space;

Status space_create(Pool *pool, const Problem *problem, int level, Element element,
                    Continuity continuity, Space *space, Error *error);

/* Refuses, before any refinement, a matrix that cannot fit even by a low estimate. `space` is an
 * Element, or SETTING_AUTO. */
Status space_require_room(const Mesh *mesh, int refinements, int space, Error *error);

/* With q1 on a mixed mesh a cell may have fewer nodes than places. A spare place repeats a node,
 * and has no unknown and a basis function that is zero, so sums may run over all places. */
int space_cell_node_count(const Space *space, Index cell);

/* The unknown at each node of a cell, or NO_INDEX at a Dirichlet node. */
void space_cell_unknowns(const Space *space, Index cell, Index unknowns[MAX_CELL_NODES]);

void space_cell_nodes(const Space *space, Index cell, Index nodes[MAX_CELL_NODES]);

Index space_node_unknown(const Space *space, Index node);

/* For p1 and q1 on a box, plain or weak: the first free vertex and their count along each axis
 * (0 and 1 along z in 2D). False for any other space. */
bool space_free_box(const Space *space, Index first[3], Index count[3]);

/* Whether the form has the DG terms on faces. */
static inline bool space_has_face_terms(const Space *space) {
    return element_is_discontinuous(space->element) || space->continuity != CONTINUITY_PLAIN;
}

#endif
