/* A coarse vertex belongs to the rank that owns it as a fine one. A rank's unknowns are then a
 * lattice of their own on every level, for which its neighbours' are fixed, and the serial stencil
 * code gives the own blocks. */
#include "parallel/brick_levels.h"

#include "geometric/lattice/lattice_levels.h"
#include "parallel/brick_crossing.h"
#include "parallel/crossing.h"
#include "parallel/halo.h"
#include "parallel/shared_levels.h"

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

static Status make_prolongation(Pool *pool, const Layout *fine, const Layout *coarse, bool all_rows,
                                SomeRows *prolongation, Error *error) {
    SCRATCH_POOL(scratch);
    Skin listed = {.count = layout_share(fine).count};
    if (!all_rows) {
        TRY(layout_skin(pool, fine, &listed, error));
    }
    GlobalRows rows;
    TRY(global_rows_allocate(&scratch, listed.count,
                             (Offset)listed.count * (fine->whole.multilinear ? 8 : 2), &rows,
                             error));
    Offset filled = 0;
    for (Index k = 0; k < listed.count; k++) {
        Index position[3];
        Parents parents;
        layout_own_position(fine, all_rows ? k : listed.rows[k], position);
        layout_parents(fine, coarse, position, &parents);
        for (int m = 0; m < parents.count; m++) {
            rows.column[filled] = layout_number(coarse, parents.items[m].position);
            rows.value[filled++] = parents.items[m].weight;
        }
        rows.row_start[k + 1] = filled;
    }
    prolongation->rows = listed.rows;
    return row_block_from_global(pool, &rows, (Share){0, listed.count, listed.count},
                                 layout_share(coarse), &prolongation->block, error);
}

static bool fills_every_brick(const Layout *layout) {
    bool fills = true;
    for (int axis = 0; axis < 3; axis++) {
        for (int part = 0; part < layout->parts[axis]; part++) {
            fills &= layout->cuts[axis][part] < layout->cuts[axis][part + 1];
        }
    }
    return fills;
}

static Status add_level(Pool *pool, Hierarchy *hierarchy, unsigned axes, Layout *layout,
                        Error *error) {
    const Team *const team = system_team(&hierarchy->coarsest);
    const LatticeStep step = lattice_coarsen(&layout->whole, axes);
    const Layout fine = *layout;
    const Axis *const to = step.coarse.axes;
    const bool gathers = levels_gather_at(team, (double)to[0].count * to[1].count * to[2].count);
    TRY(coarsen_layout(pool, &fine, &step, gathers, team->rank, layout, error));
    const bool is_plain = gathers || layout_share(layout).count == 0;

    SCRATCH_POOL(scratch);
    SomeRows prolongation;
    TRY(make_prolongation(&scratch, &fine, layout, is_plain, &prolongation, error));
    if (is_plain) {
        return levels_add_block(hierarchy, &prolongation.block, error);
    }
    SCRATCH_POOL(product_pool);
    Lattice own = own_lattice(&fine);
    SharedTransfer transfer;
    Csr product;
    RowBlock lacking;
    const System *const system = &hierarchy->coarsest;
    TRY(lattice_coarsen_own(hierarchy, axes, NULL, &own, &transfer.own, &product_pool, &product,
                            error));
    TRY(levels_share_transfer(hierarchy, &prolongation, &transfer, error));
    TRY(fine.whole.compact && fills_every_brick(layout)
            ? brick_crossing(&scratch, system, &fine, layout, &prolongation, transfer.border,
                             &lacking, error)
            : crossing_terms(&scratch, system, &prolongation, &lacking, error));
    return levels_complete(hierarchy, &transfer, &product, &lacking, 1, error);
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
        TRY(hierarchy_label(hierarchy, "lattice", NULL, 1, error));
        TRY(add_level(&scratch, hierarchy, lattice_choose_axes(&layout.whole), &layout, error));
    }
    return CAIRN_OK;
}
