#include "solve/geometric.h"

#include "fem/assemble.h"
#include "fem/immersed/cut_prolongation.h"
#include "fem/prolongation.h"
#include "solve/lattice_levels.h"

#define FIELD(name) offsetof(GeometricSettings, name)

const Setting geometric_keys[] = {
    {"via", SETTING_CHOICE, FIELD(via), "auto",
     "DG: the coarse space; split is continuous except where kappa jumps",
     "continuous|constants|split", 0, 0},
    {"degree", SETTING_CHOICE, FIELD(degree), "auto",
     "quadratic elements: the degree of the coarse continuous spaces", "linear|same", 0, 0},
    {"operators", SETTING_CHOICE, FIELD(operators), "galerkin",
     "coarse matrices as products P'AP, or assembled on their own mesh", "galerkin|assembled", 0,
     0},
    {"below-mesh", SETTING_FLAG, FIELD(below_mesh), "yes", "coarsen a box below --refine 0",
     "yes|no", 0, 0},
    {"transfer", SETTING_CHOICE, FIELD(transfer), "auto",
     "immersed: interpolate as if nothing were cut, or with the kinks of the coarse functions",
     "linear|immersed", 0, 0},
    {"coarse-penalty", SETTING_REAL, FIELD(coarse_penalty), "auto",
     "immersed: a pointwise penalty for assembled levels; auto keeps the problem's edge terms", "X",
     0, 1e30},
    {0},
};

/* The way down. `space` belongs to the coarsest level of the hierarchy. */
typedef struct {
    Pool *pool;
    Hierarchy *hierarchy;
    GeometricSettings *settings;
    Space space;
} Descent;

static Status assemble_level(Pool *pool, const GeometricSettings *settings, Space space,
                             Csr *matrix, Error *error) {
    Problem problem = *space.problem;
    if (settings->coarse_penalty != SETTING_AUTO) {
        problem.edge_terms = EDGE_TERMS_POINTWISE;
        problem.dg.penalty = settings->coarse_penalty;
    }
    space.problem = &problem;
    return assemble(pool, &space, matrix, NULL, error);
}

/* Adds a level for this space, unless the hierarchy is complete or the space is empty. */
static Status descend(Descent *descent, int level, Element element, Continuity continuity,
                      Error *error) {
    if (!hierarchy_wants_more(descent->hierarchy)) {
        return CAIRN_OK;
    }
    Space coarse;
    TRY(space_create(descent->pool, descent->space.problem, level, element, continuity, &coarse,
                     error));
    if (coarse.unknown_count == 0) {
        return CAIRN_OK;
    }
    SCRATCH_POOL(scratch);
    Coarsening coarsening = {0};
    TRY(space_prolongation(&scratch, &coarse, &descent->space, &coarsening.prolongation, error));
    if (descent->settings->transfer == TRANSFER_IMMERSED) {
        TRY(prolongation_add_kinks(&scratch, &coarse, &descent->space, &coarsening.prolongation,
                                   error));
    }
    /* With no node fixed, the q1 checkerboard has zero edge means, and P'AP would be singular. */
    const bool loses_rank =
        descent->space.element == ELEMENT_RT && coarse.unknown_count == coarse.node_count;
    if (descent->settings->operators == OPERATORS_ASSEMBLED || loses_rank) {
        TRY(assemble_level(&scratch, descent->settings, coarse, &coarsening.matrix, error));
    }
    descent->space = coarse;
    return hierarchy_add(descent->hierarchy, &coarsening, error);
}

static Status leave_dg(Descent *descent, Error *error) {
    GeometricSettings *const settings = descent->settings;
    const Space space = descent->space;
    if (settings->via == SETTING_AUTO) {
        bool jumps = false;
        TRY(problem_has_jumps(space.problem, space.level, &jumps, error));
        settings->via = jumps ? VIA_SPLIT : VIA_CONTINUOUS;
    }
    if (settings->via == VIA_CONSTANTS) {
        return descend(descent, space.level, ELEMENT_DG0, CONTINUITY_PLAIN, error);
    }
    return descend(descent, space.level, space.element == ELEMENT_DG2 ? ELEMENT_P2 : ELEMENT_P1,
                   settings->via == VIA_SPLIT ? CONTINUITY_SPLIT : CONTINUITY_WEAK, error);
}

static Status simplify(Descent *descent, Error *error) {
    const Space *const space = &descent->space;
    if (space->element == ELEMENT_DG1 || space->element == ELEMENT_DG2) {
        REQUIRE(space->problem->dg.form != FORM_BAUMANN_ODEN, CAIRN_ERROR_INAPPLICABLE,
                "the Baumann-Oden form has no penalty for a smoother to work on; it has "
                "preconditioners of its own");
        TRY(leave_dg(descent, error));
    } else {
        REQUIRE(descent->settings->via == SETTING_AUTO ||
                    (descent->settings->via == VIA_CONSTANTS) == (space->element == ELEMENT_DG0),
                CAIRN_ERROR_INAPPLICABLE, "this choice of via needs the space dg1 or dg2, not %s",
                element_name(space->element));
    }
    if (space->element == ELEMENT_P2 && descent->settings->degree == SETTING_AUTO) {
        descent->settings->degree = DEGREE_LINEAR;
    }
    if (space->element == ELEMENT_CR ||
        (space->element == ELEMENT_P2 && descent->settings->degree == DEGREE_LINEAR)) {
        return descend(descent, space->level, ELEMENT_P1, space->continuity, error);
    }
    if (space->element == ELEMENT_RT) {
        return descend(descent, space->level, ELEMENT_Q1, space->continuity, error);
    }
    return CAIRN_OK;
}

Status geometric_simplify(Hierarchy *hierarchy, GeometricSettings *settings, Error *error) {
    const Space *const space = hierarchy->setup.system->space;
    if (space == NULL) {
        return CAIRN_OK;
    }
    SCRATCH_POOL(scratch);
    Descent descent = {&scratch, hierarchy, settings, *space};
    return simplify(&descent, error);
}

/* Assembled levels hold the kinks of their own grid, and so need transfers that do. */
static Status decide_immersed(const Space *space, GeometricSettings *settings, Error *error) {
    const bool assembled = settings->operators == OPERATORS_ASSEMBLED;
    const bool has_penalty = settings->coarse_penalty != SETTING_AUTO;
    REQUIRE(space->cuts != NULL || (settings->transfer != TRANSFER_IMMERSED && !has_penalty),
            CAIRN_ERROR_INAPPLICABLE, "transfer=immersed and coarse-penalty need --interface");
    REQUIRE(assembled || !has_penalty, CAIRN_ERROR_INPUT,
            "coarse-penalty needs operators=assembled");
    if (space->cuts != NULL && settings->transfer == SETTING_AUTO) {
        settings->transfer = assembled ? TRANSFER_IMMERSED : TRANSFER_LINEAR;
    }
    return CAIRN_OK;
}

Status geometric_coarsen(Hierarchy *hierarchy, GeometricSettings *settings, Error *error) {
    const Space *const finest = hierarchy->setup.system->space;
    REQUIRE(finest != NULL, CAIRN_ERROR_INAPPLICABLE, "needs a mesh, and this is a bare matrix");
    const bool nodal = finest->element == ELEMENT_P1 || finest->element == ELEMENT_Q1;
    REQUIRE(finest->level > 0 || finest->mesh->grid != NULL ||
                !(nodal || finest->element == ELEMENT_DG0),
            CAIRN_ERROR_INAPPLICABLE, "needs mesh levels: give --refine 1 or more");
    TRY(decide_immersed(finest, settings, error));
    SCRATCH_POOL(scratch);
    Descent descent = {&scratch, hierarchy, settings, *finest};
    const Space *const space = &descent.space;
    TRY(simplify(&descent, error));

    /* On a lattice the mesh levels come out the same without their meshes, and far sooner. */
    Lattice lattice;
    const bool meshless = settings->below_mesh && settings->operators == OPERATORS_GALERKIN &&
                          settings->transfer != TRANSFER_IMMERSED &&
                          lattice_of_space(space, &lattice);
    for (int level = space->level - 1; !meshless && level >= 0 && space->level == level + 1;
         level--) {
        TRY(descend(&descent, level, space->element, space->continuity, error));
    }
    if (settings->below_mesh && lattice_of_space(space, &lattice)) {
        lattice.compact = nodal && hierarchy->coarsest.symmetric && finest->cuts == NULL;
        TRY(lattice_add_levels(hierarchy, &lattice, error));
    }
    return CAIRN_OK;
}
