/* The fields of a run's record. All are always there, so that any two records have one layout. */
#include "run/run.h"

#include "parallel/seen_solution.h"
#include "run/field_energy.h"
#include "run/fluxes.h"

#include <math.h>

Status problem_record(Pool *pool, const CairnProblem *problem, json_t **record, Error *error) {
    const System *const system = &problem->system;
    const bool on_mesh = system->space != NULL;
    const bool agglomerated = on_mesh && system->space->problem->agglomerates != NULL;
    TRY(record_create(pool, record, error));
    return RECORD_SET(
        *record, text_field("problem", problem->name),
        text_field("space", on_mesh ? element_name(system->space->element) : NULL),
        count_field("refine", on_mesh, problem->refinements),
        count_field("agglomerates", agglomerated,
                    system_size(system).unknowns / system->block_size),
        real_field("agglomerate_s", agglomerated ? problem->agglomerate_seconds : NAN),
        integer_field("unknowns", system_size(system).unknowns),
        integer_field("nonzeros", system_size(system).nonzeros));
}

static const char *status_of(const Run *run) {
    static const char *const outcomes[] = {
        [OUTCOME_CONVERGED] = "converged",           [OUTCOME_LIMITED] = "limited",
        [OUTCOME_MAX_ITERATIONS] = "max_iterations", [OUTCOME_STOPPED] = "stopped",
        [OUTCOME_BREAKDOWN] = "breakdown",           [OUTCOME_NOT_SPD] = "not_spd"};
    switch (run->failure.status) {
    case CAIRN_OK:
        return outcomes[run->result.outcome];
    case CAIRN_ERROR_NOT_SPD:
        return outcomes[OUTCOME_NOT_SPD];
    case CAIRN_ERROR_INAPPLICABLE:
        return "skipped";
    default:
        return "failed";
    }
}

static Status record_method(const Run *run, json_t *record, Error *error) {
    SCRATCH_POOL(scratch);
    TextList names;
    TRY(text_split(&scratch, KRYLOV_NAMES, '|', &names, error));
    const char *const krylov = run->has_iterated ? names.items[run->result.method] : NULL;
    return RECORD_SET(
        record, text_field("pc", run->preconditioner.name),
        text_field("settings", run->preconditioner.settings), text_field("requested", run->spec),
        text_field("krylov", krylov), text_field("switched_from", run->switched_from),
        count_field("switched_after", run->switched_from != NULL, run->switched_after));
}

static Field measured_field(const char *name, bool is_known, double value) {
    return real_field(name, is_known ? value : NAN);
}

static Status record_result(const Run *run, json_t *record, Error *error) {
    const KrylovResult *const result = &run->result;
    const bool known = run->has_iterated;
    const char *const reason =
        run->failure.status != CAIRN_OK ? run->failure.message : result->reason;
    return RECORD_SET(
        record, text_field("status", status_of(run)), text_field("reason", reason),
        count_field("iterations", known, result->iterations),
        count_field("solves", known, run->solves),
        count_field("all_iterations", known, run->all_iterations),
        measured_field("factor", known, result->factor),
        measured_field("last_ratio", known && result->iterations > 0, result->last_ratio),
        measured_field("residual", known, result->residual),
        measured_field("backward_error", known, result->backward_error),
        measured_field("energy", known, result->energy), null_field("field_energy"),
        measured_field("imbalance", known && result->imbalance > 0, result->imbalance),
        null_field("l2_error"), null_field("h1_error"), null_field("jump_error"),
        null_field("fluxes"), null_field("flux_error"), null_field("effective_conductivity"));
}

static Status record_hierarchy(const Run *run, json_t *record, Error *error) {
    const Preconditioner *const built = &run->preconditioner;
    const bool known = run->is_set_up;
    double unknowns = 0;
    double nonzeros = 0;
    double w_nonzeros = 0;
    for (int level = 0; level < built->level_count; level++) {
        unknowns += (double)built->levels[level].unknowns;
        nonzeros += (double)built->levels[level].nonzeros;
        w_nonzeros += ldexp((double)built->levels[level].nonzeros, level);
    }
    return RECORD_SET(
        record, count_field("levels", known, built->level_count),
        measured_field("operator_complexity", known, nonzeros / (double)built->levels[0].nonzeros),
        measured_field("grid_complexity", known, unknowns / (double)built->levels[0].unknowns),
        measured_field("w_complexity", known, w_nonzeros / (double)built->levels[0].nonzeros),
        measured_field("setup_complexity", known && built->setup_complexity > 0,
                       built->setup_complexity),
        count_field("memory_bytes", known, (int64_t)run->memory_bytes));
}

static Status record_times(const CairnProblem *problem, const RunOptions *options, const Run *run,
                           json_t *record, Error *error) {
    const bool known = run->has_iterated;
    const double total = run->setup_seconds + run->solve_seconds;
    return RECORD_SET(record, real_field("assemble_s", problem->assemble_seconds),
                      measured_field("setup_s", run->is_set_up, run->setup_seconds),
                      measured_field("solve_s", known, run->solve_seconds),
                      measured_field("total_s", known, total), count_field("repeat", known, 1),
                      measured_field("total_min_s", known, total),
                      measured_field("total_max_s", known, total),
                      integer_field("threads", options->threads));
}

static Status record_ranks(const Team *team, const Run *run, json_t *record, Error *error) {
    const bool known = team != NULL && run->has_iterated && !run->preconditioner.sends_uncounted;
    return RECORD_SET(record, integer_field("ranks", team != NULL ? team->count : 1),
                      flag_field("gathered", run->is_set_up && run->preconditioner.is_gathered),
                      count_field("sent_bytes", known, run->sent_bytes),
                      count_field("sent_messages", known, run->sent_messages));
}

static Status record_details(const RunOptions *options, const Run *run, json_t *record,
                             Error *error) {
    if (options->history) {
        TRY(RECORD_SET(record, list_field("history", run->result.history,
                                          run->has_iterated ? run->result.iterations + 1 : 0)));
    }
    if (!options->level_sizes) {
        return CAIRN_OK;
    }
    const int count = run->is_set_up ? run->preconditioner.level_count : 0;
    int64_t unknowns[MAX_LEVELS];
    int64_t nonzeros[MAX_LEVELS];
    for (int level = 0; level < count; level++) {
        unknowns[level] = run->preconditioner.levels[level].unknowns;
        nonzeros[level] = run->preconditioner.levels[level].nonzeros;
    }
    return RECORD_SET(record, integer_list_field("level_unknowns", unknowns, count),
                      integer_list_field("level_nonzeros", nonzeros, count));
}

Status run_record(Pool *pool, const CairnProblem *problem, const RunOptions *options,
                  const Run *run, json_t **record, Error *error) {
    TRY(problem_record(pool, problem, record, error));
    TRY(record_method(run, *record, error));
    TRY(record_result(run, *record, error));
    TRY(record_hierarchy(run, *record, error));
    TRY(record_times(problem, options, run, *record, error));
    TRY(record_ranks(system_team(&problem->system), run, *record, error));
    TRY(RECORD_SET(*record, null_field("lambda_min"), null_field("lambda_max"),
                   null_field("condition"), null_field("effective_condition")));
    return record_details(options, run, *record, error);
}

Status run_record_errors(const CairnProblem *problem, const double *x, bool has_answer,
                         json_t *record, Error *error) {
    const System *const system = &problem->system;
    if (system->space == NULL) {
        return CAIRN_OK;
    }
    SCRATCH_POOL(scratch);
    double energy = 0;
    TRY(field_energy(system, x, &energy, error));
    TRY(RECORD_SET(record, real_field("field_energy", energy)));
    /* They balance for any x, so those of a failed solve would look like an answer. */
    if (has_answer) {
        Fluxes fluxes;
        TRY(fluxes_find(&scratch, system, x, energy, &fluxes, error));
        TRY(RECORD_SET(record, totals_field("fluxes", fluxes.names, fluxes.values),
                       real_field("flux_error", fluxes.error),
                       real_field("effective_conductivity", fluxes.conductivity)));
    }
    if (!problem_has_exact(system->space->problem)) {
        return CAIRN_OK;
    }
    SeenSolution solution;
    ErrorNorms norms;
    TRY(seen_solution_create(&scratch, system, x, &solution, error));
    TRY(solution_errors(&solution, &norms, error));
    const bool has_jumps = element_is_discontinuous(system->space->element);
    return RECORD_SET(record, real_field("l2_error", norms.l2), real_field("h1_error", norms.h1),
                      measured_field("jump_error", has_jumps, norms.jump));
}
