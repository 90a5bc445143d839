#include "baseline/hypre_runtime.h"

#include <HYPRE_utilities.h>
#include <mpi.h>
#include <pthread.h>
#include <stdlib.h>

/* Open MPI leaks from plugins that it unloads again, so no suppression file can name them. */
#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/lsan_interface.h>
#define IGNORING_LEAKS(call) (__lsan_disable(), (call), __lsan_enable())
#else
#define IGNORING_LEAKS(call) (call)
#endif

/* A lone process needs no daemon, no network and no survey of the hardware. Components are only
 * ever excluded, with ^: Open MPI aborts if it lacks one that is asked for. An MPI ignores the
 * variables that it does not know. */
static const char *const singleton_environment[][2] = {
    {"OMPI_MCA_ess_singleton_isolated", "1"},
    {"OMPI_MCA_pml", "^ucx,cm"},
    {"OMPI_MCA_btl", "^tcp,sm,vader,smcuda,openib,ofi,uct,usnic"},
    {"OMPI_MCA_osc", "^ucx,rdma"},
    {"OMPI_MCA_if", "^posix_ipv4,linux_ipv6"},
    {"OMPI_MCA_orte_create_session_dirs", "0"},
    {"OMPI_MCA_opal_signal", ""},
    {"HWLOC_COMPONENTS", "-gl,-opencl,-pci,-linuxio"},
    {"HWLOC_PLUGINS_PATH", ""},
};

bool mpi_has_ended(void) {
    int ended = 0;
    MPI_Finalized(&ended);
    return ended;
}

static void finish(void) {
    if (!mpi_has_ended()) {
        HYPRE_Finalize();
        IGNORING_LEAKS(MPI_Finalize());
    }
}

bool mpi_has_launched_us(void) {
    return getenv("PMIX_RANK") != NULL || getenv("PMI_RANK") != NULL;
}

static void start_mpi(void) {
    const bool launched = mpi_has_launched_us();
    bool changed[COUNT_OF(singleton_environment)];
    for (int i = 0; i < COUNT_OF(changed); i++) {
        const char *const *const variable = singleton_environment[i];
        changed[i] =
            !launched && getenv(variable[0]) == NULL && setenv(variable[0], variable[1], 0) == 0;
    }
    int provided = 0;
    if (MPI_Init_thread(NULL, NULL, MPI_THREAD_SERIALIZED, &provided) == MPI_SUCCESS) {
        atexit(finish);
    }
    for (int i = 0; i < COUNT_OF(changed); i++) {
        if (changed[i]) {
            unsetenv(singleton_environment[i][0]);
        }
    }
}

static bool mpi_has_started(void) {
    int started = 0;
    MPI_Initialized(&started);
    return started;
}

static void start(void) {
    if (!mpi_has_started()) {
        IGNORING_LEAKS(start_mpi());
    }
    HYPRE_Init();
}

Status hypre_runtime_start(Error *error) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    REQUIRE(!mpi_has_ended(), CAIRN_ERROR_FAILED, "hypre needs MPI, which has been finalised");
    pthread_once(&once, start);
    REQUIRE(mpi_has_started(), CAIRN_ERROR_FAILED, "MPI could not be started");
    HYPRE_ClearAllErrors();
    return CAIRN_OK;
}

Status hypre_runtime_check(const char *task, Error *error) {
    const HYPRE_Int flag = HYPRE_GetError();
    HYPRE_ClearAllErrors();
    REQUIRE(flag == 0, CAIRN_ERROR_FAILED, "hypre failed to %s (error flag %d)", task, (int)flag);
    return CAIRN_OK;
}
