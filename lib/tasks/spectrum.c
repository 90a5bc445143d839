#include <cairn/tasks.h>

#include "core/threads.h"
#include "core/timer.h"
#include "krylov/spectrum.h"
#include "run/methods.h"
#include "run/records/record_options.h"
#include "run/run.h"
#include "system/bare/plain_form.h"
#include "tasks/solution_file.h"

#include <math.h>
#include <string.h>

static const Setting out_settings[] = {
    {"out", SETTING_TEXT, 0, NULL,
     "write the slowest error modes, one for each of the smallest eigenvalues: .vtu or .mtx",
     "FILE", 0, 0},
    {0},
};

static Status check_spectrum(const CairnOptions *options, Error *error) {
    SCRATCH_POOL(scratch);
    SpectrumOptions wanted = {0};
    TRY(run_options_check(options, error));
    TRY(options_read(&scratch, options, spectrum_settings, &wanted, error));
    REQUIRE(cairn_options_get(options, "out") == NULL || wanted.estimate == ESTIMATE_LANCZOS,
            CAIRN_ERROR_INPUT, "--out needs --estimate lanczos");
    return solution_file_check(options, NULL, error);
}

Status cairn_spectrum_options(CairnOptions **options, Error *error) {
    static const OptionSection spectrum_section = {"Eigenvalues", spectrum_settings, NULL};
    static const OptionSection out_section = {"Output", out_settings, NULL};
    static const OptionSection *const sections[] = {UNSEEDED_PROBLEM_SECTIONS,
                                                    &method_section,
                                                    &krylov_section,
                                                    &threads_section,
                                                    &spectrum_section,
                                                    &out_section,
                                                    NULL};
    static const OptionSet set = {sections, check_spectrum};
    return options_create(&set, options, error);
}

static Status record_spectrum(const Spectrum *spectrum, const Run *run, double seconds,
                              SpectrumEstimate estimate, json_t *record, Error *error) {
    static const char *const names[] = {
        [ESTIMATE_LANCZOS] = "lanczos", [ESTIMATE_CG] = "cg", [ESTIMATE_INVERSE] = "inverse"};
    double conditions[MAX_EIGENVALUES];
    for (int m = 0; m < spectrum->count; m++) {
        conditions[m] = spectrum->largest / spectrum->smallest[m];
    }
    return RECORD_SET(record, text_field("krylov", estimate == ESTIMATE_CG ? "cg" : NULL),
                      integer_field("iterations", spectrum->steps), real_field("solve_s", seconds),
                      real_field("total_s", run->setup_seconds + seconds),
                      real_field("lambda_min", spectrum->smallest[0]),
                      real_field("lambda_max", spectrum->largest),
                      real_field("condition", conditions[0]),
                      real_field("effective_condition", spectrum->count > 1 ? conditions[1] : NAN),
                      text_field("estimate", names[estimate]),
                      list_field("smallest_eigenvalues", spectrum->smallest, spectrum->count),
                      list_field("effective_conditions", conditions + 1, spectrum->count - 1));
}

static Status compute(Pool *pool, const System *system, const Preconditioner *preconditioner,
                      const SpectrumOptions *wanted, const KrylovOptions *krylov,
                      Spectrum *spectrum, Error *error) {
    /* The plain way has the message for a nonsymmetric matrix. */
    if (wanted->estimate != ESTIMATE_INVERSE || !system->symmetric) {
        return spectrum_compute(pool, system, preconditioner, wanted, krylov, spectrum, error);
    }
    REQUIRE(strcmp(preconditioner->name, "none") == 0, CAIRN_ERROR_INPUT,
            "--estimate inverse gives the eigenvalues of A itself, and so needs --pc none");
    const Setup setup = {.pool = pool, .system = system, .methods = method_table};
    Preconditioner direct;
    TRY(preconditioner_create(&setup, "cholmod", &direct, error));
    return spectrum_by_inverse(system, preconditioner, &direct, wanted, spectrum, error);
}

static Status find_spectrum(const CairnProblem *problem, const CairnOptions *options,
                            CairnRecords *records, Error *error) {
    SCRATCH_POOL(scratch);
    RunOptions run_options;
    SpectrumOptions wanted = {0};
    TRY(run_options_read(&scratch, options, &run_options, error));
    TRY(options_read(&scratch, options, spectrum_settings, &wanted, error));
    const bool from_cg = wanted.estimate == ESTIMATE_CG;
    const char *const stopping_option = options_first_given(options, krylov_settings);
    if (!from_cg && stopping_option != NULL) {
        options_notify(options, CAIRN_EVENT_NOTE, "--%s has no effect without --estimate cg",
                       stopping_option);
    }
    const System *const system = system_in_plain_form(&problem->system);
    REQUIRE(system_share(system).total > 0, CAIRN_ERROR_INPUT,
            "there are no unknowns, so no eigenvalues");
    USE_THREADS(run_options.threads);
    options_notify(options, CAIRN_EVENT_PROGRESS, "finding eigenvalues with %s", run_options.pc);

    TRY(solution_file_check(options, problem, error));
    if (cairn_options_get(options, "out") != NULL && wanted.estimate == ESTIMATE_LANCZOS) {
        ALLOCATE(&scratch, wanted.modes, (Offset)wanted.eigenvalues * system->matrix.rows);
    }
    Run run = {.spec = run_options.pc, .own = run_options.own};
    Spectrum spectrum = {0};
    TRY(run_setup((Setup){&scratch, .system = &problem->system}, &run, error));
    run.preconditioner.form = NULL; /* the system is in that form already */
    const double start = timer_now();
    if (run.is_set_up) {
        const Status status = compute(&scratch, system, &run.preconditioner, &wanted,
                                      &run_options.krylov, &spectrum, &run.failure);
        TRY(run_keep_failure(team_settle(system_team(system), status, &run.failure), &run, error));
    }
    const double seconds = team_max(system_team(system), timer_now() - start);
    run.result = (KrylovResult){.outcome = spectrum.outcome, .reason = spectrum.reason};
    json_t *record = NULL;
    TRY(run_record(&scratch, problem, &run_options, &run, &record, error));
    if (run.failure.status == CAIRN_OK) {
        TRY(record_spectrum(&spectrum, &run, seconds, wanted.estimate, record, error));
    }
    if (run.failure.status == CAIRN_OK && wanted.modes != NULL) {
        TRY(solution_file_write(options, problem, (Vectors){wanted.modes, spectrum.count, true},
                                error));
    }
    TRY(record_options(record, options, error));
    return records_append(records, record, error);
}

Status cairn_spectrum(const CairnProblem *problem, const CairnOptions *options,
                      CairnRecords *records, Error *error) {
    return team_settle(problem->ranks.team, find_spectrum(problem, options, records, error), error);
}
