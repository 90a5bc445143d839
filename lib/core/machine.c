#include "core/machine.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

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

static void confine(MachineMemory *memory, double limit, double used) {
    memory->total = fmin(memory->total, limit);
    memory->available = fmin(memory->available, fmax(0, limit - used));
}

MachineMemory machine_memory(void) {
    const long pages = sysconf(_SC_PHYS_PAGES);
    const double total = pages > 0 ? (double)pages * (double)sysconf(_SC_PAGESIZE) : HUGE_VAL;
    const double available = 1024 * read_figure("/proc/meminfo", "MemAvailable:");
    MachineMemory memory = {total, available > 0 ? available : total};
    struct rlimit addresses;
    if (getrlimit(RLIMIT_AS, &addresses) == 0 && addresses.rlim_cur != RLIM_INFINITY) {
        confine(&memory, (double)addresses.rlim_cur,
                1024 * read_figure("/proc/self/status", "VmSize:"));
    }
    const double container = read_figure("/sys/fs/cgroup/memory.max", "");
    if (container > 0) {
        confine(&memory, container, read_figure("/sys/fs/cgroup/memory.stat", "anon "));
    }
    return memory;
}
