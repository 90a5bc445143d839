/* A coarse vertex belongs to the rank that owns it as a fine one. A rank's unknowns are then a
 * lattice of their own on every level, for which its neighbours' are fixed, and the serial stencil
 * code gives the own blocks. */
#include "parallel/brick_levels.h"

#include "core/threads.h"
#include "parallel/levels.h"
#include "solve/lattice_levels.h"

#include <math.h>

/* The rows that the cuts affect lie this near to a brick's face. */
enum { SKIN = 2 };

typedef struct {
    Lattice whole;
    int parts[3];
    Index *cuts[3]; /* positions among the unknowns along each axis */
    Range own[3];
} Layout;

static Index length_of(Range range) {
    return range.end - range.begin;
}

static Range part_of(const Layout *layout, int axis, int part) {
    return (Range){layout->cuts[axis][part], layout->cuts[axis][part + 1]};
}

static void find_own(Layout *layout, int rank) {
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

static Share share_of(const Layout *layout) {
    const Axis *const axes = layout->whole.axes;
    const Range *const own = layout->own;
    return (Share){first_of_brick(layout, own),
                   length_of(own[0]) * length_of(own[1]) * length_of(own[2]),
                   (GlobalIndex)axes[0].count * axes[1].count * axes[2].count};
}

/* The global number of the unknown at these positions, or NO_INDEX for a fixed vertex. */
static GlobalIndex number_at(const Layout *layout, const Index position[3]) {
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

/* The brick as a lattice. It starts at an even vertex, so that it keeps the same ones. */
static Lattice own_lattice(const Layout *layout) {
    Lattice own = layout->whole;
    for (int axis = 0; axis < 3; axis++) {
        const Axis whole = layout->whole.axes[axis];
        const Index first = layout->own[axis].begin + whole.first;
        const Index last = layout->own[axis].end + whole.first - 1;
        const Index end = MIN(last + last % 2, whole.cells);
        own.axes[axis] =
            (Axis){end - (first - first % 2), first % 2, last - first + 1, whole.spacing};
    }
    return own;
}

static Status coarsen_layout(Pool *pool, const Layout *fine, const LatticeStep *step, bool gathers,
                             int rank, Layout *coarse, Error *error) {
    *coarse = *fine;
    coarse->whole = step->coarse;
    for (int axis = 0; axis < 3; axis++) {
        const Axis from = step->fine.axes[axis];
        const Axis to = step->coarse.axes[axis];
        ALLOCATE(pool, coarse->cuts[axis], fine->parts[axis] + 1);
        for (int part = 0; part <= fine->parts[axis]; part++) {
            const Index cut = fine->cuts[axis][part];
            const Index halved = MIN((cut + from.first + 1) / 2 - to.first, to.count);
            coarse->cuts[axis][part] = cut == from.count || (gathers && part > 0) ? to.count
                                       : to.cells == from.cells                   ? cut
                                                                                  : halved;
        }
    }
    find_own(coarse, rank);
    return CAIRN_OK;
}

static bool is_in_skin(const Layout *layout, const Index position[3]) {
    bool near = false;
    for (int axis = 0; axis < 3; axis++) {
        const Range own = layout->own[axis];
        near |= (own.begin > 0 && position[axis] < own.begin + SKIN) ||
                (own.end < layout->whole.axes[axis].count && position[axis] >= own.end - SKIN);
    }
    return near;
}

/* Appends a row of the prolongation; returns where it ends. */
static Offset append_parents(const LatticeStep *step, const Layout *coarse, const Index position[3],
                             const GlobalRows *rows, Offset filled) {
    const int choices = step->fine.multilinear ? 8 : 2;
    const Offset begin = filled;
    for (int choice = 0; choice < choices; choice++) {
        Index parent[3];
        for (int axis = 0; axis < 3; axis++) {
            const int side = step->fine.multilinear ? choice >> axis & 1 : choice;
            parent[axis] = lattice_parent(step, axis, position[axis], side);
        }
        const GlobalIndex column = number_at(coarse, parent);
        Offset k = begin;
        while (k < filled && rows->column[k] != column) {
            k++;
        }
        if (column != NO_INDEX) {
            rows->value[k] = (k < filled ? rows->value[k] : 0) + 1.0 / choices;
            rows->column[k] = column;
            filled += k == filled;
        }
    }
    return filled;
}

static Status make_prolongation(Pool *pool, const Layout *fine, const Layout *coarse, bool all_rows,
                                RowBlock *prolongation, Error *error) {
    SCRATCH_POOL(scratch);
    const LatticeStep step = {fine->whole, coarse->whole};
    const Share share = share_of(fine);
    GlobalRows rows;
    /* Most of this stays untouched, and costs nothing. */
    TRY(global_rows_allocate(&scratch, share.count,
                             (Offset)share.count * (step.fine.multilinear ? 8 : 2), &rows, error));
    Index row = 0;
    Index at[3];
    for (at[2] = fine->own[2].begin; at[2] < fine->own[2].end; at[2]++) {
        for (at[1] = fine->own[1].begin; at[1] < fine->own[1].end; at[1]++) {
            for (at[0] = fine->own[0].begin; at[0] < fine->own[0].end; at[0]++, row++) {
                rows.row_start[row + 1] =
                    all_rows || is_in_skin(fine, at)
                        ? append_parents(&step, coarse, at, &rows, rows.row_start[row])
                        : rows.row_start[row];
            }
        }
    }
    return row_block_from_global(pool, &rows, share, share_of(coarse), prolongation, error);
}

static Status add_level(Pool *pool, Hierarchy *hierarchy, unsigned axes, Layout *layout,
                        Error *error) {
    const int rank = system_team(&hierarchy->coarsest)->rank;
    const LatticeStep step = lattice_coarsen(&layout->whole, axes);
    const Layout fine = *layout;
    const Axis *const to = step.coarse.axes;
    const bool gathers = (double)to[0].count * to[1].count * to[2].count <= LARGEST_GATHERED_LEVEL;
    TRY(coarsen_layout(pool, &fine, &step, gathers, rank, layout, error));
    const bool is_plain = gathers || share_of(layout).count == 0;

    SCRATCH_POOL(scratch);
    RowBlock prolongation;
    TRY(make_prolongation(&scratch, &fine, layout, is_plain, &prolongation, error));
    if (is_plain) {
        return levels_add_block(hierarchy, &prolongation, error);
    }
    SCRATCH_POOL(product_pool);
    Lattice own = own_lattice(&fine);
    Transfer transfer;
    Csr product;
    TRY(lattice_coarsen_own(hierarchy, axes, &own, &transfer, &product_pool, &product, error));
    return levels_complete(hierarchy, &prolongation, &transfer, &product, 1, error);
}

/* The first vertex that is an unknown along each axis, negated, and the last one, over all ranks.
 */
static void find_free_vertices(const Team *team, const Bricks *bricks, const Space *space,
                               double reach[2][3]) {
    Index first[3];
    Index count[3];
    const bool has_any = space->unknown_count > 0 && space_free_box(space, first, count);
    for (int axis = 0; axis < 3; axis++) {
        reach[0][axis] = reach[1][axis] = has_any ? 0 : -INFINITY;
        if (has_any && axis < space->mesh->dim) {
            const Grid *const whole = &bricks->whole;
            const double origin =
                round((space->mesh->grid->lower[axis] - whole->lower[axis]) /
                      (whole->upper[axis] - whole->lower[axis]) * whole->cells[axis]);
            reach[0][axis] = -(origin + first[axis]);
            reach[1][axis] = origin + first[axis] + count[axis] - 1;
        }
    }
    team_reduce(team, REDUCE_MAX, 6, &reach[0][0]);
}

static Status lay_out(Pool *pool, Team *team, const Bricks *bricks, const Space *space,
                      Layout *layout, Error *error) {
    double reach[2][3];
    TRY(team_check(team, error));
    find_free_vertices(team, bricks, space, reach);
    const Grid *const grid = &bricks->whole;
    layout->whole =
        (Lattice){.mirrored = grid->mirrored, .multilinear = space->element == ELEMENT_Q1};
    for (int axis = 0; axis < 3; axis++) {
        const bool exists = axis < space->mesh->dim;
        const Axis whole = {exists ? grid->cells[axis] : 0, (Index)-reach[0][axis],
                            (Index)(reach[0][axis] + reach[1][axis] + 1),
                            exists ? (grid->upper[axis] - grid->lower[axis]) / grid->cells[axis]
                                   : 0};
        layout->whole.axes[axis] = whole;
        layout->parts[axis] = exists ? bricks->parts[axis] : 1;
        ALLOCATE(pool, layout->cuts[axis], layout->parts[axis] + 1);
        for (int part = 0; part <= layout->parts[axis]; part++) {
            const Index cut = exists ? bricks->cuts[axis][part] - whole.first : part;
            layout->cuts[axis][part] = MAX(0, MIN(cut, whole.count));
        }
    }
    find_own(layout, team->rank);
    return CAIRN_OK;
}

Status brick_levels_add(Hierarchy *hierarchy, const Bricks *bricks, const Space *space,
                        const Numbering *numbering, bool compact, Error *error) {
    if (!hierarchy_wants_more(hierarchy)) {
        return CAIRN_OK;
    }
    SCRATCH_POOL(scratch);
    Team *const team = system_team(&hierarchy->coarsest);
    Layout layout;
    TRY(lay_out(&scratch, team, bricks, space, &layout, error));
    TRY(team_check(team, error));
    /* The bricks are those of the finest level; aggregation goes on from any other. */
    const Share share = share_of(&layout);
    if (team_max(team, share.count != numbering->share.count ||
                           share.total != numbering->share.total) > 0) {
        return CAIRN_OK;
    }
    layout.whole.compact = compact;
    const Lattice own = own_lattice(&layout);
    lattice_weigh_spacings(&hierarchy->coarsest, &own, &layout.whole);
    while (hierarchy_wants_more(hierarchy) && lattice_choose_axes(&layout.whole) != 0) {
        TRY(add_level(&scratch, hierarchy, lattice_choose_axes(&layout.whole), &layout, error));
    }
    return CAIRN_OK;
}
