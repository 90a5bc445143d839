#include "system/bare/symmetry.h"

#include "core/random.h"
#include "linalg/vector.h"

#include <math.h>

/* The ratio of two small entries may be mere rounding. So the forest takes weak links last, and
 * faint ones not at all. Both are shares of the strongest link of either row. */
static const double weak_link = 1e-3;
static const double faint_link = 1e-12;

/* The foreign entries are tried on a random vector, scaled so that all rows count alike. */
static Status test_border(const System *system, double tolerance, bool *symmetric, Error *error) {
    SCRATCH_POOL(scratch);
    const Csr *const own = &system->matrix;
    const Border *const border = system->border;
    double *probe = NULL;
    double *by_rows = NULL;
    double *by_columns = NULL;
    ALLOCATE(&scratch, probe, own->rows);
    ALLOCATE_ZEROED(&scratch, by_rows, own->rows);
    ALLOCATE_ZEROED(&scratch, by_columns, own->rows);
    Random random = {(uint64_t)border->team->rank};
    for (Index i = 0; i < own->rows; i++) {
        const double diagonal = fabs(csr_entry(own, i, i));
        probe[i] = random_real(&random, 1, 2) / (diagonal > 0 ? sqrt(diagonal) : 1);
    }
    TRY(team_check(border->team, error));
    border_add(border, probe, by_rows);
    border_add_transposed(border, probe, by_columns);
    for (Index i = 0; i < own->rows; i++) {
        const double gap = fabs(by_rows[i] - by_columns[i]);
        *symmetric &= gap * probe[i] <= 10 * tolerance || gap <= tolerance * fabs(by_rows[i]);
    }
    *symmetric = team_max(border->team, !*symmetric) == 0;
    return CAIRN_OK;
}

Status symmetry_test(const System *system, double tolerance, bool *symmetric, Error *error) {
    *symmetric = csr_is_symmetric(&system->matrix, tolerance);
    return system->border != NULL ? test_border(system, tolerance, symmetric, error) : CAIRN_OK;
}

typedef struct {
    const Csr *own;
    double *factor; /* 0 in a row that is not reached yet */
    double *strongest;
    Index *reached; /* the rows in that order */
    Index count;
    Index followed[2]; /* how many of them have had their strong, and their weak links followed */
    bool is_possible;
} Forest;

static void reach(Forest *forest, Index row, double factor) {
    forest->is_possible &= isnormal(factor);
    forest->factor[row] = isnormal(factor) ? factor : 1;
    forest->reached[forest->count++] = row;
}

/* A weak link is followed alone, so that the strong ones beyond it come next. */
static bool follow_links(Forest *forest, Index i, bool weak) {
    const Csr *const own = forest->own;
    for (Offset k = own->row_start[i]; k < own->row_start[i + 1]; k++) {
        const Index j = own->column[k];
        if (forest->factor[j] != 0 || own->value[k] == 0) {
            continue;
        }
        const double back = csr_entry(own, j, i);
        const double share =
            fmax(fabs(own->value[k]) / forest->strongest[i], fabs(back) / forest->strongest[j]);
        if (share >= (weak ? faint_link : weak_link)) {
            reach(forest, j, forest->factor[i] * (own->value[k] / back));
            if (weak) {
                return false;
            }
        }
    }
    return true;
}

static void grow(Forest *forest) {
    while (forest->followed[1] < forest->count) {
        const bool weak = forest->followed[0] == forest->count;
        forest->followed[weak] +=
            follow_links(forest, forest->reached[forest->followed[weak]], weak);
    }
}

/* A row on the border takes its factor from the sum of its links to rows that have theirs. */
static Status grow_across_ranks(const Border *border, Forest *forest, Error *error) {
    SCRATCH_POOL(scratch);
    const Index rows = forest->own->rows;
    double *known = NULL;
    double *by_rows = NULL;
    double *by_columns = NULL;
    ALLOCATE(&scratch, known, rows);
    ALLOCATE(&scratch, by_rows, rows);
    ALLOCATE(&scratch, by_columns, rows);
    TRY(team_check(border->team, error));
    for (double least = weak_link; least >= faint_link;) {
        const Index before = forest->count;
        for (Index i = 0; i < rows; i++) {
            known[i] = forest->factor[i] != 0;
            by_rows[i] = by_columns[i] = 0;
        }
        border_add(border, known, by_rows);
        border_add_transposed(border, forest->factor, by_columns);
        for (Index i = 0; i < rows; i++) {
            if (forest->factor[i] == 0 && fabs(by_rows[i]) > least * forest->strongest[i]) {
                reach(forest, i, by_columns[i] / by_rows[i]);
                grow(forest);
            }
        }
        least *= team_max(border->team, forest->count > before) > 0 ? 1 : weak_link;
    }
    return CAIRN_OK;
}

/* Plants a tree in each component, on the first rank that has a part of it. */
static Status plant_on_ranks(const System *system, Forest *forest, Error *error) {
    SCRATCH_POOL(scratch);
    Team *const team = system_team(system);
    Components bodies;
    double *claim = NULL;
    TRY(components_find(&scratch, forest->own, system->border, 0, NULL, &bodies, error));
    ALLOCATE_ZEROED(&scratch, claim, bodies.count);
    for (Index i = 0; i < forest->own->rows; i++) {
        claim[bodies.of_row[i]] = team->count - team->rank;
    }
    TRY(team_check(team, error));
    team_reduce(team, REDUCE_MAX, bodies.count, claim);
    for (Index i = 0; i < forest->own->rows; i++) {
        if (claim[bodies.of_row[i]] == team->count - team->rank) {
            claim[bodies.of_row[i]] = 0;
            reach(forest, i, 1);
        }
    }
    grow(forest);
    return grow_across_ranks(system->border, forest, error);
}

static double strongest_link(const Csr *matrix, Index row, Index diagonal) {
    double strongest = 0;
    for (Offset k = matrix->row_start[row]; k < matrix->row_start[row + 1]; k++) {
        strongest = MAX(strongest, matrix->column[k] != diagonal ? fabs(matrix->value[k]) : 0);
    }
    return strongest;
}

Status symmetry_find_factors(const System *system, double *factor, bool *is_possible,
                             Error *error) {
    SCRATCH_POOL(scratch);
    const Csr *const own = &system->matrix;
    const Border *const border = system->border;
    Forest forest = {.own = own, .factor = factor, .is_possible = true};
    ALLOCATE(&scratch, forest.strongest, own->rows);
    ALLOCATE(&scratch, forest.reached, own->rows);
    vector_zero(own->rows, factor);
    for (Index i = 0; i < own->rows; i++) {
        const double foreign =
            border != NULL ? strongest_link(&border->block.foreign, i, NO_INDEX) : 0;
        forest.strongest[i] = fmax(strongest_link(own, i, i), foreign);
    }
    if (border != NULL) {
        TRY(plant_on_ranks(system, &forest, error));
    }
    for (Index i = 0; i < own->rows; i++) {
        if (factor[i] == 0) {
            reach(&forest, i, 1);
            grow(&forest);
        }
    }
    *is_possible = team_max(system_team(system), !forest.is_possible) == 0;
    return CAIRN_OK;
}

static void set_keeping_row_sum(const Csr *own, Index row, double *entry, double value) {
    double *const diagonal = csr_find(own, row, row);
    if (diagonal != NULL) {
        *diagonal += *entry - value;
    }
    *entry = value;
}

void symmetry_impose(const Csr *own) {
    for (Index i = 0; i < own->rows; i++) {
        for (Offset k = own->row_start[i]; k < own->row_start[i + 1]; k++) {
            const Index j = own->column[k];
            double *const mirror = csr_find(own, j, i);
            if (mirror == NULL) {
                set_keeping_row_sum(own, i, &own->value[k], 0);
            } else if (*mirror != own->value[k]) {
                const double mean = (*mirror + own->value[k]) / 2;
                set_keeping_row_sum(own, i, &own->value[k], mean);
                set_keeping_row_sum(own, j, mirror, mean);
            }
        }
    }
}
