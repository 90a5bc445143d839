#include "parallel/layout.h"

#include "mesh/box.h"

enum { SKIN_DEPTH = 2 };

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

static void place_within(const Range brick[3], Index within, Index position[3]) {
    box_split(within, length_of(brick[0]), length_of(brick[1]), position);
    for (int axis = 0; axis < 3; axis++) {
        position[axis] += brick[axis].begin;
    }
}

void layout_position(const Layout *layout, GlobalIndex number, Index position[3]) {
    Range brick[3];
    GlobalIndex slab = layout_share(layout).total;
    for (int axis = 2; axis >= 0; axis--) {
        const GlobalIndex plane = slab / layout->whole.axes[axis].count;
        int part = 0;
        while (number >= plane * layout->cuts[axis][part + 1]) {
            part++;
        }
        brick[axis] = part_of(layout, axis, part);
        number -= plane * brick[axis].begin;
        slab = plane * length_of(brick[axis]);
    }
    place_within(brick, (Index)number, position);
}

void layout_own_position(const Layout *layout, Index row, Index position[3]) {
    place_within(layout->own, row, position);
}

static bool is_in_skin(const Layout *layout, int axis, Index position) {
    const Range own = layout->own[axis];
    return (own.begin > 0 && position < own.begin + SKIN_DEPTH) ||
           (own.end < layout->whole.axes[axis].count && position >= own.end - SKIN_DEPTH);
}

Status layout_skin(Pool *pool, const Layout *layout, Skin *skin, Error *error) {
    const Range *const own = layout->own;
    Offset capacity = 1;
    Index first_row = 0;
    skin->count = 0;
    ALLOCATE(pool, skin->rows, capacity);
    for (Index z = own[2].begin; z < own[2].end; z++) {
        for (Index y = own[1].begin; y < own[1].end; y++, first_row += length_of(own[0])) {
            const bool is_whole_line = is_in_skin(layout, 1, y) || is_in_skin(layout, 2, z);
            for (Index x = own[0].begin; x < own[0].end; x++) {
                if (!is_whole_line && x == own[0].begin + SKIN_DEPTH) {
                    x = MAX(x, own[0].end - SKIN_DEPTH);
                }
                if (is_whole_line || is_in_skin(layout, 0, x)) {
                    RESERVE(pool, skin->rows, capacity, skin->count + 1);
                    skin->rows[skin->count++] = first_row + x - own[0].begin;
                }
            }
        }
    }
    return CAIRN_OK;
}

void layout_parents(const Layout *fine, const Layout *coarse, const Index position[3],
                    Parents *parents) {
    const LatticeStep step = {fine->whole, coarse->whole};
    Index ends[3][2];
    unsigned between = 0; /* the axes along which the two parents differ */
    for (int axis = 0; axis < 3; axis++) {
        ends[axis][0] = lattice_parent(&step, axis, position[axis], 0);
        ends[axis][1] = lattice_parent(&step, axis, position[axis], 1);
        between |= (unsigned)(ends[axis][0] != ends[axis][1]) << axis;
    }
    const bool multilinear = fine->whole.multilinear;
    const double weight = 1.0 / (1 << (multilinear ? __builtin_popcount(between) : between != 0));
    parents->count = 0;
    /* Counts down through the subsets of those axes; a simplex has only all and none. */
    for (unsigned high = between;; high = multilinear ? (high - 1) & between : 0) {
        Parent *const parent = &parents->items[parents->count];
        bool is_unknown = true;
        for (int axis = 0; axis < 3; axis++) {
            parent->position[axis] = ends[axis][high >> axis & 1];
            is_unknown &=
                range_contains((Range){0, coarse->whole.axes[axis].count}, parent->position[axis]);
        }
        parent->weight = weight;
        parent->is_own = layout_owns(coarse, parent->position);
        parents->count += is_unknown;
        if (high == 0) {
            return;
        }
    }
}
