#include "run/own/own_levels.h"

#include "agglom/amg/smoothed_prolongation.h"
#include "multilevel/cycle.h"
#include "run/problem/caller_csr.h"

#include <string.h>

typedef struct {
    CycleSettings cycle;
    double threshold;
    double damping;
    double truncation;
} OwnSettings;

#define FIELD(name) offsetof(OwnSettings, name)

/* As amg has them on a scalar matrix. */
static const Setting smoothing_keys[] = {
    {"threshold", SETTING_REAL, FIELD(threshold), "0.3", NULL, "X", 0, 0.99},
    {"damping", SETTING_REAL, FIELD(damping), "0.75", NULL, "X", 0, 1},
    {"truncation", SETTING_REAL, FIELD(truncation), "0.1", NULL, "X", 0, 0.99},
    {0},
};

static Status read_keys(Pool *pool, const char *spec, void **settings, Error *error) {
    static const SettingGroup keys[] = {{smoothing_keys, 0}, {cycle_keys, FIELD(cycle)}, {0}};
    const Method method = {.name = "amg", .keys = keys, .settings_size = sizeof(OwnSettings)};
    const Method *found = NULL;
    REQUIRE(strcmp(spec, "auto") == 0 || (strcspn(spec, ":") == 3 && strncmp(spec, "amg", 3) == 0),
            CAIRN_ERROR_INPUT,
            "one's own coarsening takes the place of amg's, so its keys go as in amg:cycle=w, and "
            "not as in %s",
            spec);
    return method_parse(pool, (const Method *[]){&method, NULL},
                        strcmp(spec, "auto") == 0 ? method.name : spec, &found, settings, error);
}

/* Numbers that no unknown has are left out. */
static Status copy_aggregates(Pool *pool, const int32_t *labels, Index size, Aggregates *aggregates,
                              Error *error) {
    SCRATCH_POOL(scratch);
    Index *number = NULL;
    ALLOCATE_ZEROED(&scratch, number, size);
    for (Index i = 0; i < size; i++) {
        REQUIRE(labels[i] >= NO_INDEX && labels[i] < size, CAIRN_ERROR_INPUT,
                "unknown %d has the aggregate %d, outside -1..%d", i, labels[i], size - 1);
        if (labels[i] != NO_INDEX) {
            number[labels[i]] = 1;
        }
    }
    *aggregates = (Aggregates){0};
    for (Index k = 0; k < size; k++) {
        number[k] = number[k] != 0 ? aggregates->count++ : NO_INDEX;
    }
    REQUIRE(aggregates->count > 0, CAIRN_ERROR_INPUT, "no unknown is in an aggregate");
    ALLOCATE(pool, aggregates->label, size);
    for (Index i = 0; i < size; i++) {
        aggregates->label[i] = labels[i] != NO_INDEX ? number[labels[i]] : NO_INDEX;
    }
    return CAIRN_OK;
}

static Status from_aggregates(Pool *pool, Hierarchy *hierarchy, const OwnSettings *settings,
                              const int32_t *labels, Csr *prolongation, Error *error) {
    SCRATCH_POOL(scratch);
    const Csr *const matrix = &hierarchy->coarsest.matrix;
    Aggregates aggregates;
    Strength strength;
    TRY(copy_aggregates(&scratch, labels, matrix->rows, &aggregates, error));
    TRY(strength_create(&scratch, matrix, settings->threshold, &strength, error));
    const ProlongationRule rule = {settings->damping > 0 ? SMOOTHING_FILTERED : SMOOTHING_NONE,
                                   &strength, settings->damping, settings->truncation};
    TRY(smoothed_prolongation(pool, matrix, &aggregates, &rule, prolongation, error));
    return hierarchy_label(hierarchy, "own aggregates", aggregates.label, 1, error);
}

static Status from_matrix(Pool *pool, Hierarchy *hierarchy, const CairnCoarsening *given,
                          Csr *prolongation, Error *error) {
    const Index size = hierarchy->coarsest.matrix.rows;
    REQUIRE(given->prolongation.rows == size && given->columns >= 1 && given->columns <= size,
            CAIRN_ERROR_INPUT,
            "the prolongation is %d x %d, and must have %d rows and from 1 to as many columns",
            given->prolongation.rows, given->columns, size);
    TRY(caller_csr_copy(pool, &given->prolongation, given->columns, prolongation, error));
    SCRATCH_POOL(scratch);
    bool *is_used = NULL;
    ALLOCATE_ZEROED(&scratch, is_used, given->columns);
    for (Offset k = 0; k < csr_entries(prolongation); k++) {
        is_used[prolongation->column[k]] |= prolongation->value[k] != 0;
    }
    for (Index j = 0; j < given->columns; j++) {
        REQUIRE(is_used[j], CAIRN_ERROR_INPUT, "column %d of the prolongation is zero", j);
    }
    return hierarchy_label(hierarchy, "own prolongation", NULL, 1, error);
}

static Status add_level(Hierarchy *hierarchy, const CairnMethod *own, const OwnSettings *settings,
                        Error *error) {
    const CairnCsr matrix = caller_csr_view(&hierarchy->coarsest.matrix);
    CairnCoarsening given = {0};
    error_set(error, CAIRN_ERROR_FAILED, "the coarsening failed");
    error->status = own->coarsen(own->context, hierarchy->count - 1, &matrix, &given, error);
    TRY(error->status);
    if (given.prolongation.row_start == NULL && given.aggregates == NULL) {
        return CAIRN_OK;
    }
    SCRATCH_POOL(scratch);
    Coarsening coarsening = {.prolongation_pool = &scratch};
    TRY(given.prolongation.row_start != NULL
            ? from_matrix(&scratch, hierarchy, &given, &coarsening.prolongation, error)
            : from_aggregates(&scratch, hierarchy, settings, given.aggregates,
                              &coarsening.prolongation, error));
    return hierarchy_add(hierarchy, &coarsening, error);
}

Status own_levels_create(const Setup *setup, const CairnMethod *own, const char *spec,
                         Preconditioner *preconditioner, Error *error) {
    void *values = NULL;
    TRY(read_keys(setup->pool, spec, &values, error));
    OwnSettings *const settings = values;
    Hierarchy *hierarchy = NULL;
    TRY(hierarchy_start(setup, &settings->cycle, &hierarchy, error));
    for (int level = 0; hierarchy->count == level + 1 && hierarchy_wants_more(hierarchy); level++) {
        if (add_level(hierarchy, own, settings, error) != CAIRN_OK) {
            return error_prefix(error, "level %d", level);
        }
    }
    return cycle_create(hierarchy, preconditioner, error);
}
