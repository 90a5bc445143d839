#include "core/spare_pages.h"

#include <stdint.h>
#include <sys/mman.h>

/* Each move may split a mapping, and a process has only so many. */
enum { MOST_KEPT = 1024, MOST_MOVES = 4096 };

static _Thread_local struct {
    int depth;
    int moves;
    int count;
    char *pages[MOST_KEPT];
} spare;

void spare_pages_begin(void) {
    spare.depth++;
}

void spare_pages_end(void) {
    if (--spare.depth == 0) {
        for (; spare.count > 0; spare.count--) {
            munmap(spare.pages[spare.count - 1], HUGE_PAGE);
        }
        spare.moves = 0;
    }
}

static bool is_worth_keeping(char *page) {
    unsigned char is_resident = 0;
    return spare.depth > 0 && spare.count < MOST_KEPT && spare.moves < MOST_MOVES &&
           mincore(page + HUGE_PAGE - PAGE, PAGE, &is_resident) == 0 && (is_resident & 1);
}

void spare_pages_unmap(char *start, size_t bytes) {
    char *const end = start + bytes;
    const size_t lead = -(uintptr_t)start % HUGE_PAGE;
    size_t kept = 0;
    for (; lead + kept + HUGE_PAGE <= bytes && is_worth_keeping(start + lead + kept);
         kept += HUGE_PAGE) {
        spare.pages[spare.count++] = start + lead + kept;
    }
    if (kept > 0 && lead > 0) {
        munmap(start, lead);
    }
    char *const rest = kept > 0 ? start + lead + kept : start;
    if (rest < end) {
        munmap(rest, (size_t)(end - rest));
    }
}

bool spare_pages_fill(char *start, size_t bytes) {
#ifdef MREMAP_FIXED
    for (size_t filled = 0; filled < bytes && spare.count > 0; filled += HUGE_PAGE) {
        if (mremap(spare.pages[spare.count - 1], HUGE_PAGE, HUGE_PAGE,
                   MREMAP_MAYMOVE | MREMAP_FIXED,
                   start + filled) == MAP_FAILED) { /* NOLINT(performance-no-int-to-ptr) */
            return false;
        }
        spare.count--;
        spare.moves++;
    }
#endif
    return true;
}
