#include "run/options/thread_count.h"

#include "baseline/hypre_runtime.h"
#include "core/machine.h"
#include "core/setting.h"

enum { MOST_UNASKED = 8 };

int threads_available(void) {
    if (mpi_has_launched_us()) {
        return 1;
    }
    const int cores = MIN(omp_get_max_threads(), omp_get_num_procs());
    const int room = machine_thread_limit();
    return MIN(MIN(cores, room), MOST_UNASKED);
}

Status threads_resolve(int *threads, Error *error) {
    *threads = *threads != SETTING_AUTO ? *threads : threads_available();
    REQUIRE(*threads <= machine_thread_limit(), CAIRN_ERROR_INPUT,
            "--threads %d: ulimit -v leaves room for %d", *threads, machine_thread_limit());
    return CAIRN_OK;
}
