/* A property of the problem is blamed only if the method is slow, the slowest error lives where the
 * property is, and, where it can be taken away, the method is then much faster. A part of the
 * method is blamed for whatever remains. */
#include "tasks/explain/causes.h"

#include "fem/problem/jumps.h"
#include "geometric/resolved_levels.h"
#include "report/escape.h"
#include "tasks/explain/evidence.h"

#include <string.h>

const char *const cause_names[CAUSE_COUNT] = {
    [CAUSE_PENALTY] = "penalty",
    [CAUSE_JUMPS] = "jumps",
    [CAUSE_ANISOTROPY] = "anisotropy",
    [CAUSE_BAD_CELLS] = "bad_cells",
    [CAUSE_INDEFINITE] = "indefinite",
    [CAUSE_CONVECTION] = "convection",
    [CAUSE_ISOLATED] = "isolated_eigenvalues",
    [CAUSE_ONE_LEVEL] = "one_level",
    [CAUSE_COARSE_SOLVER] = "coarse_solver",
    [CAUSE_SMOOTHER] = "smoother",
    [CAUSE_COARSE_SPACE] = "coarse_space",
    [CAUSE_CYCLE] = "cycle",
    [CAUSE_STOPPED] = "stopped",
};

/* From the first pace on, a level at fault is looked into; from the second, the whole problem. From
 * the last a cause must be found, or from the third if a level all but stalls. */
static const double hindered_pace = 15;
static const double notable_pace = 20;
static const double stalled_pace = 25;
static const double slow_pace = 40;

/* The gain of a control experiment that confirms a suspect, and one that a gap points to already.
 */
static const double telling_gain = 1.7;
static const double gain_with_gap = 1.3;

static const double glaring_thinness = 20;
static const double faulty_factor = 0.7;
static const double stalling_factor = 0.9;
static const double rough_error = 0.2; /* e'Ae / e'De of an error that a smoother should remove */

typedef struct {
    const Examination *seen;
    Causes *causes;
    Evidence evidence;
    Progress progress; /* once the suspects so far are taken away */
    Easing easing;
    int worst; /* the level with the largest factor if that is at fault, or NO_INDEX */
} Inquiry;

int causes_count(const Causes *causes) {
    int count = 0;
    for (int kind = 0; kind < CAUSE_COUNT; kind++) {
        count += causes_include(causes, kind);
    }
    return count;
}

static bool is_where_error_lives(Sign sign) {
    return sign.error_share >= 0.5;
}

static bool is_notable(const Inquiry *inquiry) {
    return inquiry->progress.pace >= notable_pace;
}

static bool is_hindered(const Inquiry *inquiry) {
    return is_notable(inquiry) ||
           (inquiry->progress.pace >= hindered_pace && inquiry->worst != NO_INDEX);
}

static bool has_stalling_level(const Inquiry *inquiry) {
    return inquiry->worst != NO_INDEX &&
           inquiry->seen->levels.factors[inquiry->worst] >= stalling_factor;
}

static bool is_multilevel(const Examination *seen) {
    return seen->levels.count > 1;
}

/* A method that `auto` gave up is slow, whatever the next one made of it. */
static Progress progress_of_solve(const Examination *seen) {
    const CairnRecord *const record = seen->record;
    const bool is_solved = cairn_record_solved(record);
    const bool is_broken =
        !is_solved && strcmp(cairn_record_text(record, "status"), "max_iterations") != 0;
    if (cairn_record_text(record, "switched_from") != NULL) {
        const int iterations = (int)cairn_record_integer(record, "switched_after");
        return (Progress){.iterations = iterations, .pace = 2 * MAX(iterations, slow_pace)};
    }
    return progress_of(is_solved, is_broken, (int)cairn_record_integer(record, "iterations"),
                       cairn_record_real(record, "factor"),
                       seen->whole.largest / seen->whole.smallest, &seen->krylov);
}

/* Ends a sentence with the outcome of a control experiment. */
static Status write_control(Text *text, Progress before, Progress after, Error *error) {
    if (!after.is_solved) {
        return text_append(text, error, "the method gains eight digits in about %.0f iterations.",
                           after.pace);
    }
    WRITE(text, "the method takes %d iterations", after.iterations);
    if (before.is_broken) {
        return text_append(text, error, ".");
    }
    return text_append(text, error, ", not %s%d.", before.is_solved ? "" : "more than ",
                       before.iterations);
}

/* Goes on from the eased problem if that is telling. */
static Status try_control(Inquiry *inquiry, Easing easing, double gain, bool *is_telling,
                          double *trace, Error *error) {
    const Examination *const seen = inquiry->seen;
    KrylovOptions options = seen->krylov;
    options.max_iterations = MAX(inquiry->progress.iterations, 2 * (int)slow_pace);
    Progress eased;
    const bool changes_form = easing.has_safe_penalty && is_baumann_oden(seen->system->space);
    const Run run = changes_form ? (Run){.spec = "gmg"} : (Run){seen->spec, .own = seen->own};
    TRY(control_run(seen->system->space, easing, run, options, &eased, trace, error));
    *is_telling =
        eased.iterations > 0 && isfinite(eased.pace) && inquiry->progress.pace >= gain * eased.pace;
    if (*is_telling) {
        inquiry->progress = eased;
        inquiry->easing = easing;
    }
    return CAIRN_OK;
}

static Status blame_penalty(Inquiry *inquiry, Error *error) {
    const System *const system = inquiry->seen->system;
    const Progress before = inquiry->progress;
    bool is_telling = false;
    double trace = 0;
    if (is_hindered(inquiry) && has_given_penalty(system->space)) {
        TRY(try_control(inquiry, (Easing){.has_safe_penalty = true}, telling_gain, &is_telling,
                        &trace, error));
    }
    if (!is_telling) {
        return CAIRN_OK;
    }
    Text *const text = &inquiry->causes->sentences[CAUSE_PENALTY];
    const double ratio = matrix_trace(&system->matrix) / trace;
    if (is_baumann_oden(system->space)) {
        return text_append(text, error,
                           "The Baumann-Oden form has no penalty, and so hardly holds the jumps of "
                           "u. With --form sipg, gmg takes %d iterations.",
                           inquiry->progress.iterations);
    }
    if (before.is_broken || ratio < 1) {
        WRITE(text, "The penalty is too small to keep the form safely positive definite");
    } else {
        WRITE(text,
              "The penalty is too large: it makes the diagonal %.3g times what is safe, and "
              "the smoother then hardly moves continuous errors",
              ratio);
    }
    WRITE(text, ". With %s, ",
          system->space->cuts != NULL ? "--edge-terms lifted" : "--penalty auto");
    return write_control(text, before, inquiry->progress, error);
}

/* The first level whose mesh does not resolve kappa, or NO_INDEX. */
static Status find_unresolved(const Examination *seen, int *unresolved, Error *error) {
    int steps = 0;
    TRY(resolved_coarsenings(seen->system, &steps, error));
    *unresolved = NO_INDEX;
    for (int level = 0; level < seen->levels.smoothed && *unresolved == NO_INDEX; level++) {
        const char *const how = seen->levels.views[level].coarsening;
        if (how != NULL && (strcmp(how, "mesh") == 0 || strcmp(how, "lattice") == 0) &&
            steps-- == 0) {
            *unresolved = level + 1;
        }
    }
    return CAIRN_OK;
}

static Status write_jumps(const Inquiry *inquiry, int unresolved, Text *text, Error *error) {
    WRITE(text, "Kappa jumps, over a range of %.3g to 1",
          inquiry->seen->place.greatest_kappa / inquiry->seen->place.least_kappa);
    if (unresolved != NO_INDEX) {
        WRITE(text, ", and from level %d on the coarse meshes do not resolve the jumps",
              unresolved);
    } else if (inquiry->worst != NO_INDEX && inquiry->worst < inquiry->seen->levels.smoothed) {
        WRITE(text, ", and the coarse space below level %d does not follow the jumps",
              inquiry->worst);
    }
    return text_append(text, error, ". With a constant kappa, ");
}

/* One experiment takes jumps and anisotropy away together. If there are both, a gap in the spectrum
 * speaks for jumps, since anisotropy leaves none. */
static Status blame_kappa(Inquiry *inquiry, Error *error) {
    const Evidence *const evidence = &inquiry->evidence;
    const ErrorPlace *const place = &inquiry->seen->place;
    const Progress before = inquiry->progress;
    const bool has_jumps = is_jump(place->least_kappa, place->greatest_kappa, JUMP_RATIO);
    const bool is_anisotropic = is_where_error_lives(evidence->anisotropy);
    const bool has_gap = has_jumps && inquiry->seen->whole.isolated > 0;
    bool is_telling = false;
    if (has_gap || (has_jumps && is_notable(inquiry)) || (is_anisotropic && is_hindered(inquiry))) {
        Easing easing = inquiry->easing;
        easing.kappa = sqrt(place->least_kappa) * sqrt(place->greatest_kappa);
        TRY(try_control(inquiry, easing, has_gap ? gain_with_gap : telling_gain, &is_telling,
                        &(double){0}, error));
    }
    if (!is_telling) {
        return CAIRN_OK;
    }
    int unresolved = NO_INDEX;
    TRY(find_unresolved(inquiry->seen, &unresolved, error));
    const bool is_unresolved = unresolved != NO_INDEX && inquiry->worst + 1 >= unresolved;
    if (has_jumps && (!is_anisotropic || has_gap || is_unresolved)) {
        Text *const text = &inquiry->causes->sentences[CAUSE_JUMPS];
        TRY(write_jumps(inquiry, unresolved, text, error));
        TRY(write_control(text, before, inquiry->progress, error));
    }
    if (is_anisotropic && !has_gap) {
        Text *const text = &inquiry->causes->sentences[CAUSE_ANISOTROPY];
        WRITE(
            text,
            "Kappa is anisotropic, by %.3g to 1 where %.0f%% of the slowest error lives, so errors "
            "are smoothed in the strong direction only. With a constant scalar kappa, ",
            evidence->anisotropy.ratio, 100 * evidence->anisotropy.error_share);
        TRY(write_control(text, before, inquiry->progress, error));
    }
    return CAIRN_OK;
}

/* Whether a smoother and the coarse space below it fail together, as far as that can be seen. */
static bool fails_on_a_level(const Inquiry *inquiry) {
    const LevelFactors *const levels = &inquiry->seen->levels;
    return levels->smoothed > 0 ? inquiry->worst != NO_INDEX && inquiry->worst < levels->smoothed
                                : is_multilevel(inquiry->seen) && inquiry->causes->is_slow;
}

static Status blame_cells(const Inquiry *inquiry, Error *error) {
    const Sign thin = inquiry->evidence.thinness;
    const bool is_suspect =
        thin.ratio >= glaring_thinness ? is_hindered(inquiry) : is_notable(inquiry);
    if (!is_suspect || !fails_on_a_level(inquiry) || !is_where_error_lives(thin)) {
        return CAIRN_OK;
    }
    return text_append(
        &inquiry->causes->sentences[CAUSE_BAD_CELLS], error,
        "Bad cells, thin or stretched with an aspect ratio of about %.3g, touch %.3g%% of the "
        "unknowns and hold %.0f%% of the slowest error.",
        thin.ratio, 100 * thin.unknown_share, 100 * thin.error_share);
}

/* A bare matrix allows no experiment, so its signs count only if the method is plainly slow. */
static Status blame_rows(const Inquiry *inquiry, Error *error) {
    const Evidence *const evidence = &inquiry->evidence;
    const System *const system = inquiry->seen->system;
    Text *const sentences = inquiry->causes->sentences;
    if (is_where_error_lives(evidence->skew)) {
        return text_append(&sentences[CAUSE_CONVECTION], error,
                           "The matrix is far from symmetric, as under strong convection: where "
                           "%.0f%% of the slowest error lives, the skew part of the couplings is "
                           "%.2g times their symmetric part.",
                           100 * evidence->skew.error_share, evidence->skew.ratio);
    }
    if (system->nodes.size > 1 || system->nodes.cell_size > 0) {
        return CAIRN_OK; /* the other signs are usual within a node or a cell */
    }
    if (evidence->jump.error_share >= 0.1) {
        return text_append(&sentences[CAUSE_JUMPS], error,
                           "The coefficient jumps: %.0f%% of the slowest error lies on rows whose "
                           "diagonal entry is about %.2g times that of a neighbour.",
                           100 * evidence->jump.error_share, evidence->jump.ratio);
    }
    if (is_where_error_lives(evidence->wrong_sign) && fails_on_a_level(inquiry)) {
        const bool is_local = evidence->wrong_sign.unknown_share < 0.1;
        return text_append(
            &sentences[is_local ? CAUSE_BAD_CELLS : CAUSE_ANISOTROPY], error,
            "Large positive couplings, as %s give, are in %.3g%% of the rows, and "
            "those hold %.0f%% of the slowest error.",
            is_local ? "badly shaped cells" : "anisotropy across the mesh or stretched cells",
            100 * evidence->wrong_sign.unknown_share, 100 * evidence->wrong_sign.error_share);
    }
    if (is_where_error_lives(evidence->anisotropy) && fails_on_a_level(inquiry)) {
        WRITE(&sentences[CAUSE_ANISOTROPY],
              "The matrix is anisotropic: where %.0f%% of the slowest error lives, two couplings "
              "of a row are about %.3g times as strong as the next.",
              100 * evidence->anisotropy.error_share, evidence->anisotropy.ratio);
    }
    return CAIRN_OK;
}

static bool is_indefinite(const Examination *seen) {
    return seen->mode != NULL && seen->system->symmetric && seen->place.roughness < -1e-12;
}

static Status blame_spectrum(const Inquiry *inquiry, Error *error) {
    const Examination *const seen = inquiry->seen;
    const Contraction *const whole = &seen->whole;
    Text *const sentences = inquiry->causes->sentences;
    if (is_indefinite(seen) && !causes_include(inquiry->causes, CAUSE_PENALTY)) {
        WRITE(&sentences[CAUSE_INDEFINITE],
              "The matrix is indefinite: the slowest error has a negative energy, %.2g times its "
              "part on the diagonal.",
              seen->place.roughness);
    }
    /* A large penalty sets a whole space of functions apart, and not a few. */
    if (whole->isolated > 0 && !causes_include(inquiry->causes, CAUSE_PENALTY)) {
        Text *const text = &sentences[CAUSE_ISOLATED];
        if (whole->isolated == 1) {
            WRITE(text, "An isolated small eigenvalue of BA, %.2g, lies", whole->smallest);
        } else {
            WRITE(text, "At least %d isolated small eigenvalues of BA, from %.2g up, lie",
                  whole->isolated, whole->smallest);
        }
        WRITE(text,
              " far below the rest, which spans %.2g to %.2g. Such a value costs a Krylov method a "
              "few iterations, and stalls a plain one.",
              whole->rest, whole->largest);
    }
    return CAIRN_OK;
}

static Status write_factor(Text *text, double factor, Error *error) {
    return factor > 0.999 && factor < 1.001 ? text_append(text, error, "nearly 1")
                                            : text_append(text, error, "%.3g", factor);
}

static Status blame_smoothed_level(const Inquiry *inquiry, Error *error) {
    const Examination *const seen = inquiry->seen;
    const int level = inquiry->worst;
    const double factor = seen->levels.factors[level];
    const bool diverges = factor > 1.05;
    const bool is_rough = level == 0 && seen->place.roughness >= rough_error;
    Text *const text =
        &inquiry->causes->sentences[diverges || is_rough ? CAUSE_SMOOTHER : CAUSE_COARSE_SPACE];
    if (diverges) {
        WRITE(text, "The smoother or the coarse correction of level %d amplifies errors", level);
    } else if (is_rough) {
        WRITE(text, "The smoother leaves a rough error (e'Ae is %.2g of e'De)",
              seen->place.roughness);
    } else {
        WRITE(text, "The coarse space below level %d lacks a smooth error (e'Ae is %.2g of e'De)",
              level, seen->place.roughness);
    }
    WRITE(text, ": even with an exact solve below it, the level has a factor of ");
    TRY(write_factor(text, factor, error));
    const bool lacks_hints = seen->system->space == NULL && !diverges && !is_rough;
    return text_append(text, error, ".%s",
                       lacks_hints ? " If more than constants have little energy, see --near-null, "
                                     "--coordinates and --block-size."
                                   : "");
}

static Status blame_whole(const Inquiry *inquiry, Error *error) {
    const Examination *const seen = inquiry->seen;
    const LevelFactors *const levels = &seen->levels;
    const double condition = seen->whole.largest / seen->whole.smallest;
    Text *const sentences = inquiry->causes->sentences;
    Text *text = &sentences[CAUSE_COARSE_SPACE];
    if (!is_multilevel(seen)) {
        text = &sentences[CAUSE_ONE_LEVEL];
        WRITE(text, "The method has one level, and so no coarse space for smooth errors");
    } else if (levels->smoothed > 0) {
        text = &sentences[CAUSE_CYCLE];
        WRITE(text, "No level alone has a factor above %.2f, but the losses of %d levels add up",
              levels->factors[level_factors_worst(levels)], levels->count);
    } else if (seen->place.roughness >= rough_error) {
        text = &sentences[CAUSE_SMOOTHER];
        WRITE(text, "The smoother leaves a rough error (e'Ae is %.2g of e'De)",
              seen->place.roughness);
    } else {
        WRITE(text, "The coarse spaces lack a smooth error (e'Ae is %.2g of e'De)",
              seen->place.roughness);
    }
    if (condition > 0) {
        return text_append(text, error, ": BA has a condition number of at least %.3g.", condition);
    }
    WRITE(text, ": a plain iteration has a factor of ");
    TRY(write_factor(text, seen->whole.factor, error));
    return text_append(text, error, ".");
}

static Status blame_method(const Inquiry *inquiry, Error *error) {
    const LevelFactors *const levels = &inquiry->seen->levels;
    const Contraction *const whole = &inquiry->seen->whole;
    /* The worst level alone would give a condition number of 1 / (1 - factor). */
    if (inquiry->worst == NO_INDEX ||
        (!has_stalling_level(inquiry) &&
         (1 - levels->factors[inquiry->worst]) * whole->largest > 3 * whole->smallest)) {
        return blame_whole(inquiry, error);
    }
    if (inquiry->worst < levels->smoothed) {
        return blame_smoothed_level(inquiry, error);
    }
    Text *const text = &inquiry->causes->sentences[CAUSE_COARSE_SOLVER];
    WRITE(text, "The coarsest level is not solved: on its %lld unknowns, %s has a factor of ",
          (long long)levels->views[inquiry->worst].size.unknowns,
          levels->views[inquiry->worst].solver);
    TRY(write_factor(text, levels->factors[inquiry->worst], error));
    return text_append(text, error, ".");
}

static Status blame_problem(Inquiry *inquiry, Error *error) {
    const Examination *const seen = inquiry->seen;
    if (seen->system->space != NULL) {
        TRY(blame_penalty(inquiry, error));
    }
    if (seen->mode == NULL || is_indefinite(seen) ||
        !(is_hindered(inquiry) || seen->whole.isolated > 0)) {
        return CAIRN_OK;
    }
    TRY(evidence_gather(&seen->place, &inquiry->evidence, error));
    if (seen->system->space == NULL) {
        return inquiry->causes->is_slow ? blame_rows(inquiry, error) : CAIRN_OK;
    }
    TRY(blame_kappa(inquiry, error));
    return blame_cells(inquiry, error);
}

/* Those whose factor is about as near to 1 as the worst. */
static void mark_levels(const Inquiry *inquiry) {
    const LevelFactors *const levels = &inquiry->seen->levels;
    const double least = MIN(stalling_factor, 1 - 1.5 * (1 - levels->factors[inquiry->worst]));
    for (int level = 0; level <= levels->smoothed; level++) {
        inquiry->causes->is_at_fault[level] = levels->factors[level] >= MAX(least, faulty_factor);
    }
}

Status causes_find(Pool *pool, const Examination *examination, Causes *causes, Error *error) {
    const LevelFactors *const levels = &examination->levels;
    Inquiry inquiry = {examination, causes, .progress = progress_of_solve(examination),
                       .worst = level_factors_worst(levels)};
    if (inquiry.worst != NO_INDEX && levels->factors[inquiry.worst] < faulty_factor) {
        inquiry.worst = NO_INDEX;
    }
    *causes = (Causes){.is_slow = inquiry.progress.pace >=
                                  (has_stalling_level(&inquiry) ? stalled_pace : slow_pace)};
    for (int kind = 0; kind < CAUSE_COUNT; kind++) {
        causes->sentences[kind].pool = pool;
    }
    TRY(blame_problem(&inquiry, error));
    TRY(blame_spectrum(&inquiry, error));
    /* A method that lacks coarse levels, or their solve, is slow whatever else is found. */
    const bool is_cut_short = !is_multilevel(examination) || inquiry.worst == levels->smoothed;
    const bool has_broken_unseen = inquiry.progress.is_broken && inquiry.worst == NO_INDEX;
    if (causes->is_slow && !has_broken_unseen && examination->mode != NULL &&
        !is_indefinite(examination) && (is_cut_short || causes_count(causes) == 0)) {
        TRY(blame_method(&inquiry, error));
    }
    if (causes_count(causes) > 0 && inquiry.worst != NO_INDEX &&
        !causes_include(causes, CAUSE_CYCLE)) {
        mark_levels(&inquiry);
    }
    if (causes_count(causes) == 0 && !cairn_record_solved(examination->record)) {
        WRITE(&causes->sentences[CAUSE_STOPPED], "The method did not solve the problem: %s.",
              cairn_record_text(examination->record, "reason"));
    }
    return CAIRN_OK;
}
