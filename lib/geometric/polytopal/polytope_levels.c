/* On several ranks, each has the whole space on every level, and owns a range of its polytopes. */
#include "geometric/polytopal/polytope_levels.h"

#include "fem/assembly/assemble.h"
#include "fem/polytopal/polytope.h"
#include "geometric/polytopal/nesting.h"

/* So many unknowns are left to a direct solve. */
enum { LARGEST_REST = 3000 };

static Status number_all(Pool *pool, Share share, Numbering *numbering, Error *error) {
    const Index total = (Index)share.total;
    TRY(numbering_in_order(pool, (Share){0, total, total}, total, numbering, error));
    numbering->share = share;
    return CAIRN_OK;
}

/* A parent goes to the rank of its first child. */
static Share share_of_parents(Share fine, int nodes, Grouping parents) {
    Index ends[2] = {0, 0};
    for (Index child = 0; child < (fine.first + fine.count) / nodes; child++) {
        ends[1] = MAX(ends[1], parents.label[child] + 1);
        ends[0] = child < fine.first / nodes ? ends[1] : ends[0];
    }
    return (Share){(GlobalIndex)ends[0] * nodes, (ends[1] - ends[0]) * nodes,
                   (GlobalIndex)parents.count * nodes};
}

static Status add_level(Hierarchy *hierarchy, Coarsening coarsening, Share coarse, Error *error) {
    SCRATCH_POOL(scratch);
    Numbering rows;
    Numbering columns;
    if (hierarchy->coarsest.distribution != NULL) {
        TRY(number_all(&scratch, system_share(&hierarchy->coarsest), &rows, error));
        TRY(number_all(&scratch, coarse, &columns, error));
        coarsening.rows = &rows;
        coarsening.columns = &columns;
    }
    return hierarchy_add(hierarchy, &coarsening, error);
}

/* For DG on simplices, whose unknowns are the values at their nodes. */
static void interpolate_at_nodes(const Space *nodal, const Space *coarse, const Csr *prolongation) {
    const int nodes = nodal->cell_nodes;
    PARALLEL_FOR (number, nodal->mesh->cell_count) {
        Cell cell;
        cell_load(nodal, number, &cell);
        for (int i = 0; i < nodes; i++) {
            double position[3];
            Basis basis;
            cell_node_position(nodal, &cell, i, position);
            polytopes_evaluate(coarse, number, position, &basis);
            for (int j = 0; j < nodes; j++) {
                prolongation->value[((Offset)number * nodes + i) * nodes + j] = basis.value[j];
            }
        }
    }
}

static Status descend(Pool *pool, Hierarchy *hierarchy, bool inherited, Grouping parents,
                      Space *space, Error *error) {
    SCRATCH_POOL(scratch);
    const Space *const finest = hierarchy->setup.system->space;
    const int nodes = space->cell_nodes;
    Space coarse;
    Coarsening coarsening = {.block_size = nodes};
    TRY(polytopes_coarsen(pool, space, parents, &coarse, &coarsening.prolongation, error));
    if (hierarchy->count == 1 && finest->polytopes == NULL) {
        interpolate_at_nodes(finest, &coarse, &coarsening.prolongation);
    }
    if (!inherited) {
        TRY(assemble(&scratch, &coarse, &coarsening.matrix, NULL, error));
    }
    *space = coarse;
    return add_level(hierarchy, coarsening,
                     share_of_parents(system_share(&hierarchy->coarsest), nodes, parents), error);
}

static Status require_penalty(const Space *space, Error *error) {
    REQUIRE(space->problem->dg.form != FORM_BAUMANN_ODEN, CAIRN_ERROR_INAPPLICABLE,
            "the Baumann-Oden form has no penalty for a smoother to work on; it has "
            "preconditioners of its own");
    return CAIRN_OK;
}

Status polytope_levels_add(Hierarchy *hierarchy, GeometricSettings *settings, Error *error) {
    SCRATCH_POOL(scratch);
    const System *const system = hierarchy->setup.system;
    Space space = *system->space;
    setting_decide(&settings->via, VIA_AGGLOMERATES);
    setting_decide(&settings->operators,
                   settings->via == VIA_CONSTANTS ? OPERATORS_GALERKIN : OPERATORS_ASSEMBLED);
    const bool inherited = settings->operators == OPERATORS_GALERKIN;
    if (settings->via == VIA_CONSTANTS && inherited) {
        return polytope_constants_add(hierarchy, error);
    }
    REQUIRE(settings->via == VIA_AGGLOMERATES, CAIRN_ERROR_INAPPLICABLE,
            "DG on agglomerates, or on other cells than simplices, needs via=agglomerates, or "
            "via=constants with operators=galerkin");
    REQUIRE(element_is_discontinuous(space.element), CAIRN_ERROR_INAPPLICABLE,
            "via=agglomerates needs a DG space, not %s", element_name(space.element));
    REQUIRE(space.polytopes != NULL || system->distribution == NULL, CAIRN_ERROR_INAPPLICABLE,
            "on simplices via=agglomerates needs one rank, or --agglomerate 1");
    TRY(require_penalty(&space, error));
    if (space.polytopes == NULL) {
        TRY(polytopes_create(&scratch, &space, error));
    }
    /* A number that suits the finest cells need not make the form definite on agglomerates. */
    Problem problem = *space.problem;
    problem.dg.penalty = space.element == ELEMENT_DG0 ? problem.dg.penalty : SETTING_AUTO;
    space.problem = &problem;
    /* Levels with smaller penalties overcorrect, and only a V-cycle is then sure to be definite. */
    if (!inherited) {
        setting_decide(&hierarchy->settings->cycle, CYCLE_V);
    }
    Nesting nesting = {0};
    while (hierarchy_wants_more(hierarchy)) {
        Grouping parents;
        TRY(nesting_next(&scratch, &nesting, &space, &parents, error));
        if (parents.count == space.polytopes->count) {
            /* Only the jumps of kappa are left, and aggregation can deal with those. */
            const bool is_large = space.unknown_count > LARGEST_REST;
            return is_large ? polytope_constants_add(hierarchy, error) : CAIRN_OK;
        }
        TRY(descend(&scratch, hierarchy, inherited, parents, &space, error));
    }
    return CAIRN_OK;
}

Status polytope_constants_add(Hierarchy *hierarchy, Error *error) {
    SCRATCH_POOL(scratch);
    const int nodes = hierarchy->coarsest.block_size;
    const Share fine = system_share(&hierarchy->coarsest);
    const Index rows = (Index)fine.total;
    if (nodes == 1 || !hierarchy_wants_more(hierarchy)) {
        return CAIRN_OK;
    }
    TRY(require_penalty(hierarchy->setup.system->space, error));
    Coarsening coarsening = {0};
    Csr *const ones = &coarsening.prolongation;
    TRY(csr_allocate(&scratch, rows, rows / nodes, rows, ones, error));
    PARALLEL_FOR (row, rows) {
        ones->row_start[row + 1] = row + 1;
        ones->column[row] = row / nodes;
        ones->value[row] = 1;
    }
    return add_level(hierarchy, coarsening,
                     (Share){fine.first / nodes, fine.count / nodes, fine.total / nodes}, error);
}
