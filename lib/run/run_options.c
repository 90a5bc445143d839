#include "run/methods.h"
#include "run/options/thread_count.h"
#include "run/run.h"

#define FIELD(name) offsetof(RunOptions, name)

static const Setting method_settings[] = {
    {"pc", SETTING_TEXT, FIELD(pc), "auto", "the method, as in gmg:cycle=w,sweeps=2",
     "NAME[:KEY=VALUE,...]", 0, 0},
    {0},
};

static const Setting method_list_settings[] = {
    {"pc", SETTING_LIST, FIELD(pcs), NULL,
     "a method, as in gmg:cycle=w,sweeps=2; repeat it for each", "NAME[:KEY=VALUE,...]", 0, 0},
    {0},
};

static const Setting steering_settings[] = {
    {"x0", SETTING_TEXT, FIELD(x0), NULL,
     "start from this vector of the unknowns, such as the .mtx file of an earlier --out", "FILE", 0,
     0},
    {"monitor", SETTING_FLAG, FIELD(monitor), "no", "print each iteration's residual on stderr",
     NULL, 0, 0},
    {0},
};

static const Setting threads_settings[] = {
    {"threads", SETTING_INTEGER, FIELD(threads), "auto",
     "auto is 1 in a comparison, since hypre has none, and otherwise the cores, at most 8", "N", 1,
     MAX_THREADS},
    {0},
};

static const Setting timing_settings[] = {
    {"repeat", SETTING_INTEGER, FIELD(repeat), "auto",
     "report the median time of this many runs; more than 1 adds a warm-up. auto is 1 for a lone "
     "solve, and in a comparison repeats the short runs",
     "N", 1, 10000},
    {"solves", SETTING_INTEGER, FIELD(solves), "1",
     "right-hand sides for the one setup: the problem's, then seeded random ones", "N", 1, 100000},
    {"profile", SETTING_FLAG, FIELD(profile), "no",
     "show the time by level and phase, and the share of the memory bandwidth reached", NULL, 0, 0},
    {0},
};

static const Setting detail_settings[] = {
    {"history", SETTING_FLAG, FIELD(history), "no",
     "record the relative residual after each iteration", NULL, 0, 0},
    {"level-sizes", SETTING_FLAG, FIELD(level_sizes), "no",
     "record the unknowns and nonzeros of each level", NULL, 0, 0},
    {0},
};

static Status check_method_spec(const char *name, const char *value, Error *error) {
    (void)name;
    SCRATCH_POOL(scratch);
    const Method *method = NULL;
    void *settings = NULL;
    return method_parse(&scratch, method_table, value, &method, &settings, error);
}

const OptionSection method_section = {"Solver", method_settings, check_method_spec};
const OptionSection method_list_section = {"Solver", method_list_settings, check_method_spec};
const OptionSection krylov_section = {"Solver", krylov_settings, NULL};
const OptionSection steering_section = {"Solver", steering_settings, NULL};
const OptionSection threads_section = {"Solver", threads_settings, NULL};
const OptionSection timing_section = {"Solver", timing_settings, NULL};
const OptionSection detail_section = {"Output", detail_settings, NULL};

bool options_compare(const CairnOptions *options) {
    return options_have(options, &method_list_section);
}

Status options_thread_count(const CairnOptions *options, int *threads, Error *error) {
    SCRATCH_POOL(scratch);
    RunOptions given = {0};
    TRY(options_read(&scratch, options, threads_settings, &given, error));
    *threads = given.threads == SETTING_AUTO && options_compare(options) ? 1 : given.threads;
    return threads_resolve(threads, error);
}

/* The caller's method of a task that takes one. */
static Status read_own_method(Pool *pool, const CairnOptions *options, RunOptions *run_options,
                              Error *error) {
    const Attachments given = options_attachments(options);
    if (given.method_count == 0 || options_compare(options)) {
        return CAIRN_OK;
    }
    REQUIRE(given.method_count == 1, CAIRN_ERROR_INPUT, "only a comparison takes %d methods",
            given.method_count);
    CairnMethod *own = NULL;
    ALLOCATE(pool, own, 1);
    *own = *given.methods;
    REQUIRE(cairn_options_get(options, "pc") == NULL ||
                (own->pc == NULL && own->preconditioner == NULL),
            CAIRN_ERROR_INPUT, "--pc has no effect on %s, which is a method by itself", own->name);
    own->pc = own->pc != NULL ? own->pc : run_options->pc;
    run_options->own = own;
    run_options->pc = own->name;
    return CAIRN_OK;
}

Status run_options_read(Pool *pool, const CairnOptions *options, RunOptions *run_options,
                        Error *error) {
    *run_options = (RunOptions){0};
    TRY(options_read(pool, options, method_settings, run_options, error));
    TRY(options_read(pool, options, method_list_settings, run_options, error));
    TRY(options_read(pool, options, steering_settings, run_options, error));
    TRY(options_read(pool, options, timing_settings, run_options, error));
    TRY(options_read(pool, options, detail_settings, run_options, error));
    TRY(options_read(pool, options, krylov_settings, &run_options->krylov, error));
    TRY(read_own_method(pool, options, run_options, error));
    if (run_options->profile || !(options_compare(options) || options_are_in_race(options))) {
        setting_decide(&run_options->repeat, 1);
    }
    REQUIRE(run_options->krylov.rtol >= 1e-30 || run_options->krylov.atol > 0, CAIRN_ERROR_INPUT,
            "--rtol must be at least 1e-30, unless --atol is given");
    const int krylov = run_options->krylov.krylov;
    REQUIRE(cairn_options_get(options, "restart") == NULL || krylov == SETTING_AUTO ||
                krylov == KRYLOV_GMRES || krylov == KRYLOV_FGMRES,
            CAIRN_ERROR_INPUT, "--restart needs --krylov gmres or fgmres");
    return options_thread_count(options, &run_options->threads, error);
}

Status run_options_check(const CairnOptions *options, Error *error) {
    SCRATCH_POOL(scratch);
    RunOptions run_options;
    TRY(problem_options_check(options, error));
    return run_options_read(&scratch, options, &run_options, error);
}
