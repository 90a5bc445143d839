/* The elements on their reference cells: the unit simplex, and the unit cube in VTK order. */
#ifndef CAIRN_FEM_SPACE_ELEMENT_H
#define CAIRN_FEM_SPACE_ELEMENT_H

#include "fem/space/space.h"

typedef enum { NODES_CENTRE, NODES_CORNERS, NODES_CORNERS_AND_EDGES, NODES_FACETS } NodePlaces;

typedef struct {
    double value[MAX_CELL_NODES];
    double gradient[MAX_CELL_NODES][3];
} Basis;

typedef struct {
    const char *name;
    int degree;
    bool simplex;
    bool discontinuous;
    NodePlaces places;
    int nodes[2]; /* in 2D and in 3D */
    void (*evaluate)(int dim, const double point[3], Basis *basis);
} ElementType;

extern const ElementType element_types[];

/* The element that maps the reference cell to the cells of this one. */
static inline Element element_of_corners(Element element) {
    return element_types[element].simplex ? ELEMENT_P1 : ELEMENT_Q1;
}

/* p1 on simplices, dg1 if any cell is a polygon or a polyhedron, and else q1. */
Element element_default(const Mesh *mesh);

/* The most nodes that a cell of this mesh may have. */
int element_cell_nodes(Element element, const Mesh *mesh);

/* Fails unless the element fits the cells. */
Status element_check_mesh(Element element, const Mesh *mesh, Error *error);

/* The corners whose mean is this node, as bits. */
unsigned element_node_corners(Element element, int dim, int node);

/* Where the node lies in the reference cell. */
void element_node_point(Element element, int dim, int node, double point[3]);

#endif
