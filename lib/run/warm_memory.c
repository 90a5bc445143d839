/* A page that has lain unused for some seconds costs several times as much to touch as one that was
 * just freed: a virtual machine must get it back from its host. That bill would go to whichever
 * method runs first, or next after a long run. */
#include "run/warm_memory.h"

#include "core/machine.h"
#include "core/timer.h"

#include <cairn/study.h>

#include <stdlib.h>

enum { PAGE_BYTES = 4096, FEWEST_BYTES = 4 << 20 };

static const double stays_warm_seconds = 0.5;

void cairn_warm_memory(double bytes, double *last_time) {
    if (!(bytes >= FEWEST_BYTES) || timer_now() - *last_time < stays_warm_seconds) {
        return;
    }
    SCRATCH_POOL(scratch);
    Error ignored;
    const Offset pages = (Offset)(MIN(bytes, machine_memory().available / 4) / PAGE_BYTES);
    volatile char *const block = pool_allocate(&scratch, pages, PAGE_BYTES, false, &ignored);
    for (Offset page = 0; block != NULL && page < pages; page++) {
        block[page * PAGE_BYTES] = 0;
    }
    *last_time = timer_now();
}

static double likely_bytes(const System *system) {
    enum { MATRICES = 3, VECTORS = 10 };
    const double entry_bytes = sizeof(double) + sizeof(Index);
    return MATRICES * entry_bytes * (double)csr_entries(&system->matrix) +
           VECTORS * (double)sizeof(double) * system->matrix.rows;
}

void warm_memory_for(const System *system, double *last_time) {
    cairn_warm_memory(likely_bytes(system), last_time);
}

void level_heap_for(const System *system) {
    /* glibc maps each large block anew until it has seen a larger one freed, up to 32 MiB. */
    enum { LARGEST_FROM_HEAP = 31 << 20 };
    if (likely_bytes(system) >= FEWEST_BYTES) {
        void *volatile block = malloc(LARGEST_FROM_HEAP);
        free(block);
        machine_return_free_heap();
    }
}
