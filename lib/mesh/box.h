/* Structured meshes. */
#ifndef CAIRN_MESH_BOX_H
#define CAIRN_MESH_BOX_H

#include "mesh/mesh.h"

/* A box of triangles, quadrilaterals, tetrahedra or hexahedra with the boundaries xmin, xmax,
 * ymin... (tags 1, 2, 3...) and one region, tag 1. The grid is copied, but not its regions. */
Status mesh_create_box(Pool *pool, const Grid *grid, Shape shape, Mesh *mesh, Error *error);

/* Gives a box other bounds and another shape of cell. The grid keeps its counts and regions. */
Status box_recut(Pool *pool, const Grid *grid, Shape shape, Mesh *box, Error *error);

/* The same box, with its regions, and with twice the squares or cubes along each axis. */
Status box_refine(Pool *pool, const Mesh *coarse, Mesh *fine, Error *error);

/* The cell of the box before refinement that holds this one. */
Index box_parent(const Mesh *fine, Index cell);

/* The vertices of the box before refinement whose mean this one is, ascending; returns how many. */
int box_vertex_parents(const Mesh *fine, Index vertex, Index parents[MAX_CORNERS]);

/* Fails unless the box, refined so many times, can be numbered and fits in memory. */
Status box_require_room(const Grid *grid, Shape shape, int refinements, Error *error);

/* Gives the mesh the labels xmin, xmax, ymin... for the patches 0, 1, 2..., and room for one more.
 */
Status box_label_patches(Pool *pool, Mesh *mesh, Error *error);

/* How many cells make up one square or cube. */
static inline int box_pieces(Shape shape) {
    return shape == SHAPE_TETRAHEDRON ? 6 : shape == SHAPE_TRIANGLE ? 2 : 1;
}

/* The corners of one such cell, each as x + 2y + 4z in the unit square or cube. A simplex follows
 * a path along the axes: xy, yx in 2D, and xyz, xzy, yxz, yzx, zxy, zyx in 3D. */
static inline const uint8_t *box_piece_corners(Shape shape, bool mirrored, int piece) {
    static const uint8_t triangles[2][2][3] = {{{0, 1, 3}, {0, 2, 3}}, {{1, 0, 2}, {1, 3, 2}}};
    static const uint8_t tetrahedra[6][4] = {{0, 1, 3, 7}, {0, 1, 5, 7}, {0, 2, 3, 7},
                                             {0, 2, 6, 7}, {0, 4, 5, 7}, {0, 4, 6, 7}};
    static const uint8_t whole[8] = {0, 1, 3, 2, 4, 5, 7, 6};
    if (shape == SHAPE_TETRAHEDRON) {
        return tetrahedra[piece];
    }
    return shape == SHAPE_TRIANGLE ? triangles[mirrored][piece] : whole;
}

/* Splits a number, x fastest, into its place along each axis. */
static inline void box_split(Index number, Index x_count, Index y_count, Index place[3]) {
    const Index row = number / x_count;
    place[0] = number % x_count;
    place[1] = row % y_count;
    place[2] = row / y_count;
}

/* Finds the square or cube of a cell, and returns which piece of it the cell is. */
static inline int box_locate(const Mesh *box, Index cell, Index place[3]) {
    /* Spelt out, so that the divisors are constants. */
    const Index cube = box->shape == SHAPE_TETRAHEDRON ? cell / 6
                       : box->shape == SHAPE_TRIANGLE  ? cell / 2
                                                       : cell;
    box_split(cube, box->grid->cells[0], box->grid->cells[1], place);
    return cell - cube * box_pieces(box->shape);
}

/* The region of the square or cube at this place. */
static inline Index grid_region(const Grid *grid, const Index place[3]) {
    if (grid->regions == NULL) {
        return 0;
    }
    const int shift = grid->region_shift;
    const Index row = (place[1] >> shift) + (grid->cells[1] >> shift) * (place[2] >> shift);
    return grid->regions[(place[0] >> shift) + (grid->cells[0] >> shift) * row];
}

/* The coordinate of a plane of vertices. */
static inline double grid_coordinate(const Grid *grid, int axis, Index plane) {
    const double length = grid->upper[axis] - grid->lower[axis];
    return plane == grid->cells[axis] ? grid->upper[axis]
                                      : grid->lower[axis] + length * plane / grid->cells[axis];
}

#endif
