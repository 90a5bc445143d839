#include "memory_use.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The number on the first line that starts with the label. */
static int64_t read_number(const char *path, const char *label) {
    FILE *const file = fopen(path, "re");
    if (file == NULL) {
        return 0;
    }
    int64_t number = 0;
    char line[256];
    while (number == 0 && fgets(line, sizeof line, file) != NULL) {
        if (strncmp(line, label, strlen(label)) == 0) {
            number = strtoll(line + strlen(label), NULL, 10);
        }
    }
    fclose(file);
    return number;
}

int64_t memory_peak(pid_t process) {
    char path[64];
    snprintf(path, sizeof path, "/proc/%ld/status", (long)process);
    return 1024 * read_number(path, "VmHWM:");
}

void memory_reset_peak(void) {
    FILE *const file = fopen("/proc/self/clear_refs", "we");
    if (file != NULL) {
        fputs("5", file);
        fclose(file);
    }
}

int64_t memory_available(void) {
    static const char *const limits[] = {"/sys/fs/cgroup/memory.max",
                                         "/sys/fs/cgroup/memory/memory.limit_in_bytes"};
    int64_t available = 1024 * read_number("/proc/meminfo", "MemAvailable:");
    for (size_t i = 0; i < sizeof limits / sizeof *limits; i++) {
        const int64_t limit = read_number(limits[i], "");
        available = limit > 0 && limit < available ? limit : available;
    }
    return available;
}
