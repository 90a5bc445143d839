#include "agglom/amg.h"

#include "agglom/partition.h"
#include "agglom/smoothed_prolongation.h"
#include "core/random.h"
#include "solve/cycle.h"
#include "solve/geometric.h"

typedef enum { AGGREGATES_GREEDY, AGGREGATES_METIS } AggregateKind;

typedef struct {
    AggregateKind aggregates;
    int size;
    double threshold;
    int aggressive;
    double damping;
    double truncation;
    bool use_space;
    CycleSettings cycle;
} AmgSettings;

/* A level that keeps more of the unknowns than this is not worth having. */
static const double slowest_coarsening = 0.8;

/* First-level aggregates smaller than this stay unsmoothed: the fill would cost more than the
 * iterations that it saves. */
static const double smallest_smoothed = 3.5;

/* How many columns row `rows[k]` has that none of the rows before it in the list has. */
static Offset first_reached(const Csr *matrix, const Index *rows, Offset k) {
    Offset count = 0;
    for (Offset at = matrix->row_start[rows[k]]; at < matrix->row_start[rows[k] + 1]; at++) {
        bool reached = false;
        for (Offset earlier = 0; earlier < k && !reached; earlier++) {
            reached = csr_entry(matrix, rows[earlier], matrix->column[at]) != 0;
        }
        count += !reached;
    }
    return count;
}

/* Whether the matrix looks like one of linear elements in 3D, where plain aggregates would leave
 * the second level nearly as full as the first. Two steps from a row then reach over 3.2 times as
 * many rows as one step does; in 2D they reach under 2.8 times as many. */
static bool fills_quickly(const Csr *matrix) {
    enum { SAMPLES = 64, LONGEST_ROW = 20 };
    Random random = {1};
    Offset near = 0;
    Offset far = 0;
    for (int sample = 0; sample < SAMPLES; sample++) {
        const Index row = random_index(&random, matrix->rows);
        const Index *const columns = matrix->column + matrix->row_start[row];
        const Offset length = matrix->row_start[row + 1] - matrix->row_start[row];
        near += length;
        for (Offset k = 0; k < length && length <= 2 * LONGEST_ROW; k++) {
            far += first_reached(matrix, columns, k);
        }
    }
    return near <= SAMPLES * LONGEST_ROW && (double)far > 3.2 * (double)near;
}

static Status find_aggregates(Pool *pool, const Csr *matrix, const Strength *strength,
                              const AmgSettings *settings, int depth, Aggregates *aggregates,
                              Error *error) {
    if (settings->aggregates == AGGREGATES_GREEDY) {
        return aggregate_greedily(pool, strength, depth < settings->aggressive ? 2 : 1, aggregates,
                                  error);
    }
    Graph graph;
    TRY(graph_from_matrix(pool, matrix, settings->threshold, &graph, error));
    return partition_by_size(pool, &graph, settings->size, &(PartitionOptions){0}, aggregates,
                             error);
}

static Status add_level(Hierarchy *hierarchy, AmgSettings *settings, int depth, Error *error) {
    const Csr *const matrix = &hierarchy->coarsest.matrix;
    SCRATCH_POOL(scratch);
    Strength strength;
    Aggregates aggregates;
    TRY(strength_create(&scratch, matrix, settings->threshold, &strength, error));
    if (settings->aggressive == SETTING_AUTO && settings->aggregates == AGGREGATES_GREEDY) {
        settings->aggressive = fills_quickly(matrix);
    }
    TRY(find_aggregates(&scratch, matrix, &strength, settings, depth, &aggregates, error));
    if (aggregates.count == 0 || aggregates.count > slowest_coarsening * matrix->rows) {
        hierarchy->stalled = true;
        return CAIRN_OK;
    }
    const bool plain = depth == 0 && matrix->rows < smallest_smoothed * aggregates.count;
    const ProlongationRule rule = {plain ? SMOOTHING_NONE : SMOOTHING_FILTERED, &strength,
                                   settings->damping, settings->truncation};
    SCRATCH_POOL(prolongation_pool);
    Coarsening coarsening = {.prolongation_pool = &prolongation_pool};
    TRY(smoothed_prolongation(&prolongation_pool, matrix, &aggregates, &rule,
                              &coarsening.prolongation, error));
    pool_release(&scratch);
    return hierarchy_add(hierarchy, &coarsening, error);
}

static Status create(const Setup *setup, void *values, Preconditioner *preconditioner,
                     Error *error) {
    AmgSettings *const settings = values;
    Hierarchy *hierarchy = NULL;
    TRY(hierarchy_start(setup, &settings->cycle, &hierarchy, error));
    if (settings->size == SETTING_AUTO && settings->aggregates == AGGREGATES_METIS) {
        settings->size = 12;
    }
    if (settings->use_space) {
        GeometricSettings geometric = {.via = SETTING_AUTO, .degree = SETTING_AUTO};
        TRY(geometric_simplify(hierarchy, &geometric, error));
    }
    for (int depth = 0; hierarchy_wants_more(hierarchy) && !hierarchy->stalled; depth++) {
        TRY(add_level(hierarchy, settings, depth, error));
    }
    return cycle_create(hierarchy, preconditioner, error);
}

#define FIELD(name) offsetof(AmgSettings, name)

static const Setting amg_keys[] = {
    {"aggregates", SETTING_CHOICE, FIELD(aggregates), "greedy", "how unknowns are grouped",
     "greedy|metis", 0, 0},
    {"size", SETTING_INTEGER, FIELD(size), "auto", "the mean size of METIS aggregates", "N", 2,
     4096},
    {"threshold", SETTING_REAL, FIELD(threshold), "0.3",
     "a coupling is strong above this share of its row's largest", "X", 0, 0.99},
    {"aggressive", SETTING_INTEGER, FIELD(aggressive), "auto",
     "how many levels get greedy aggregates of twice the radius", "N", 0, MAX_LEVELS},
    {"damping", SETTING_REAL, FIELD(damping), "0.75",
     "of the Jacobi step that smooths the prolongation", "X", 0, 1},
    {"truncation", SETTING_REAL, FIELD(truncation), "0.1",
     "drops prolongation weights below this share of their row's largest", "X", 0, 0.99},
    {"use-space", SETTING_FLAG, FIELD(use_space), "yes",
     "first pass to the nodal linear space, if the elements are known", "yes|no", 0, 0},
    {0},
};

static const SettingGroup keys[] = {{amg_keys, 0}, {cycle_keys, offsetof(AmgSettings, cycle)}, {0}};

const Method method_amg = {
    .name = "amg",
    .summary = "smoothed aggregation; works from the matrix alone",
    .keys = keys,
    .settings_size = sizeof(AmgSettings),
    .create = create,
};
