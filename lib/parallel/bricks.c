#include "parallel/bricks.h"

#include "mesh/box.h"

#include <math.h>
#include <string.h>

/* The cubes of the largest brick and of its ghosts. Cuts across x break up the longest runs of
 * equal rows, so of equal choices they come last. */
static double cost_of(const Index cells[3], const int parts[3]) {
    double cost = 1;
    for (int axis = 0; axis < 3; axis++) {
        cost *= ceil((double)cells[axis] / parts[axis]) + (parts[axis] > 1) * (axis == 0 ? 2.5 : 2);
    }
    return cost;
}

static void choose_parts(int dim, const Index cells[3], int ranks, int best[3]) {
    double least = INFINITY;
    for (int x = 1; x <= ranks; x++) {
        for (int y = 1; ranks % x == 0 && y <= ranks / x; y++) {
            const int parts[3] = {x, y, ranks / x / y};
            if (x * y * parts[2] == ranks && (dim == 3 || parts[2] == 1) &&
                cost_of(cells, parts) < least) {
                least = cost_of(cells, parts);
                memcpy(best, parts, sizeof parts);
            }
        }
    }
}

Status bricks_create(Pool *pool, const Mesh *coarse, int refinements, int rank, int ranks,
                     Bricks *bricks, Error *error) {
    *bricks = (Bricks){.dim = coarse->dim, .whole = *coarse->grid, .parts = {1, 1, 1}};
    Index *const cells = bricks->whole.cells;
    for (int axis = 0; axis < coarse->dim; axis++) {
        REQUIRE(ldexp(cells[axis], refinements) < INDEX_MAX / 2, CAIRN_ERROR_INPUT,
                "the mesh would be too large: %.3g cells along one axis",
                ldexp(cells[axis], refinements));
        cells[axis] <<= refinements;
    }
    choose_parts(coarse->dim, cells, ranks, bricks->parts);
    for (int axis = 0; axis < 3; rank /= bricks->parts[axis++]) {
        const int parts = bricks->parts[axis];
        ALLOCATE(pool, bricks->cuts[axis], parts + 1);
        for (int part = 0; part <= parts; part++) {
            bricks->cuts[axis][part] = part_range(cells[axis], parts, part).begin;
        }
        const Range own = part_range(cells[axis], parts, rank % parts);
        bricks->first[axis] = MAX(0, own.begin - 1);
        bricks->end[axis] = MIN(cells[axis], own.end + 1);
    }
    return CAIRN_OK;
}

int bricks_owner(const Bricks *bricks, const Mesh *box, Index cell) {
    Index place[3];
    box_locate(box, cell, place);
    int rank = 0;
    for (int axis = 2; axis >= 0; axis--) {
        /* The last part that begins at the cube or before it. */
        const Offset after = (Offset)place[axis] + bricks->first[axis] + 1;
        rank = rank * bricks->parts[axis] +
               (int)((after * bricks->parts[axis] - 1) / bricks->whole.cells[axis]);
    }
    return rank;
}
