/* A coarse vertex belongs to the rank that owns it as a fine one. A rank's unknowns are then a
 * lattice of their own on every level, for which its neighbours' are fixed, and the serial stencil
 * code gives the own blocks. */
#include "parallel/brick_levels.h"

#include "mesh/box.h"
#include "parallel/levels.h"
#include "solve/lattice_levels.h"

/* The rows that the cuts affect lie this near to a brick's face. */
enum { SKIN = 2 };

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
    layout_find_own(coarse, rank);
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
    for (int choice = 0; choice < choices; choice++) {
        Index parent[3];
        for (int axis = 0; axis < 3; axis++) {
            const int side = step->fine.multilinear ? choice >> axis & 1 : choice;
            parent[axis] = lattice_parent(step, axis, position[axis], side);
        }
        const GlobalIndex column = layout_number(coarse, parent);
        rows->column[filled] = column;
        rows->value[filled] = 1.0 / choices;
        filled += column != NO_INDEX;
    }
    return filled;
}

static void position_of(const Layout *layout, Index row, Index position[3]) {
    const Range *const own = layout->own;
    box_split(row, own[0].end - own[0].begin, own[1].end - own[1].begin, position);
    for (int axis = 0; axis < 3; axis++) {
        position[axis] += own[axis].begin;
    }
}

static Status list_skin(Pool *pool, const Layout *layout, Index **rows, Index *count,
                        Error *error) {
    const Range *const own = layout->own;
    Offset capacity = 1;
    Index row = 0;
    Index at[3];
    *count = 0;
    ALLOCATE(pool, *rows, capacity);
    for (at[2] = own[2].begin; at[2] < own[2].end; at[2]++) {
        for (at[1] = own[1].begin; at[1] < own[1].end; at[1]++) {
            for (at[0] = own[0].begin; at[0] < own[0].end; at[0]++, row++) {
                if (is_in_skin(layout, at)) {
                    RESERVE(pool, *rows, capacity, *count + 1);
                    (*rows)[(*count)++] = row;
                }
            }
        }
    }
    return CAIRN_OK;
}

static Status make_prolongation(Pool *pool, const Layout *fine, const Layout *coarse, bool all_rows,
                                SomeRows *prolongation, Error *error) {
    SCRATCH_POOL(scratch);
    const LatticeStep step = {fine->whole, coarse->whole};
    Index count = layout_share(fine).count;
    Index *listed = NULL;
    if (!all_rows) {
        TRY(list_skin(pool, fine, &listed, &count, error));
    }
    GlobalRows rows;
    TRY(global_rows_allocate(&scratch, count, (Offset)count * (step.fine.multilinear ? 8 : 2),
                             &rows, error));
    for (Index k = 0; k < count; k++) {
        Index position[3];
        position_of(fine, listed != NULL ? listed[k] : k, position);
        rows.row_start[k + 1] = append_parents(&step, coarse, position, &rows, rows.row_start[k]);
    }
    prolongation->rows = listed;
    return row_block_from_global(pool, &rows, (Share){0, count, count}, layout_share(coarse),
                                 &prolongation->block, error);
}

static Status add_level(Pool *pool, Hierarchy *hierarchy, unsigned axes, Layout *layout,
                        Error *error) {
    const int rank = system_team(&hierarchy->coarsest)->rank;
    const LatticeStep step = lattice_coarsen(&layout->whole, axes);
    const Layout fine = *layout;
    const Axis *const to = step.coarse.axes;
    const bool gathers = (double)to[0].count * to[1].count * to[2].count <= LARGEST_GATHERED_LEVEL;
    TRY(coarsen_layout(pool, &fine, &step, gathers, rank, layout, error));
    const bool is_plain = gathers || layout_share(layout).count == 0;

    SCRATCH_POOL(scratch);
    SomeRows prolongation;
    TRY(make_prolongation(&scratch, &fine, layout, is_plain, &prolongation, error));
    if (is_plain) {
        return levels_add_block(hierarchy, &prolongation.block, error);
    }
    SCRATCH_POOL(product_pool);
    Lattice own = own_lattice(&fine);
    Transfer transfer;
    Csr product;
    TRY(lattice_coarsen_own(hierarchy, axes, &own, &transfer, &product_pool, &product, error));
    return levels_complete(hierarchy, &prolongation, &transfer, &product, 1, error);
}

Status brick_levels_add(Hierarchy *hierarchy, const Bricks *bricks, const Space *space,
                        bool compact, Error *error) {
    if (!hierarchy_wants_more(hierarchy)) {
        return CAIRN_OK;
    }
    SCRATCH_POOL(scratch);
    Team *const team = system_team(&hierarchy->coarsest);
    Layout layout;
    TRY(layout_create(&scratch, bricks, space, team->rank, &layout, error));
    TRY(team_check(team, error));
    layout.whole.compact = compact;
    const Lattice own = own_lattice(&layout);
    lattice_weigh_spacings(&hierarchy->coarsest, &own, &layout.whole);
    while (hierarchy_wants_more(hierarchy) && lattice_choose_axes(&layout.whole) != 0) {
        TRY(add_level(&scratch, hierarchy, lattice_choose_axes(&layout.whole), &layout, error));
    }
    return CAIRN_OK;
}
