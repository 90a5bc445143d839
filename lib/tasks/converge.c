#include <cairn/tasks.h>

#include "fem/exact_fit.h"
#include "geometric/transfer_errors.h"
#include "run/methods.h"
#include "run/problem/agglomerated.h"
#include "run/race.h"

#include <math.h>
#include <string.h>

#define NO_RANGE "'%s' is not a range of levels, such as 0..4"

static const Setting range_settings[] = {
    {"refine", SETTING_TEXT, 0, NULL, "the first and the last level of refinement", "A..B", 0, 0},
    {0},
};

static const Setting size_settings[] = {
    {"agglomerate", SETTING_TEXT, 0, NULL,
     "a DG space lives on agglomerates of about so many cells; a list of sizes replaces the levels",
     "N[,N...]", 0, 0},
    {0},
};

static const Setting transfer_settings[] = {
    {"transfer-errors", SETTING_FLAG, 0, "no",
     "immersed: also the H1 errors of the exact solution, moved to and from the level below",
     "yes|no", 0, 0},
    {0},
};

/* A single level is a range too. */
static Status parse_range(const char *text, int *first, int *last, Error *error) {
    SCRATCH_POOL(scratch);
    const char *const dots = strstr(text, "..");
    char *before = NULL;
    TRY(text_copy(&scratch, text, dots != NULL ? (size_t)(dots - text) : strlen(text), &before,
                  error));
    int64_t low = 0;
    int64_t high = 0;
    REQUIRE(text_to_integer(before, &low) && text_to_integer(dots != NULL ? dots + 2 : text, &high),
            CAIRN_ERROR_INPUT, NO_RANGE, text);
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

static Status parse_sizes(Pool *pool, const char *text, TextList *sizes, Error *error) {
    TRY(text_split(pool, text, ',', sizes, error));
    double previous = INFINITY;
    for (int i = 0; i < sizes->count; i++) {
        double size = 0;
        TRY(setting_parse(pool, agglomerate_size_section.table, sizes->items[i], &size, error));
        REQUIRE(size < previous, CAIRN_ERROR_INPUT, "the sizes in '%s' must descend, as in 64,16,4",
                text);
        previous = size;
    }
    return CAIRN_OK;
}

static Status check_sizes(const char *name, const char *value, Error *error) {
    (void)name;
    SCRATCH_POOL(scratch);
    TextList sizes;
    return parse_sizes(&scratch, value, &sizes, error);
}

/* The runs, from coarse to fine: either the level rises, or the size of the agglomerates falls. */
typedef struct {
    int count;
    int first_level;
    TextList sizes;
    CairnOptions *options; /* of one run */
} Series;

/* Sets the options for a run, and gives its level. */
static Status series_select(const Series *series, int run, int *level, Error *error) {
    const bool shrinks = series->sizes.count > 1;
    *level = series->first_level + (shrinks ? 0 : run);
    return shrinks
               ? cairn_options_set(series->options, "agglomerate", series->sizes.items[run], error)
               : CAIRN_OK;
}

static Status series_read(Pool *pool, const CairnOptions *options, Series *series, Error *error) {
    const char *const range = cairn_options_get(options, "refine");
    const char *const sizes = cairn_options_get(options, "agglomerate");
    REQUIRE(cairn_options_get(options, "matrix") == NULL, CAIRN_ERROR_INPUT,
            "--matrix cannot be refined: converge needs a mesh");
    REQUIRE(range != NULL || sizes != NULL, CAIRN_ERROR_INPUT,
            "converge needs --refine A..B, or --agglomerate with a list of sizes");
    REQUIRE(sizes != NULL || strstr(range, "..") != NULL, CAIRN_ERROR_INPUT, "--refine: " NO_RANGE,
            range);
    int last = 0;
    *series = (Series){0};
    TRY(parse_range(range != NULL ? range : "0", &series->first_level, &last, error));
    if (sizes != NULL) {
        TRY(parse_sizes(pool, sizes, &series->sizes, error));
    }
    REQUIRE(
        series->sizes.count <= 1 || last == series->first_level, CAIRN_ERROR_INPUT,
        "converge runs over the levels of --refine or over the sizes of --agglomerate, not both");
    series->count = MAX(series->sizes.count, last - series->first_level + 1);
    return options_copy(pool, options, &series->options, error);
}

static Status check_converge(const CairnOptions *options, Error *error) {
    SCRATCH_POOL(scratch);
    Series series;
    int level = 0;
    SourceOptions source;
    ProblemOptions equation;
    TRY(series_read(&scratch, options, &series, error));
    TRY(series_select(&series, 0, &level, error));
    TRY(problem_options_read(&scratch, series.options, &source, &equation, error));
    REQUIRE(equation.exact.count > 0, CAIRN_ERROR_INPUT,
            "converge needs --exact, the solution to measure the errors against");
    return run_options_check(series.options, error);
}

Status cairn_converge_options(CairnOptions **options, Error *error) {
    static const OptionSection range_section = {"Mesh or matrix", range_settings, check_range};
    static const OptionSection size_section = {"Agglomerates", size_settings, check_sizes};
    static const OptionSection transfer_section = {"Output", transfer_settings, NULL};
    static const OptionSection *const sections[] = {
        PROBLEM_SECTIONS_WITH(&range_section, &size_section),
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

static void note_misfit(const CairnOptions *options, const char *option, const char *needed,
                        Misfit misfit) {
    if (misfit.found) {
        options_notify(options, CAIRN_EVENT_NOTE,
                       "the errors will not vanish, since --%s does not belong to --exact: at "
                       "(%.4g, %.4g, %.4g) it is %.5g, but %s is %.5g",
                       option, misfit.point[0], misfit.point[1], misfit.point[2], misfit.given,
                       needed, misfit.needed);
    }
}

static Status note_misfits(const CairnOptions *options, const Space *space, Error *error) {
    Misfit misfit;
    TRY(exact_fit_source(space, &misfit, error));
    note_misfit(options, "source", "-div(kappa grad u) + rho u", misfit);
    TRY(exact_fit_dirichlet(space, &misfit, error));
    note_misfit(options, "dirichlet", "u", misfit);
    return CAIRN_OK;
}

static Status solve_run(Pool *pool, const Series *series, int run, json_t **record, Error *error) {
    SCRATCH_POOL(scratch);
    const CairnOptions *const options = series->options;
    int level = 0;
    CairnProblem *problem = NULL;
    TRY(series_select(series, run, &level, error));
    TRY(problem_create_refined(options, level, &problem, error));
    TRY(pool_defer(&scratch, release_problem, problem, error));
    const Space *const space = &problem->space;
    if (run == series->count - 1) {
        TRY(note_misfits(options, space, error));
    }
    RunOptions run_options;
    TRY(run_options_read(&scratch, options, &run_options, error));
    double *x = NULL;
    ALLOCATE(&scratch, x, problem->system.matrix.rows);
    Contestant contestant = {.spec = run_options.pc};
    TRY(race(pool, problem, options, &contestant, 1, x, error));
    *record = contestant.record;
    TRY(add_transfer_errors(options, space, *record, error));
    const Mesh *const mesh = space->mesh;
    const Index elements =
        space->polytopes != NULL ? space->unknown_count / space->cell_nodes : mesh->cell_count;
    const double measure = mesh_total_measure(&problem->levels.meshes[0]) / elements;
    return RECORD_SET(*record, integer_field("cells", mesh->cell_count),
                      real_field("h", pow(measure, 1.0 / mesh->dim)));
}

static double halvings(const char *name, const CairnRecord *before, const CairnRecord *after) {
    return log2(cairn_record_real(before, name) / cairn_record_real(after, name));
}

/* Each refinement halves the size of the cells. That of agglomerates is taken from their number. */
static Field order_field(const CairnOptions *options, const char *name, const char *of,
                         const json_t *coarse, const json_t *fine) {
    const CairnRecord *const before = record_from_json(coarse);
    const CairnRecord *const after = record_from_json(fine);
    if (before == NULL) {
        return null_field(name);
    }
    return real_field(name,
                      halvings(of, before, after) /
                          (agglomerated_by(options) != NULL ? halvings("h", before, after) : 1));
}

Status cairn_converge(const CairnOptions *options, CairnRecords *records, Error *error) {
    SCRATCH_POOL(scratch);
    Series series;
    TRY(check_converge(options, error));
    TRY(series_read(&scratch, options, &series, error));
    if (cairn_options_get(options, "rtol") == NULL) {
        TRY(cairn_options_set(series.options, "rtol", CONVERGE_RTOL, error));
    }
    /* The finest run goes first, so that one that is too large is refused at once. */
    json_t **solved = NULL;
    ASSIGN_MEMORY(solved, pool_allocate(&scratch, series.count, sizeof(json_t *), true, error));
    for (int run = series.count - 1; run >= 0; run--) {
        TRY(solve_run(&scratch, &series, run, &solved[run], error));
    }
    for (int run = 0; run < series.count; run++) {
        const json_t *const coarse = run > 0 ? solved[run - 1] : NULL;
        json_t *const fine = solved[run];
        TRY(RECORD_SET(fine, order_field(options, "l2_order", "l2_error", coarse, fine),
                       order_field(options, "h1_order", "h1_error", coarse, fine),
                       order_field(options, "jump_order", "jump_error", coarse, fine)));
        TRY(records_append(records, fine, error));
    }
    return CAIRN_OK;
}
