/* Cells in space: their geometry, and their basis functions at quadrature points. Every integral
 * is a sum over Samples, so a cell with a basis and rule of its own need only supply those. */
#ifndef CAIRN_FEM_SPACE_CELL_H
#define CAIRN_FEM_SPACE_CELL_H

#include "fem/problem/data.h"
#include "fem/space/element.h"
#include "fem/space/quadrature.h"

/* A rule with the reference basis, and that of the cell's map, at its points. */
typedef struct Tabulation {
    Shape shape;
    const struct Tabulation *next; /* on a mixed mesh, the same for another shape; or NULL */
    Rule rule;
    double unit_jacobian[MAX_POINTS]; /* q1 and rt: that of an affine cell of measure 1 */
    Basis basis[MAX_POINTS];
    Basis map[MAX_POINTS];
} Tabulation;

typedef struct CellRules {
    Tabulation stiffness; /* enough for a kappa that is constant in the cell */
    Tabulation form;      /* for any other kappa, and for rho */
    Tabulation load;
    Tabulation accurate; /* for errors */
    Rule facet;          /* for the product of two basis functions */
    Rule facet_data;     /* for boundary data */
    /* Simplices: means over the cell of the basis functions and of their products, and the
     * weights that turn values at the points of `form` into those of their L2 projection. */
    double mean[MAX_CELL_NODES];
    double mass[MAX_CELL_NODES * MAX_CELL_NODES];
    double projection[MAX_POINTS][MAX_CELL_NODES];
} CellRules;

typedef struct {
    Index number;
    const Material *material;
    Shape shape;
    int corner_count; /* 0 in a space on polytopes */
    Index vertex[MAX_CORNERS];
    double corner[MAX_CORNERS][3];
    /* Simplices only. */
    double measure;
    double slope[4][3]; /* the gradients of the barycentric coordinates */
} Cell;

typedef struct {
    int count;
    double weight[MAX_POINTS]; /* they add up to the measure */
    double position[3 * MAX_POINTS];
    Basis basis[MAX_POINTS];
} Samples;

/* For simplices, quadrilaterals or hexahedra, as the element has it. */
void tabulation_create(Element element, int dim, const Rule *rule, Tabulation *table);

/* The one in the list that serves this shape. */
static inline const Tabulation *tabulation_of(const Tabulation *table, Shape shape) {
    while (table->next != NULL && table->shape != shape) {
        table = table->next;
    }
    return table;
}

Status cell_rules_create(Pool *pool, Element element, const Mesh *mesh, const CellRules **rules,
                         Error *error);

void cell_load(const Space *space, Index number, Cell *cell);

/* Sets the measure and slopes from the corners, if the cell is a simplex. */
void cell_measure_simplex(const Space *space, Cell *cell);

/* The image of a point at which the map's basis takes these values. */
void cell_position(const Cell *cell, const Basis *map, double position[3]);
void cell_node_position(const Space *space, const Cell *cell, int node, double position[3]);
void cell_rule_positions(const Cell *cell, const Tabulation *table, double *positions);

void cell_sample(const Space *space, const Cell *cell, const Tabulation *table, Samples *samples);

/* The places among a cell's corners of those of one side, in order round it; returns how many.
 * A triangle repeats its last, which lets q1 treat it as a quadrilateral. */
int cell_side_corners(const Space *space, const Cell *cell, int side,
                      int corners[MAX_FACET_CORNERS]);

/* The nodes of a cell that lie on one side, as bits. */
unsigned cell_side_nodes(const Space *space, const Cell *cell, int side);

/* Samples on the facet with these corners: the weights, positions and values. */
void cell_sample_facet(const Space *space, const Cell *cell, const int *corners, const Rule *rule,
                       Samples *samples);

#endif
