#include "agglom/amg/matrix/scalar_levels.h"

#include "agglom/amg/matrix/candidate.h"
#include "agglom/amg/matrix/evolution.h"
#include "agglom/amg/matrix/least_energy.h"
#include "agglom/amg/matrix_traits.h"
#include "agglom/amg/smoothed_prolongation.h"
#include "agglom/partition/pairwise.h"
#include "agglom/partition/partition.h"

#include <math.h>

/* A level that keeps more of the unknowns than this is not worth having. */
static const double slowest_coarsening = 0.8;

/* In 3D, first-level aggregates smaller than this stay unsmoothed: the fill would cost more than
 * the iterations that it saves. */
static const double smallest_smoothed = 3.5;

/* Aggregates up to this size are pieces of lines that follow the anisotropy. Lowering the energy
 * would spread their functions across it, and so is kept for wider ones. */
static const double longest_line = 4.5;

enum { COARSE_CANDIDATE_SWEEPS = 2, ENERGY_STEPS = 4 };

Status amg_aggregate(Pool *pool, Hierarchy *hierarchy, const AmgSettings *settings, int depth,
                     const Csr *own, const Strength *strength, int width, Aggregates *aggregates,
                     Error *error) {
    if (settings->aggregates == AGGREGATES_GREEDY) {
        TRY(aggregate_greedily(pool, strength, depth < settings->aggressive ? 2 : 1, aggregates,
                               error));
    } else if (settings->aggregates == AGGREGATES_PAIRWISE) {
        TRY(aggregate_pairwise(pool, own, ilogb(settings->size), aggregates, error));
    } else {
        Graph graph;
        TRY(graph_from_matrix(pool, own, settings->threshold, &graph, error));
        TRY(partition_by_size(pool, &graph, settings->size, &(PartitionOptions){0}, aggregates,
                              error));
    }
    const System *const system = &hierarchy->coarsest;
    TRY(team_check(system_team(system), error));
    const double kept = team_sum(system_team(system), (double)width * aggregates->count) /
                        (double)system_share(system).total;
    hierarchy->stalled = kept == 0 || kept > slowest_coarsening;
    return CAIRN_OK;
}

/* With the row sums of the matrix itself. */
static Status symmetric_part(Pool *pool, const Csr *matrix, Csr *part, Error *error) {
    SCRATCH_POOL(scratch);
    Csr transpose;
    TRY(csr_transpose(&scratch, matrix, &transpose, error));
    TRY(csr_add(pool, matrix, 1, &transpose, part, error));
    for (Index i = 0; i < part->rows; i++) {
        double *const diagonal = csr_find(part, i, i);
        double excess = 0;
        for (Offset k = part->row_start[i]; k < part->row_start[i + 1]; k++) {
            excess += part->value[k] - 2 * csr_entry(matrix, i, part->column[k]);
        }
        if (diagonal != NULL) {
            *diagonal -= excess;
        }
    }
    return CAIRN_OK;
}

/* Smoothing a convective matrix gives coarse ones on which every sweep diverges. Only a stabilised
 * one gains from it, on the first level, by its symmetric part and under downwind sweeps. */
static Smoothing choose_smoothing(const System *system, const AmgSettings *settings, int depth,
                                  const MatrixTraits *traits) {
    if (!system->symmetric &&
        (traits->skew > CONVECTIVE_SKEW || settings->cycle.cycle == CYCLE_K)) {
        const bool is_stabilised =
            traits->positive > STABILISED_POSITIVE && settings->cycle.smoother == SMOOTHER_DOWNWIND;
        return depth == 0 && is_stabilised ? SMOOTHING_FILTERED : SMOOTHING_NONE;
    }
    return SMOOTHING_FILTERED;
}

/* The size of its aggregates tells how the first level is best smoothed. */
static void adjust_first_rule(const System *system, AmgSettings *settings,
                              const MatrixTraits *traits, const Aggregates *aggregates,
                              ProlongationRule *rule) {
    const double size =
        (double)system_share(system).total / team_sum(system_team(system), aggregates->count);
    const bool is_flat = traits->fills_quickly < 0.5 && traits->length < 10;
    if (settings->strength == STRENGTH_EVOLUTION && is_flat) {
        setting_decide(&settings->energy_steps, size > longest_line ? ENERGY_STEPS : 0);
    }
    if (settings->energy_steps > 0 && system->symmetric) {
        rule->smoothing = SMOOTHING_SCALED;
        rule->truncation = 0;
    } else if (!is_flat && size < smallest_smoothed) {
        rule->smoothing = SMOOTHING_NONE;
    }
}

static Status add_level(Hierarchy *hierarchy, AmgSettings *settings, int depth,
                        const double *candidate, Error *error) {
    const System *const system = &hierarchy->coarsest;
    const Index rows = system->matrix.rows;
    SCRATCH_POOL(scratch);
    Csr seen;
    Csr own = system->matrix;
    TRY(border_seen_matrix(&scratch, &system->matrix, system->border, &seen, error));
    if (candidate != NULL) {
        const Csr unscaled = seen;
        TRY(candidate_rescale(&scratch, &unscaled, candidate, &seen, error));
        own = seen;
        if (system->border != NULL) {
            TRY(candidate_rescale(&scratch, &system->matrix, candidate, &own, error));
        }
    }
    TRY(team_check(system_team(system), error));
    const MatrixTraits traits =
        depth == 0 || !system->symmetric ? matrix_traits(system, &seen) : (MatrixTraits){0};
    if (settings->aggregates == AGGREGATES_GREEDY) {
        /* High order in 2D fills as quickly, but has more positive entries and no slivers. */
        setting_decide(&settings->aggressive,
                       traits.fills_quickly > 0.5 &&
                           (traits.has_positive < 0.9 || traits.positive < 0.2 ||
                            traits.has_sliver > SLIVER_SHARE));
    }
    /* Wide aggregates take a longer step, and leave more small weights. */
    setting_decide_real(&settings->damping, settings->aggressive > 0 ? 0.85 : USUAL_DAMPING);
    setting_decide_real(&settings->truncation, settings->aggressive > 0 ? 0.15 : USUAL_TRUNCATION);
    Strength strength;
    ProlongationRule rule = {choose_smoothing(system, settings, depth, &traits), &strength,
                             settings->damping, settings->truncation};
    Csr couplings = seen;
    if (settings->aggregates == AGGREGATES_PAIRWISE && !system->symmetric) {
        TRY(rule.smoothing != SMOOTHING_NONE ? symmetric_part(&scratch, &seen, &couplings, error)
                                             : CAIRN_OK);
    } else if (settings->strength == STRENGTH_EVOLUTION) {
        TRY(evolved_couplings(&scratch, &seen, &couplings, error));
    }
    if (settings->aggregates == AGGREGATES_GREEDY || rule.smoothing == SMOOTHING_FILTERED) {
        TRY(strength_create(&scratch, &couplings, settings->threshold, &strength, error));
    }
    Aggregates aggregates;
    TRY(amg_aggregate(&scratch, hierarchy, settings, depth, &own, &strength, 1, &aggregates,
                      error));
    if (hierarchy->stalled) {
        return CAIRN_OK;
    }
    TRY(hierarchy_label(hierarchy, "aggregation", aggregates.label, 1, error));
    if (depth == 0) {
        adjust_first_rule(system, settings, &traits, &aggregates, &rule);
    }
    SCRATCH_POOL(prolongation_pool);
    SCRATCH_POOL(numbering_pool);
    Coarsening coarsening = {.prolongation_pool = &prolongation_pool};
    const Csr *const prolongation = &coarsening.prolongation;
    TRY(smoothed_coarsening(&prolongation_pool, &numbering_pool, system, &seen, &aggregates, &rule,
                            true, &coarsening, error));
    if (rule.smoothing == SMOOTHING_SCALED) {
        TRY(prolongation_lower_energy(&seen, rows, settings->energy_steps, prolongation, error));
    }
    for (Index i = 0; candidate != NULL && i < prolongation->rows; i++) {
        for (Offset k = prolongation->row_start[i]; k < prolongation->row_start[i + 1]; k++) {
            prolongation->value[k] *= candidate[i];
        }
    }
    pool_release(&scratch);
    return hierarchy_add(hierarchy, &coarsening, error);
}

/* What the finer level's candidate has left of the scaling shows here. */
static Status relax_constants(Pool *pool, const System *system, const double **candidate,
                              Error *error) {
    SCRATCH_POOL(scratch);
    Csr seen;
    double *values = NULL;
    TRY(border_seen_matrix(&scratch, &system->matrix, system->border, &seen, error));
    ALLOCATE(pool, values, seen.rows);
    for (Index i = 0; i < seen.rows; i++) {
        values[i] = 1;
    }
    TRY(team_check(system_team(system), error));
    candidate_relax(system, &seen, COARSE_CANDIDATE_SWEEPS, values);
    *candidate = values;
    return CAIRN_OK;
}

Status scalar_levels_add(Hierarchy *hierarchy, AmgSettings *settings, const double *candidate,
                         Error *error) {
    for (int depth = 0; hierarchy_wants_more(hierarchy) && !hierarchy->stalled; depth++) {
        SCRATCH_POOL(scratch);
        const double *own = depth == 0 ? candidate : NULL;
        if (depth > 0 && settings->candidate == CANDIDATE_RELAXED) {
            TRY(relax_constants(&scratch, &hierarchy->coarsest, &own, error));
        }
        TRY(add_level(hierarchy, settings, depth, own, error));
    }
    return CAIRN_OK;
}
