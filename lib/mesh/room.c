#include "mesh/room.h"

#include "core/machine.h"
#include "core/types.h"

enum { SOLVE_BYTES_PER_VERTEX = 8 * sizeof(double) };

Status mesh_require_room(double cells, double vertices, double bytes, Error *error) {
    REQUIRE(cells < INDEX_MAX && vertices < INDEX_MAX, CAIRN_ERROR_INPUT,
            "the mesh would be too large: %.3g cells and about %.3g vertices, where at most %d of "
            "each can be numbered",
            cells, vertices, INDEX_MAX - 1);
    const double needed = bytes + SOLVE_BYTES_PER_VERTEX * vertices;
    const double limit = machine_memory().total;
    REQUIRE(needed <= limit, CAIRN_ERROR_INPUT,
            "the mesh would be too large: %.3g cells need at least %.3g GB of memory, and the "
            "limit here is %.3g GB",
            cells, needed / 1e9, limit / 1e9);
    return CAIRN_OK;
}
