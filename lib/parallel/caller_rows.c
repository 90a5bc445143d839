#include "parallel/caller_rows.h"

#include "core/random.h"
#include "parallel/floating.h"
#include "parallel/shared_system.h"

#include <math.h>

/* Sums of the foreign entries against a vector, by rows and by columns. */
typedef struct {
    double *vector;
    double *by_rows;
    double *by_columns;
} Probe;

static Status probe_create(Pool *pool, Index rows, Probe *probe, Error *error) {
    ALLOCATE(pool, probe->vector, rows);
    ALLOCATE_ZEROED(pool, probe->by_rows, rows);
    ALLOCATE_ZEROED(pool, probe->by_columns, rows);
    return CAIRN_OK;
}

static Status probe_run(const Border *border, const Probe *probe, Error *error) {
    TRY(team_check(border->team, error));
    border_add(border, probe->vector, probe->by_rows);
    border_add_transposed(border, probe->vector, probe->by_columns);
    return CAIRN_OK;
}

/* The foreign entries are tried on a random vector, scaled so that all rows count alike. */
static Status find_symmetry(System *system, Error *error) {
    SCRATCH_POOL(scratch);
    const Csr *const own = &system->matrix;
    const Border *const border = system->border;
    Probe probe;
    TRY(probe_create(&scratch, own->rows, &probe, error));
    Random random = {(uint64_t)border->team->rank};
    for (Index i = 0; i < own->rows; i++) {
        const double diagonal = fabs(csr_entry(own, i, i));
        probe.vector[i] = random_real(&random, 1, 2) / (diagonal > 0 ? sqrt(diagonal) : 1);
    }
    TRY(probe_run(border, &probe, error));
    bool symmetric = csr_is_symmetric(own, SYMMETRY_TOLERANCE);
    for (Index i = 0; i < own->rows; i++) {
        symmetric &= fabs(probe.by_rows[i] - probe.by_columns[i]) * probe.vector[i] <=
                     10 * SYMMETRY_TOLERANCE;
    }
    system->symmetric = team_max(border->team, !symmetric) == 0;
    return CAIRN_OK;
}

/* A row is held unless it and its column sum to zero. */
static Status find_null_space(Pool *pool, System *system, Error *error) {
    SCRATCH_POOL(scratch);
    const Csr *const own = &system->matrix;
    Probe probe;
    bool *held = NULL;
    TRY(probe_create(&scratch, own->rows, &probe, error));
    ALLOCATE(&scratch, held, own->rows);
    for (Index i = 0; i < own->rows; i++) {
        probe.vector[i] = 1;
        for (Offset k = own->row_start[i]; k < own->row_start[i + 1]; k++) {
            probe.by_rows[i] += own->value[k];
            probe.by_columns[own->column[k]] += own->value[k];
        }
    }
    TRY(probe_run(system->border, &probe, error));
    for (Index i = 0; i < own->rows; i++) {
        const double magnitude =
            csr_row_magnitude(own, i) + csr_row_magnitude(&system->border->block.foreign, i);
        held[i] =
            MAX(fabs(probe.by_rows[i]), fabs(probe.by_columns[i])) > CANCELLED_SUM * magnitude;
    }
    return floating_bodies_find(pool, system, held, &system->null_space, error);
}

Status system_from_row_block(Pool *pool, const Ranks *ranks, RowBlock *block, const double *rhs,
                             System *system, Error *error) {
    *system = (System){.rhs = rhs, .block_size = 1};
    TRY(shared_system_adopt(pool, ranks, block, system, error));
    TRY(find_symmetry(system, error));
    return find_null_space(pool, system, error);
}
