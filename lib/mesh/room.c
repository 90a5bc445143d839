#include "mesh/room.h"

#include "core/types.h"

#include <math.h>
#include <sys/resource.h>
#include <unistd.h>

enum { SOLVE_BYTES_PER_VERTEX = 8 * sizeof(double) };

static double memory_limit(void) {
    const long pages = sysconf(_SC_PHYS_PAGES);
    double limit = pages > 0 ? (double)pages * (double)sysconf(_SC_PAGESIZE) : HUGE_VAL;
    struct rlimit address_space;
    if (getrlimit(RLIMIT_AS, &address_space) == 0 && address_space.rlim_cur != RLIM_INFINITY) {
        limit = fmin(limit, (double)address_space.rlim_cur);
    }
    return limit;
}

Status mesh_require_room(double cells, double vertices, double bytes, Error *error) {
    REQUIRE(cells < INDEX_MAX && vertices < INDEX_MAX, CAIRN_ERROR_INPUT,
            "the mesh would be too large: %.3g cells and about %.3g vertices, where at most %d of "
            "each can be numbered",
            cells, vertices, INDEX_MAX - 1);
    const double needed = bytes + SOLVE_BYTES_PER_VERTEX * vertices;
    const double limit = memory_limit();
    REQUIRE(needed <= limit, CAIRN_ERROR_INPUT,
            "the mesh would be too large: %.3g cells need at least %.3g GB of memory, and the "
            "limit here is %.3g GB",
            cells, needed / 1e9, limit / 1e9);
    return CAIRN_OK;
}
