#include "agglom/amg/matrix/amg_plan.h"

#include "agglom/amg/matrix/candidate.h"
#include "agglom/amg/matrix_traits.h"
#include "linalg/vector.h"

enum { CANDIDATE_SWEEPS = 6 };

static void decide_for_convection(const MatrixTraits *traits, AmgSettings *settings) {
    const bool is_solid = traits->fills_quickly > 0.5 && traits->positive <= STABILISED_POSITIVE;
    setting_decide(&settings->aggregates, AGGREGATES_PAIRWISE);
    setting_decide(&settings->cycle.smoother, SMOOTHER_DOWNWIND);
    if (settings->aggregates == AGGREGATES_PAIRWISE) {
        setting_decide(&settings->size, is_solid ? 8 : 4);
        setting_decide(&settings->cycle.cycle, CYCLE_K);
    }
}

/* For a scalar matrix that is coarsened as it stands. */
static void decide_by_traits(const System *system, const MatrixTraits *traits,
                             AmgSettings *settings) {
    if (traits->skew > CONVECTIVE_SKEW && system->space == NULL) {
        decide_for_convection(traits, settings);
    } else if (system->space == NULL && traits->has_positive > 0.7 && traits->length < 10 &&
               traits->fills_quickly < 0.5) {
        /* Low order in 2D has positive entries throughout only under anisotropy. */
        setting_decide(&settings->strength, STRENGTH_EVOLUTION);
        setting_decide(&settings->cycle.cycle, CYCLE_W);
    } else if (traits->has_sliver > SLIVER_SHARE && traits->fills_quickly > 0.5) {
        /* The error on a sliver is rough, and yet a sweep is slow to reduce it. More coarse work
         * does not help. */
        setting_decide(&settings->cycle.cycle, CYCLE_V);
        setting_decide(&settings->cycle.sweeps, 2);
        setting_decide(&settings->cycle.coarse_sweeps, 1);
    }
}

static void decide_the_rest(const Smooth *smooth, AmgSettings *settings) {
    setting_decide(&settings->aggregates, AGGREGATES_GREEDY);
    if (settings->aggregates != AGGREGATES_GREEDY) {
        setting_decide(&settings->size, settings->aggregates == AGGREGATES_METIS ? 12 : 4);
    }
    const bool has_vectors = smooth->nodes.vector_count > 0;
    const bool evolves = settings->strength == STRENGTH_EVOLUTION;
    setting_decide_real(&settings->threshold, has_vectors ? 0.1 : evolves ? 0.6 : 0.3);
    if (has_vectors) {
        setting_decide_real(&settings->damping, USUAL_DAMPING);
    }
}

/* Replaces the traits by those that the matrix has relative to the candidate. */
static Status start_candidate(Pool *pool, const System *system, const Csr *seen,
                              AmgSettings *settings, MatrixTraits *traits, Smooth *smooth,
                              Error *error) {
    SCRATCH_POOL(scratch);
    double *candidate = NULL;
    Csr rescaled;
    ALLOCATE(pool, candidate, seen->rows);
    TRY(team_check(system_team(system), error));
    if (system->nodes.vector_count == 1) {
        vector_copy(system->matrix.rows, system->nodes.vectors, candidate);
        border_extend(system->border, system->matrix.rows, candidate);
    } else {
        candidate_guess(system, seen, candidate);
        candidate_relax(system, seen, CANDIDATE_SWEEPS, candidate);
        settings->candidate = CANDIDATE_RELAXED;
    }
    TRY(candidate_rescale(&scratch, seen, candidate, &rescaled, error));
    TRY(team_check(system_team(system), error));
    *traits = matrix_traits(system, &rescaled);
    smooth->candidate = candidate;
    return CAIRN_OK;
}

static Status examine_scalar(Pool *pool, const System *system, AmgSettings *settings,
                             Smooth *smooth, Error *error) {
    SCRATCH_POOL(scratch);
    Csr seen;
    TRY(border_seen_matrix(&scratch, &system->matrix, system->border, &seen, error));
    TRY(team_check(system_team(system), error));
    MatrixTraits traits = matrix_traits(system, &seen);
    const bool may_be_rescaled =
        settings->candidate == SETTING_AUTO && system->space == NULL &&
        system->null_space.count == 0 && traits.skew <= CONVECTIVE_SKEW &&
        (traits.is_pushed > 0.2 ||
         candidate_is_called_for(system, &seen, traits.has_positive > 0.1));
    if (may_be_rescaled || settings->candidate == CANDIDATE_RELAXED ||
        system->nodes.vector_count == 1) {
        TRY(start_candidate(pool, system, &seen, settings, &traits, smooth, error));
    }
    decide_by_traits(system, &traits, settings);
    smooth->has_slivers = traits.has_sliver > SLIVER_SHARE;
    return CAIRN_OK;
}

static bool is_nodal(const System *system) {
    const Nodes *const nodes = &system->nodes;
    bool has_zero = false;
    for (Index i = 0; nodes->vector_count == 1 && i < system->matrix.rows; i++) {
        has_zero |= nodes->vectors[i] == 0;
    }
    return nodes->size > 1 || nodes->vector_count > 1 ||
           (nodes->vector_count == 1 && team_max(system_team(system), has_zero) > 0);
}

static bool has_simpler_space(const System *system) {
    const Space *const space = system->space;
    return space != NULL ? space->element != ELEMENT_P1 && space->element != ELEMENT_Q1
                         : system->nodes.cell_size > 1;
}

Status amg_plan(Pool *pool, const System *system, AmgSettings *settings, Smooth *smooth,
                Error *error) {
    *smooth = (Smooth){0};
    TRY(team_check(system_team(system), error));
    if (is_nodal(system)) {
        smooth->nodes = system->nodes;
        setting_decide(&settings->cycle.smoother, SMOOTHER_BLOCK_GS);
        if (system->nodes.vector_count == 0) {
            TRY(nodes_with_translations(pool, system->matrix.rows, &smooth->nodes, error));
        }
    } else if (settings->use_space && has_simpler_space(system)) {
        if (system->nodes.cell_size > 1) {
            setting_decide(&settings->cycle.smoother, SMOOTHER_BLOCK_GS);
        }
    } else if (system->rhs != NULL) {
        TRY(examine_scalar(pool, system, settings, smooth, error));
    }
    decide_the_rest(smooth, settings);
    return CAIRN_OK;
}
