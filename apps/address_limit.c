/* As it is loaded, OpenBLAS starts a thread for each core. Each maps 128 MiB, and tries for ever if
 * `ulimit -v` refuses. Only the environment can prevent that, so under such a limit the command
 * starts itself again with OPENBLAS_NUM_THREADS=1, before any library has been initialised. */
#include <stdlib.h>

#ifdef __GLIBC__

#include <string.h>
#include <sys/auxv.h>
#include <sys/resource.h>
#include <unistd.h>

static void restart_without_blas_threads(int count, char **arguments, char **environment) {
    (void)count;
    static char setting[] = "OPENBLAS_NUM_THREADS=1";
    struct rlimit addresses;
    if (getrlimit(RLIMIT_AS, &addresses) != 0 || addresses.rlim_cur == RLIM_INFINITY) {
        return;
    }
    size_t size = 0;
    for (; environment[size] != NULL; size++) {
        if (strcmp(environment[size], setting) == 0) {
            return;
        }
    }
    /* Of two settings of one name, the first counts. */
    char **const extended = calloc(size + 2, sizeof *extended);
    if (extended != NULL) {
        extended[0] = setting;
        memcpy(extended + 1, environment, size * sizeof *extended);
        execve((const char *)getauxval(AT_EXECFN), /* NOLINT(performance-no-int-to-ptr) */
               arguments, extended);
        free(extended);
    }
}

__attribute__((section(".preinit_array"),
               used)) static void (*const at_load)(int, char **,
                                                   char **) = restart_without_blas_threads;

#endif
