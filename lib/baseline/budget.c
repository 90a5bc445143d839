#include "baseline/budget.h"

#include "core/machine.h"

#include <cblas.h>
#include <math.h>
#include <omp.h>

/* Rates of one core, fitted to CHOLMOD and UMFPACK on boxes in 2D and 3D and rounded up, so that a
 * doubtful case is run. They only have to tell seconds from minutes. */
static const double flops_per_second = 2e10;
static const double factor_bytes_per_second = 2e8;
static const double entries_analysed_per_second = 3e6;

/* Less than this is not worth a look at the system's files. */
static const double small_bytes = 1e8;

/* CHOLMOD asks for this many OpenMP threads, whatever the caller has set. */
enum { SUITESPARSE_THREADS = 4 };

static Status check_seconds(const Setup *setup, double seconds, Error *error) {
    REQUIRE(
        setup->budget_seconds <= 0 || seconds <= setup->budget_seconds, CAIRN_ERROR_INAPPLICABLE,
        "the factorisation would take too long, an estimated %.0f s; name it with --pc to run it",
        ceil(seconds));
    return CAIRN_OK;
}

Status budget_check_size(const Setup *setup, Error *error) {
    const System *const system = setup->system;
    double seconds = (double)csr_entries(&system->matrix) / entries_analysed_per_second;
    if (system->space != NULL && system->space->mesh->dim == 3) {
        /* Nested dissection of a cube takes several times n^2 operations. */
        const double size = (double)system->matrix.rows / system->block_size;
        seconds += size * size / flops_per_second / omp_get_max_threads();
    }
    return check_seconds(setup, seconds, error);
}

Status budget_check_cost(const Setup *setup, double flops, double bytes, Error *error) {
    if (bytes > small_bytes) {
        const double available = machine_memory().available;
        REQUIRE(bytes <= available, CAIRN_ERROR_INAPPLICABLE,
                "it would need about %.1f GB of memory, and %.1f GB are free", bytes / 1e9,
                available / 1e9);
    }
    const double seconds =
        flops / flops_per_second / omp_get_max_threads() + bytes / factor_bytes_per_second;
    return flops > 0 ? check_seconds(setup, seconds, error) : CAIRN_OK;
}

Status budget_check_factorisation(const Setup *setup, double flops, double bytes, bool uses_blas,
                                  Error *error) {
    TRY(budget_check_cost(setup, flops, bytes, error));
    return uses_blas ? machine_require_blas_room(omp_get_max_threads(), bytes, error) : CAIRN_OK;
}

ThreadState budget_hold_threads(void) {
    const ThreadState state = {openblas_get_num_threads(), omp_get_max_active_levels()};
    const int threads = omp_get_max_threads();
    openblas_set_num_threads(threads);
    if (threads < SUITESPARSE_THREADS) {
        omp_set_max_active_levels(0);
    }
    return state;
}

void budget_restore_threads(ThreadState state) {
    openblas_set_num_threads(state.blas_threads);
    omp_set_max_active_levels(state.active_levels);
}
