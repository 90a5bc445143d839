#include "core/machine.h"

#include "core/threads.h"

#include <malloc.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

/* Address space: OpenBLAS's buffer with some slack, and that with a thread's stack and heap. */
enum { BLAS_BYTES = 136 << 20, THREAD_BYTES = 256 << 20 };

/* The number after `label` at the start of a line, or 0. */
static double read_figure(const char *path, const char *label) {
    FILE *const file = fopen(path, "r");
    if (file == NULL) {
        return 0;
    }
    char line[256];
    double figure = 0;
    while (figure == 0 && fgets(line, sizeof line, file) != NULL) {
        if (strncmp(line, label, strlen(label)) == 0) {
            figure = (double)strtoull(line + strlen(label), NULL, 10);
        }
    }
    fclose(file);
    return figure;
}

static double address_limit(void) {
    struct rlimit addresses;
    const bool is_set =
        getrlimit(RLIMIT_AS, &addresses) == 0 && addresses.rlim_cur != RLIM_INFINITY;
    return is_set ? (double)addresses.rlim_cur : HUGE_VAL;
}

static double addresses_in_use(void) {
    return 1024 * read_figure("/proc/self/status", "VmSize:");
}

static void confine(MachineMemory *memory, double limit, double used) {
    memory->total = fmin(memory->total, limit);
    memory->available = fmin(memory->available, fmax(0, limit - used));
}

MachineMemory machine_memory(void) {
    const long pages = sysconf(_SC_PHYS_PAGES);
    const double total = pages > 0 ? (double)pages * (double)sysconf(_SC_PAGESIZE) : HUGE_VAL;
    const double available = 1024 * read_figure("/proc/meminfo", "MemAvailable:");
    MachineMemory memory = {total, available > 0 ? available : total};
    if (isfinite(address_limit())) {
        confine(&memory, address_limit(), addresses_in_use());
    }
    const double container = read_figure("/sys/fs/cgroup/memory.max", "");
    if (container > 0) {
        confine(&memory, container, read_figure("/sys/fs/cgroup/memory.stat", "anon "));
    }
    return memory;
}

void machine_return_free_heap(void) {
#ifdef __GLIBC__
    malloc_trim(0);
#endif
}

int machine_thread_limit(void) {
    return (int)fmax(1, fmin(address_limit() / THREAD_BYTES, MAX_THREADS));
}

Status machine_require_blas_room(int threads, double bytes, Error *error) {
    const double limit = address_limit();
    const double needed = bytes + (double)threads * BLAS_BYTES;
    const double left = isfinite(limit) ? fmax(0, limit - addresses_in_use()) : limit;
    REQUIRE(needed <= left, CAIRN_ERROR_MEMORY,
            "out of memory: with the buffers of the BLAS it needs %.0f MB of address space, and "
            "ulimit -v leaves %.0f MB",
            needed / 1e6, left / 1e6);
    return CAIRN_OK;
}
