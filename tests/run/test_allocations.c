/* Each allocation of a pool or a record fails in turn. The linker sends the library's calls here.
 */
#include "support/task_calls.h"

#include "core/text.h"

#include <errno.h>
#include <jansson.h>
#include <math.h>
#include <omp.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

/* The sanitizers make a run five times as slow, so that build takes every seventh allocation. */
#ifdef __SANITIZE_ADDRESS__
enum { STRIDE = 7 };
#else
enum { STRIDE = 1 };
#endif

enum { MOST_LIVE = 1 << 16 };

static struct {
    bool is_watching;
    long made;
    long failing; /* the one that fails, from 1; 0 for none */
    int live_count;
    const void *live[MOST_LIVE];
} watch;

static bool is_next_to_fail(void) {
    return watch.is_watching && ++watch.made == watch.failing;
}

static void *remember(void *block) {
    if (watch.is_watching && watch.live_count < MOST_LIVE) {
        watch.live[watch.live_count++] = block;
    }
    return block;
}

static void forget(const void *block) {
    for (int i = watch.live_count - 1; i >= 0; i--) {
        if (watch.live[i] == block) {
            watch.live[i] = watch.live[--watch.live_count];
            return;
        }
    }
}

/* Declares real_NAME and wrap_NAME, under the names that the linker's --wrap expects. */
#define WRAPPED(name)                                                                              \
    __typeof__(name) real_##name __asm__("__real_" #name), wrap_##name __asm__("__wrap_" #name)

WRAPPED(posix_memalign);
WRAPPED(free);
WRAPPED(mmap);
WRAPPED(munmap);
WRAPPED(json_loadb);

int wrap_posix_memalign(void **block, size_t alignment, size_t size) {
    if (is_next_to_fail() || real_posix_memalign(block, alignment, size) != 0) {
        return ENOMEM;
    }
    remember(*block);
    return 0;
}

void wrap_free(void *block) {
    forget(block);
    real_free(block);
}

void *wrap_mmap(void *place, size_t size, int protection, int flags, int file, off_t offset) {
    return is_next_to_fail() ? MAP_FAILED /* NOLINT(performance-no-int-to-ptr) */
                             : remember(real_mmap(place, size, protection, flags, file, offset));
}

int wrap_munmap(void *place, size_t size) {
    forget(place);
    return real_munmap(place, size);
}

/* The parser of Jansson 2.14 overruns its buffer if that cannot grow, so it fails as a whole. */
json_t *wrap_json_loadb(const char *text, size_t size, size_t flags, json_error_t *fault) {
    if (is_next_to_fail()) {
        *fault = (json_error_t){0};
        return NULL;
    }
    const long made = watch.made;
    watch.made = MAX(made, watch.failing);
    json_t *const value = real_json_loadb(text, size, flags, fault);
    watch.made = made;
    return value;
}

static void *allocate_for_json(size_t size) {
    if (is_next_to_fail()) {
        errno = ENOMEM;
        return NULL;
    }
    return remember(malloc(size));
}

static void free_for_json(void *block) {
    free(block);
}

typedef struct Scenario {
    OptionsMaker *create;
    Status (*run)(const struct Scenario *scenario, const CairnOptions *options,
                  CairnRecords *records, Error *error);
    const char *field; /* a number of the first record, which a run must get right or not give */
    const char *words;
    const char *path;
} Scenario;

static Status on_problem(const Scenario *scenario, const CairnOptions *options,
                         CairnRecords *records, Error *error) {
    CairnProblem *problem = NULL;
    TRY(cairn_problem_create(options, &problem, error));
    const Status status = scenario->create == cairn_solve_options
                              ? cairn_solve(problem, options, NULL, records, error)
                          : scenario->create == cairn_compare_options
                              ? cairn_compare(problem, options, records, error)
                          : scenario->create == cairn_export_options
                              ? cairn_export(problem, options, records, error)
                              : cairn_spectrum(problem, options, records, error);
    cairn_problem_destroy(&problem);
    return status;
}

/* In this process, where a job that fails ends the whole task. */
static Status carry_out(void *context, const CairnJob *job, CairnJobResult *result, Error *error) {
    static char text[8192];
    (void)context;
    CairnProblem *problem = NULL;
    CairnRecords *records = NULL;
    Status status = cairn_records_create(&records, error);
    status = status ? status : cairn_run_assemble(job->run, &problem, error);
    status = status ? status : cairn_run_execute(job->run, problem, records, error);
    if (status == CAIRN_OK &&
        cairn_record_json(cairn_records_at(records, 0), NULL, text, sizeof text) == 0) {
        status = FAIL(CAIRN_ERROR_MEMORY, "out of memory");
    }
    result->text = text;
    cairn_records_destroy(&records);
    cairn_problem_destroy(&problem);
    return status;
}

static Status on_file(const Scenario *scenario, const CairnOptions *options, CairnRecords *records,
                      Error *error) {
    if (scenario->create == cairn_report_options) {
        return cairn_report(&scenario->path, 1, options, records, error);
    }
    if (scenario->create == cairn_sweep_options) {
        return cairn_sweep(scenario->path, options, (CairnRunner){carry_out, NULL}, records, error);
    }
    return (scenario->create == cairn_info_options ? cairn_info : cairn_agglomerate)(
        scenario->path, options, records, error);
}

static Status on_levels(const Scenario *scenario, const CairnOptions *options,
                        CairnRecords *records, Error *error) {
    (void)scenario;
    return cairn_converge(options, records, error);
}

static Status on_solver(const Scenario *scenario, const CairnOptions *options,
                        CairnRecords *records, Error *error) {
    (void)scenario;
    CairnProblem *problem = NULL;
    CairnSolver *solver = NULL;
    double x[100];
    Status status = cairn_problem_create(options, &problem, error);
    status = status ? status : cairn_solver_create(problem, options, &solver, error);
    status = status ? status : cairn_solver_update(solver, problem, error);
    status = status
                 ? status
                 : cairn_solver_open_level(solver, 1, &(CairnCsr){0}, &(CairnCoarsening){0}, error);
    status = status ? status : cairn_solver_solve(solver, NULL, x, records, error);
    cairn_solver_destroy(&solver);
    cairn_problem_destroy(&problem);
    return status;
}

static Status set_words(CairnOptions *options, TextList words, Error *error) {
    for (int i = 0; i + 1 < words.count; i += 2) {
        TRY(cairn_options_set(options, words.items[i], words.items[i + 1], error));
    }
    return CAIRN_OK;
}

/* A method that runs out of memory is a result, whose reason says so. */
static bool blames_memory(const CairnRecords *records) {
    for (int i = 0; i < cairn_records_count(records); i++) {
        const char *const reason = cairn_record_text(cairn_records_at(records, i), "reason");
        if (reason != NULL && strstr(reason, "memory") != NULL) {
            return true;
        }
    }
    return false;
}

/* The scenario's number, or NaN if the run blamed the lack of memory. */
static double attempt(const Scenario *scenario, TextList words, long failing) {
    Error error = {0};
    CairnOptions *options = NULL;
    CairnRecords *records = NULL;
    watch.made = 0;
    watch.failing = failing;
    watch.is_watching = true;
    Status status = scenario->create(&options, &error);
    status = status ? status : set_words(options, words, &error);
    status = status ? status : cairn_records_create(&records, &error);
    status = status ? status : scenario->run(scenario, options, records, &error);
    const bool is_explained = status == CAIRN_OK
                                  ? blames_memory(records)
                                  : status == CAIRN_ERROR_MEMORY && error.status == status &&
                                        strstr(error.message, "memory") != NULL;
    const double number = status == CAIRN_OK && !is_explained
                              ? cairn_record_real(cairn_records_at(records, 0), scenario->field)
                              : NAN;
    cairn_records_destroy(&records);
    cairn_options_destroy(&options);
    watch.is_watching = false;
    const int leaked = watch.live_count;
    watch.live_count = 0;
    if (leaked > 0 || (isnan(number) && !is_explained)) {
        fail_msg("%s, allocation %ld: %d leaks, status %d: %s", scenario->words, failing, leaked,
                 status, error.message);
    }
    return number;
}

static void fail_each(Pool *pool, Scenario scenario, Error *error) {
    TextList words;
    assert_ok(text_split(pool, scenario.words, ' ', &words, error));
    const double expected = attempt(&scenario, words, 0);
    const long count = watch.made;
    assert_false(isnan(expected));
    long noticed = 0;
    for (long failing = 1; failing <= count; failing += STRIDE) {
        const double number = attempt(&scenario, words, failing);
        noticed += isnan(number);
        if (!isnan(number) && fabs(number - expected) > 1e-6 * fabs(expected)) {
            fail_msg("%s, allocation %ld: %g for %g", scenario.words, failing, number, expected);
        }
    }
    assert_in_range(noticed, count / STRIDE / 2, count);
}

static const char *with_path(Pool *pool, const char *words, const char *path) {
    Error *const error = &(Error){0};
    Text text = {.pool = pool};
    assert_ok(text_append(&text, error, "%s %s", words, path));
    return text.chars;
}

TEST(in_every_method_and_space) {
    static const char *const cases[] = {
        "box 8,8 kappa 1+x pc gmg:coarse-size=4",
        "box 4,4,4 space q1 pc bpx:coarse-size=4",
        "problem square refine 1 space cr pc cascadic:coarse-size=4",
        "box 4,4 space p2 pc fmg:coarse-size=4,smoother=chebyshev",
        "box 8,8 neumann 0 source x-0.5 pc amg:coarse-size=4",
        "box 4,4 space dg1 pc gmg:via=split,coarse-size=4,shuffle=1",
        "box 4,4 space dg1 form nipg pc agglom:coarse-size=4",
        "box 8,8 pc agglom-sa:coarse-size=4 history yes level-sizes yes solves 2",
        "problem channels box 8,8 pc spectral:size=8,coarse-size=4",
        "box 2,2 space dg1 form baumann-oden",
        "box 8,8 interface x^2+y^2-0.4 kappa 2=10 pc gmg:coarse-size=4",
        "box 4,4 pc boomeramg",
        "box 4,4 pc pfmg",
        "box 4,4 pc lu",
        "box 4,4 pc krylov:pc=sgs",
    };
    for (int i = 0; i < COUNT_OF(cases); i++) {
        fail_each(pool, (Scenario){cairn_solve_options, on_problem, "energy", cases[i], NULL},
                  error);
    }
}

TEST(in_every_task) {
    const char *const mesh = source_path(pool, "tests/io/samples/gmsh41.msh");
    const char *const results = source_path(pool, "tests/study/samples/version-1.jsonl");
    static const char grid[] = "box = 4,4\n$k = 2 | 3\nkappa = $k\npc = jacobi\nrepeat = 1\n";
    const char *const study = temporary_file(pool, "study.ini", grid, strlen(grid));
    const char *const solution = temporary_path(pool, "u.vtu");
    const Scenario scenarios[] = {
        {cairn_solve_options, on_problem, "energy",
         with_path(pool, with_path(pool, "refine 1 mesh", mesh), with_path(pool, "out", solution)),
         NULL},
        {cairn_solve_options, on_solver, "energy", "box 8,8 pc amg:coarse-size=4", NULL},
        {cairn_compare_options, on_problem, "energy", "box 4,4 pc jacobi pc cholmod repeat 2",
         NULL},
        {cairn_spectrum_options, on_problem, "condition", "box 4,4 pc jacobi", NULL},
        {cairn_export_options, on_problem, "unknowns",
         with_path(pool, "box 4,4 out-matrix", temporary_path(pool, "A.mtx")), NULL},
        {cairn_converge_options, on_levels, "l2_error", "box 2,2 refine 0..1 exact x*y*y", NULL},
        {cairn_agglomerate_options, on_file, "agglomerates",
         with_path(pool, "parts 2 out", temporary_path(pool, "parts.svg")), mesh},
        {cairn_report_options, on_file, "runs", "format csv", results},
        {cairn_sweep_options, on_file, "energy", "set rho=1", study},
    };
    for (int i = 0; i < COUNT_OF(scenarios); i++) {
        fail_each(pool, scenarios[i], error);
    }
}

TEST(in_every_reader) {
    static const char *const names[] = {"gmsh22_binary.msh", "gmsh41.msh",    "medit.meshb",
                                        "mfem.mesh",         "meshio51.vtk",  "meshio_zlib.vtu",
                                        "triangle.node",     "symmetric.mtx", "abaqus.inp",
                                        "netgen.vol",        "strip.su2",     "tags.xdmf"};
    for (int i = 0; i < COUNT_OF(names); i++) {
        Text name = {.pool = pool};
        assert_ok(text_append(&name, error, "tests/io/samples/%s", names[i]));
        const char *const field = strstr(names[i], ".mtx") != NULL ? "nonzeros" : "measure";
        fail_each(
            pool,
            (Scenario){cairn_info_options, on_file, field, names[i], source_path(pool, name.chars)},
            error);
    }
}

int main(void) {
    json_set_alloc_funcs(allocate_for_json, free_for_json);
    omp_set_num_threads(1);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(in_every_method_and_space),
        cmocka_unit_test(in_every_task),
        cmocka_unit_test(in_every_reader),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
