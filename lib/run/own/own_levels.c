#include "run/own/own_levels.h"

#include "agglom/amg/matrix/amg.h"
#include "agglom/amg/matrix/amg_plan.h"
#include "agglom/amg/smoothed_prolongation.h"
#include "multilevel/cycle.h"
#include "run/problem/caller_csr.h"

#include <string.h>

static Status read_keys(Pool *pool, const char *spec, AmgSettings **settings, Error *error) {
    const char *const name = method_amg.name;
    spec = strcmp(spec, "auto") == 0 ? name : spec;
    REQUIRE(strcspn(spec, ":") == strlen(name) && strncmp(spec, name, strlen(name)) == 0,
            CAIRN_ERROR_INPUT,
            "one's own coarsening takes the place of amg's, so its keys go as in amg:cycle=w, and "
            "not as in %s",
            spec);
    const Method *method = NULL;
    void *values = NULL;
    TRY(method_parse(pool, (const Method *[]){&method_amg, NULL}, spec, &method, &values, error));
    AmgSettings *const read = *settings = values;
    const int of_aggregation[] = {read->aggregates, read->size,         read->strength,
                                  read->aggressive, read->energy_steps, read->candidate};
    for (int k = 0; k < COUNT_OF(of_aggregation); k++) {
        REQUIRE(of_aggregation[k] == SETTING_AUTO, CAIRN_ERROR_INPUT,
                "%s: one's own coarsening takes threshold, damping, truncation and the keys of the "
                "cycle",
                spec);
    }
    return CAIRN_OK;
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

static Status from_aggregates(Pool *pool, Hierarchy *hierarchy, const AmgSettings *settings,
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

static Status add_level(Hierarchy *hierarchy, const CairnMethod *own, const AmgSettings *settings,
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
    AmgSettings *settings = NULL;
    TRY(read_keys(setup->pool, spec, &settings, error));
    /* The cycle is the one that amg would have, so that a race is between the coarsenings. */
    SCRATCH_POOL(scratch);
    TRY(amg_plan(&scratch, setup->system, settings, &(Smooth){0}, error));
    setting_decide_real(&settings->damping, USUAL_DAMPING);
    setting_decide_real(&settings->truncation, USUAL_TRUNCATION);
    Hierarchy *hierarchy = NULL;
    TRY(hierarchy_start(setup, &settings->cycle, &hierarchy, error));
    for (int level = 0; hierarchy->count == level + 1 && hierarchy_wants_more(hierarchy); level++) {
        if (add_level(hierarchy, own, settings, error) != CAIRN_OK) {
            return error_prefix(error, "level %d", level);
        }
    }
    return cycle_create(hierarchy, preconditioner, error);
}
