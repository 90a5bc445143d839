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

static Index length_of(Range range) {
    return range.end - range.begin;
}

static Range part_of(const Layout *layout, int axis, int part) {
    return (Range){layout->cuts[axis][part], layout->cuts[axis][part + 1]};
}

void layout_find_own(Layout *layout, int rank) {
    for (int axis = 0; axis < 3; rank /= layout->parts[axis++]) {
        layout->own[axis] = part_of(layout, axis, rank % layout->parts[axis]);
    }
}

static GlobalIndex first_of_brick(const Layout *layout, const Range brick[3]) {
    const GlobalIndex line = layout->whole.axes[0].count;
    return brick[2].begin * line * layout->whole.axes[1].count +
           length_of(brick[2]) *
               (brick[1].begin * line + length_of(brick[1]) * (GlobalIndex)brick[0].begin);
}

Share layout_share(const Layout *layout) {
    const Axis *const axes = layout->whole.axes;
    const Range *const own = layout->own;
    return (Share){first_of_brick(layout, own),
                   length_of(own[0]) * length_of(own[1]) * length_of(own[2]),
                   (GlobalIndex)axes[0].count * axes[1].count * axes[2].count};
}

GlobalIndex layout_number(const Layout *layout, const Index position[3]) {
    Range brick[3];
    GlobalIndex within = 0;
    for (int axis = 2; axis >= 0; axis--) {
        if (position[axis] < 0 || position[axis] >= layout->whole.axes[axis].count) {
            return NO_INDEX;
        }
        brick[axis] = layout->own[axis];
        for (int part = 0; !range_contains(brick[axis], position[axis]); part++) {
            brick[axis] = part_of(layout, axis, part);
        }
        within = within * length_of(brick[axis]) + position[axis] - brick[axis].begin;
    }
    return first_of_brick(layout, brick) + within;
}

Status layout_create(Pool *pool, const Bricks *bricks, const Space *space, int rank, Layout *layout,
                     Error *error) {
    const Grid *const grid = &bricks->whole;
    const bool eliminates = space->continuity == CONTINUITY_PLAIN;
    layout->whole =
        (Lattice){.mirrored = grid->mirrored, .multilinear = space->element == ELEMENT_Q1};
    for (int axis = 0; axis < 3; axis++) {
        Axis whole = {.count = 1};
        if (axis < bricks->dim) {
            whole = (Axis){grid->cells[axis], eliminates && bricks->fixed[axis][0], 0,
                           (grid->upper[axis] - grid->lower[axis]) / grid->cells[axis]};
            whole.count = whole.cells + 1 - whole.first - (eliminates && bricks->fixed[axis][1]);
        }
        layout->whole.axes[axis] = whole;
        const int parts = layout->parts[axis] = bricks->parts[axis];
        ALLOCATE(pool, layout->cuts[axis], parts + 1);
        for (int part = 0; part < parts; part++) {
            layout->cuts[axis][part] = MAX(0, bricks->cuts[axis][part] - whole.first);
        }
        layout->cuts[axis][parts] = whole.count;
    }
    layout_find_own(layout, rank);
    return CAIRN_OK;
}
