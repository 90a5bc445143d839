/* For q1 every cell is an image of the unit square or cube, some of whose corners fall together.
 * The sums of the multilinear functions of such corners are the linear basis on a simplex, the
 * usual one on a prism, and Bedrosian's rational one on a pyramid. All are linear on a triangular
 * side and bilinear on a quadrilateral one, so any mix of them is conforming. */
#ifndef CAIRN_FEM_SPACE_COLLAPSED_CUBE_H
#define CAIRN_FEM_SPACE_COLLAPSED_CUBE_H

#include "fem/space/element.h"

typedef struct {
    uint8_t corner[MAX_CORNERS]; /* the cell's, for each of the cube's */
    int power[3]; /* the Jacobian has the factor (1 - t)^power for the coordinate t of each axis */
} Collapse;

/* For any shape with a fixed number of corners. */
static inline const Collapse *collapse_of(Shape shape) {
    static const Collapse collapses[] = {
        [SHAPE_TRIANGLE] = {{0, 1, 2, 2}, {0, 1}},
        [SHAPE_QUADRILATERAL] = {{0, 1, 2, 3}, {0, 0}},
        [SHAPE_TETRAHEDRON] = {{0, 1, 2, 2, 3, 3, 3, 3}, {0, 1, 2}},
        [SHAPE_HEXAHEDRON] = {{0, 1, 2, 3, 4, 5, 6, 7}, {0, 0, 0}},
        [SHAPE_PRISM] = {{0, 1, 2, 2, 3, 4, 5, 5}, {0, 1, 0}},
        [SHAPE_PYRAMID] = {{0, 1, 2, 3, 4, 4, 4, 4}, {0, 0, 2}}};
    return &collapses[shape];
}

/* The functions of the shape's corners at a point of the cube. The spare places get zeros. */
static inline void collapse_evaluate(Shape shape, const double point[3], Basis *basis) {
    const int dim = shape_info(shape)->dim;
    Basis cube;
    element_types[ELEMENT_Q1].evaluate(dim, point, &cube);
    *basis = (Basis){.value = {0}};
    for (int i = 0; i < 1 << dim; i++) {
        const int corner = collapse_of(shape)->corner[i];
        basis->value[corner] += cube.value[i];
        for (int k = 0; k < 3; k++) {
            basis->gradient[corner][k] += cube.gradient[i][k];
        }
    }
}

/* The Jacobian of an affine cell of measure 1 at a point of the cube. */
static inline double collapse_jacobian(Shape shape, const double point[3]) {
    double jacobian = 1;
    for (int axis = 0; axis < 3; axis++) {
        for (int k = 1; k <= collapse_of(shape)->power[axis]; k++) {
            jacobian *= (1 - point[axis]) * (k + 1) / k;
        }
    }
    return jacobian;
}

#endif
