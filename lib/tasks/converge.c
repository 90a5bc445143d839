#include <cairn/tasks.h>

#include "geometric/transfer_errors.h"
#include "run/methods.h"
#include "run/race.h"

#include <math.h>
#include <string.h>

static const Setting range_settings[] = {
    {"refine", SETTING_TEXT, 0, NULL, "the first and the last level of refinement", "A..B", 0, 0},
    {0},
};

static const Setting transfer_settings[] = {
    {"transfer-errors", SETTING_FLAG, 0, "no",
     "immersed: also the H1 errors of the exact solution, moved to and from the level below",
     "yes|no", 0, 0},
    {0},
};

static Status parse_range(const char *text, int *first, int *last, Error *error) {
    SCRATCH_POOL(scratch);
    const char *const dots = strstr(text, "..");
    char *before = NULL;
    TRY(text_copy(&scratch, text, dots != NULL ? (size_t)(dots - text) : 0, &before, error));
    int64_t low = 0;
    int64_t high = 0;
    REQUIRE(dots != NULL && text_to_integer(before, &low) && text_to_integer(dots + 2, &high),
            CAIRN_ERROR_INPUT, "'%s' is not a range of levels, such as 0..4", text);
    REQUIRE(low >= 0 && low <= high && high <= MOST_REFINEMENTS, CAIRN_ERROR_INPUT,
            "the levels in '%s' must ascend, and lie between 0 and %d", text, MOST_REFINEMENTS);
    *first = (int)low;
    *last = (int)high;
    return CAIRN_OK;
}

static Status check_range(const char *name, const char *value, Error *error) {
    (void)name;
    int first = 0;
    int last = 0;
    return parse_range(value, &first, &last, error);
}

static Status check_converge(const CairnOptions *options, Error *error) {
    REQUIRE(cairn_options_get(options, "matrix") == NULL, CAIRN_ERROR_INPUT,
            "--matrix cannot be refined: converge needs a mesh");
    REQUIRE(cairn_options_get(options, "refine") != NULL, CAIRN_ERROR_INPUT,
            "converge needs --refine A..B");
    SCRATCH_POOL(scratch);
    SourceOptions source;
    ProblemOptions equation;
    TRY(problem_options_read(&scratch, options, &source, &equation, error));
    REQUIRE(equation.exact.count > 0, CAIRN_ERROR_INPUT,
            "converge needs --exact, the solution to measure the errors against");
    return run_options_check(options, error);
}

Status cairn_converge_options(CairnOptions **options, Error *error) {
    static const OptionSection range_section = {"Mesh or matrix", range_settings, check_range};
    static const OptionSection transfer_section = {"Output", transfer_settings, NULL};
    static const OptionSection *const sections[] = {PROBLEM_SECTIONS_WITH(&range_section),
                                                    &method_section,
                                                    &krylov_section,
                                                    &threads_section,
                                                    &timing_section,
                                                    &detail_section,
                                                    &transfer_section,
                                                    NULL};
    static const OptionSet set = {sections, check_converge};
    return options_create(&set, options, error);
}

static void release_problem(void *handle) {
    CairnProblem *problem = handle;
    cairn_problem_destroy(&problem);
}

static Status add_transfer_errors(const CairnOptions *options, const Space *space, json_t *record,
                                  Error *error) {
    SCRATCH_POOL(scratch);
    bool wanted = false;
    TRY(options_read(&scratch, options, transfer_settings, &wanted, error));
    if (!wanted) {
        return CAIRN_OK;
    }
    TransferErrors errors = {NAN, NAN};
    if (space->level > 0) {
        TRY(transfer_errors_measure(space, method_table, &errors, error));
    }
    return RECORD_SET(record, real_field("prolongation_error", errors.prolongation),
                      real_field("projection_error", errors.projection));
}

static Status solve_level(Pool *pool, const CairnOptions *options, int level, json_t **record,
                          Error *error) {
    SCRATCH_POOL(scratch);
    CairnProblem *problem = NULL;
    TRY(problem_create_refined(options, level, &problem, error));
    TRY(pool_defer(&scratch, release_problem, problem, error));
    RunOptions run_options;
    TRY(run_options_read(&scratch, options, &run_options, error));
    double *x = NULL;
    ALLOCATE(&scratch, x, problem->system.matrix.rows);
    Contestant contestant = {.spec = run_options.pc};
    TRY(race(pool, problem, options, &contestant, 1, x, error));
    *record = contestant.record;
    TRY(add_transfer_errors(options, &problem->space, *record, error));
    const Mesh *const mesh = problem->space.mesh;
    const double cell_measure = mesh_total_measure(&problem->levels.meshes[0]) / mesh->cell_count;
    return RECORD_SET(*record, integer_field("cells", mesh->cell_count),
                      real_field("h", pow(cell_measure, 1.0 / mesh->dim)));
}

/* Each refinement halves the mesh size. */
static Field order_field(const char *name, const char *of, const json_t *coarse,
                         const json_t *fine) {
    const CairnRecord *const before = record_from_json(coarse);
    const CairnRecord *const after = record_from_json(fine);
    if (before == NULL) {
        return null_field(name);
    }
    return real_field(name, log2(cairn_record_real(before, of) / cairn_record_real(after, of)));
}

Status cairn_converge(const CairnOptions *options, CairnRecords *records, Error *error) {
    SCRATCH_POOL(scratch);
    TRY(check_converge(options, error));
    int first = 0;
    int last = 0;
    TRY(parse_range(cairn_options_get(options, "refine"), &first, &last, error));
    CairnOptions *own = NULL;
    TRY(options_copy(&scratch, options, &own, error));
    if (cairn_options_get(own, "rtol") == NULL) {
        TRY(cairn_options_set(own, "rtol", CONVERGE_RTOL, error));
    }
    /* The finest level goes first, so that one that is too large is refused at once. */
    json_t *solved[MOST_REFINEMENTS + 1] = {0};
    for (int level = last; level >= first; level--) {
        TRY(solve_level(&scratch, own, level, &solved[level], error));
    }
    for (int level = first; level <= last; level++) {
        const json_t *const coarse = level > first ? solved[level - 1] : NULL;
        json_t *const fine = solved[level];
        TRY(RECORD_SET(fine, order_field("l2_order", "l2_error", coarse, fine),
                       order_field("h1_order", "h1_error", coarse, fine),
                       order_field("jump_order", "jump_error", coarse, fine)));
        TRY(records_append(records, fine, error));
    }
    return CAIRN_OK;
}
