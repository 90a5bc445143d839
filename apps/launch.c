#include "launch.h"

#include <cairn/parallel.h>

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* A lone rank has no use for MPI. */
static bool is_launched(void) {
    const char *size = getenv("OMPI_COMM_WORLD_SIZE");
    size = size != NULL ? size : getenv("PMI_SIZE");
    return size != NULL ? strcmp(size, "1") != 0 : getenv("PMIX_RANK") != NULL;
}

void launch_begin(void) {
    if (!is_launched()) {
        return;
    }
    int provided = 0;
    int rank = 0;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    const int nowhere = rank > 0 ? open("/dev/null", O_WRONLY) : -1;
    if (nowhere >= 0) {
        dup2(nowhere, STDOUT_FILENO);
        dup2(nowhere, STDERR_FILENO);
        close(nowhere);
    }
}

void launch_end(void) {
    if (is_launched()) {
        MPI_Barrier(MPI_COMM_WORLD);
        MPI_Finalize();
    }
}

int launch_ranks(void) {
    int count = 1;
    if (is_launched()) {
        MPI_Comm_size(MPI_COMM_WORLD, &count);
    }
    return count;
}

CairnStatus launch_create_problem(const CairnOptions *options, CairnProblem **problem,
                                  CairnError *error) {
    return launch_ranks() > 1 ? cairn_problem_create_on(MPI_COMM_WORLD, options, problem, error)
                              : cairn_problem_create(options, problem, error);
}
