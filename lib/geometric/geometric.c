#include "geometric/geometric.h"

#include "fem/assembly/assemble.h"
#include "fem/immersed/cut_prolongation.h"
#include "fem/space/prolongation.h"
#include "geometric/lattice/corner_rule.h"
#include "geometric/lattice/lattice_levels.h"
#include "geometric/polytopal/polytope_levels.h"
#include "system/distribution.h"

#define FIELD(name) offsetof(GeometricSettings, name)

const Setting geometric_keys[] = {
    {"via", SETTING_CHOICE, FIELD(via), "auto",
     "DG: the coarse space; split is continuous except where kappa jumps, and agglomerates "
     "keeps the polynomials on nested agglomerates",
     "continuous|constants|split|agglomerates", 0, 0},
    {"degree", SETTING_CHOICE, FIELD(degree), "auto",
     "quadratic elements: the degree of the coarse continuous spaces", "linear|same", 0, 0},
    {"operators", SETTING_CHOICE, FIELD(operators), "auto",
     "coarse matrices as products P'AP, or assembled on their own mesh, as they are on "
     "agglomerates",
     "galerkin|assembled", 0, 0},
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
    const Distribution *distribution; /* these two on several ranks only */
    Numbering numbering;
} Descent;

static Descent descent_start(Pool *pool, Hierarchy *hierarchy, GeometricSettings *settings) {
    const System *const system = hierarchy->setup.system;
    return (Descent){pool,
                     hierarchy,
                     settings,
                     *system->space,
                     system->distribution,
                     system->numbering != NULL ? *system->numbering : (Numbering){.count = 0}};
}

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

/* Gives the coarsening its matrix, unless that is left to the Galerkin product. */
static Status find_matrix(Pool *pool, const Descent *descent, const Space *coarse,
                          Coarsening *coarsening, Error *error) {
    const Hierarchy *const hierarchy = descent->hierarchy;
    Team *const team = system_team(&hierarchy->coarsest);
    TRY(team_check(team, error));
    /* With no node fixed, the q1 checkerboard has zero edge means, and P'AP would be singular. */
    const bool loses_rank = descent->space.element == ELEMENT_RT &&
                            team_max(team, coarse->node_count - coarse->unknown_count) == 0;
    if (descent->settings->operators == OPERATORS_ASSEMBLED || loses_rank) {
        return assemble_level(pool, descent->settings, *coarse, &coarsening->matrix, error);
    }
    if (team == NULL && !hierarchy->setup.keeps_transfers && corner_rule_holds(&descent->space)) {
        return corner_rule_apply(pool, &hierarchy->coarsest.matrix, &coarsening->prolongation,
                                 coarse->mesh->dim, &coarsening->matrix, error);
    }
    return CAIRN_OK;
}

/* Adds a level for this space, unless the hierarchy is complete or the space is empty. */
static Status descend(Descent *descent, int level, Element element, Continuity continuity,
                      Error *error) {
    Hierarchy *const hierarchy = descent->hierarchy;
    if (!hierarchy_wants_more(hierarchy)) {
        return CAIRN_OK;
    }
    Space coarse;
    TRY(space_create(descent->pool, descent->space.problem, level, element, continuity, &coarse,
                     error));
    TRY(space_close_cuts(descent->pool, &coarse, &descent->space, error));
    Numbering numbering = {.share.total = coarse.unknown_count};
    if (descent->distribution != NULL) {
        TRY(descent->distribution->number(descent->pool, &hierarchy->coarsest, &coarse, &numbering,
                                          error));
    }
    if (numbering.share.total == 0) {
        return CAIRN_OK;
    }
    SCRATCH_POOL(scratch);
    Coarsening coarsening = {.rows = &descent->numbering, .columns = &numbering};
    TRY(space_prolongation(&scratch, &coarse, &descent->space, &coarsening.prolongation, error));
    if (descent->settings->transfer == TRANSFER_IMMERSED) {
        TRY(prolongation_add_kinks(&scratch, &coarse, &descent->space, &coarsening.prolongation,
                                   error));
    }
    TRY(find_matrix(&scratch, descent, &coarse, &coarsening, error));
    TRY(hierarchy_label(hierarchy, element == descent->space.element ? "mesh" : "simpler space",
                        NULL, 1, error));
    TRY(hierarchy_add(hierarchy, &coarsening, error));
    descent->space = coarse;
    descent->numbering = numbering;
    return CAIRN_OK;
}

static Status leave_dg(Descent *descent, Error *error) {
    GeometricSettings *const settings = descent->settings;
    const Space space = descent->space;
    if (settings->via == SETTING_AUTO) {
        bool jumps = false;
        TRY(descent->distribution != NULL
                ? descent->distribution->has_jumps(&descent->hierarchy->coarsest, &space, &jumps,
                                                   error)
                : problem_has_jumps(space.problem, space.level, &jumps, error));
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
    if (space->polytopes != NULL) {
        return polytope_constants_add(hierarchy, error);
    }
    SCRATCH_POOL(scratch);
    Descent descent = descent_start(&scratch, hierarchy, settings);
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

static Status descend_mesh_levels(Descent *descent, Error *error) {
    const Space *const space = &descent->space;
    for (int level = space->level - 1; level >= 0 && space->level == level + 1; level--) {
        TRY(descend(descent, level, space->element, space->continuity, error));
    }
    return CAIRN_OK;
}

/* Whether the space has a lattice, on which the mesh levels come out the same without their meshes,
 * and far sooner. */
static bool has_lattice(const Descent *descent) {
    const Space *const space = &descent->space;
    Lattice lattice;
    return descent->distribution == NULL
               ? lattice_of_space(space, &lattice)
               : descent->distribution->is_box && space->continuity != CONTINUITY_SPLIT &&
                     (space->element == ELEMENT_P1 || space->element == ELEMENT_Q1);
}

static Status descend_lattice(const Descent *descent, bool compact, Error *error) {
    if (descent->distribution != NULL) {
        return descent->distribution->add_lattice_levels(descent->hierarchy, &descent->space,
                                                         compact, error);
    }
    Lattice lattice;
    lattice_of_space(&descent->space, &lattice);
    lattice.compact = compact;
    return lattice_add_levels(descent->hierarchy, &lattice, error);
}

bool geometric_has_levels(const System *system) {
    const Distribution *const distribution = system->distribution;
    return distribution != NULL ? distribution->has_levels || distribution->is_box
                                : system->space->level > 0 || system->space->mesh->grid != NULL;
}

Status geometric_coarsen(Hierarchy *hierarchy, GeometricSettings *settings, Error *error) {
    const System *const system = hierarchy->setup.system;
    const Space *const finest = system->space;
    REQUIRE(finest != NULL, CAIRN_ERROR_INAPPLICABLE, "needs a mesh, and this is a bare matrix");
    if (finest->polytopes != NULL || settings->via == VIA_AGGLOMERATES) {
        return polytope_levels_add(hierarchy, settings, error);
    }
    setting_decide(&settings->operators, OPERATORS_GALERKIN);
    const bool nodal = finest->element == ELEMENT_P1 || finest->element == ELEMENT_Q1;
    REQUIRE(geometric_has_levels(system) || !(nodal || finest->element == ELEMENT_DG0),
            CAIRN_ERROR_INAPPLICABLE, "needs mesh levels: give --refine 1 or more");
    TRY(decide_immersed(finest, settings, error));
    SCRATCH_POOL(scratch);
    Descent descent = descent_start(&scratch, hierarchy, settings);
    TRY(simplify(&descent, error));

    const bool meshless = settings->below_mesh && settings->operators == OPERATORS_GALERKIN &&
                          settings->transfer != TRANSFER_IMMERSED && has_lattice(&descent);
    if (!meshless) {
        TRY(descend_mesh_levels(&descent, error));
    }
    /* The whole mesh does not know which cuts the ranks have closed. */
    if (descent.distribution != NULL && descent.space.level == 0 &&
        !space_cuts_depend_on_level(&descent.space)) {
        TRY(descent.distribution->continue_on_whole(&scratch, system, &descent.space,
                                                    &descent.numbering, error));
        TRY(descend_mesh_levels(&descent, error));
    }
    if (settings->below_mesh && has_lattice(&descent)) {
        TRY(descend_lattice(&descent, nodal && system->symmetric && finest->cuts == NULL, error));
    }
    return CAIRN_OK;
}
