#include "fem/space/split_space.h"

#include "core/disjoint_sets.h"
#include "core/threads.h"
#include "fem/problem/jumps.h"
#include "mesh/topology.h"

#include <math.h>
#include <string.h>

/* Below this size a split space may be as large as it likes. */
enum { SMALL_SPACE = 1000 };

/* The cells round the nodes where kappa jumps: nowhere else can the space be cut. */
typedef struct {
    double *kappa;   /* for every cell of the space */
    Spread *spreads; /* for every node */
    Index count;
    Index *cells;      /* ascending */
    Index *neighbours; /* by side, as positions in `cells` */
} Seam;

static bool is_on_seam(const Seam *seam, Index node) {
    return seam->spreads[node].greatest >= JUMP_RATIO * seam->spreads[node].least;
}

/* Lists the seam's cells. `parent` has a slot for each node of each cell: those of a node off the
 * seam become one set, and the others stay alone. Returns how many sets there are. */
static Index trace_seam(const Space *space, Seam *seam, Index *first_slot, Index *parent) {
    const int count = space->cell_nodes;
    Index sets = 0;
    for (Index cell = 0; cell < space->mesh->cell_count; cell++) {
        space_cell_nodes(space, cell, parent + cell * count);
        for (Index slot = cell * count; slot < (cell + 1) * count; slot++) {
            spread_widen(&seam->spreads[parent[slot]], seam->kappa[cell]);
            first_slot[parent[slot]] = MIN(first_slot[parent[slot]], slot);
        }
    }
    for (Index cell = 0; cell < space->mesh->cell_count; cell++) {
        bool touches = false;
        for (Index slot = cell * count; slot < (cell + 1) * count; slot++) {
            const bool on_seam = is_on_seam(seam, parent[slot]);
            parent[slot] = on_seam ? slot : first_slot[parent[slot]];
            sets += parent[slot] == slot;
            touches |= on_seam;
        }
        seam->cells[seam->count] = cell;
        seam->count += touches;
    }
    return sets;
}

static Status find_seam_neighbours(Pool *scratch, const Mesh *mesh, Seam *seam, Error *error) {
    Mesh part = {.dim = mesh->dim,
                 .shape = mesh->shape,
                 .vertex_count = mesh->vertex_count,
                 .cell_count = seam->count};
    ALLOCATE(scratch, part.cell_vertices, (Offset)seam->count * (mesh->dim + 1));
    PARALLEL_FOR (i, seam->count) {
        Index buffer[MAX_CORNERS];
        int count = 0;
        const Index *const corners = mesh_cell_corners(mesh, seam->cells[i], buffer, &count);
        memcpy(part.cell_vertices + (Offset)i * count, corners, count * sizeof *corners);
    }
    return mesh_find_neighbours(scratch, &part, &seam->neighbours, error);
}

/* Joins the nodes that the cells share across every face with a contrast below `ratio`. Returns
 * how many sets that removed. */
static Index join_across_faces(const Space *space, const Seam *seam, double ratio, Index *parent) {
    const int sides = space->mesh->dim + 1;
    const int count = space->cell_nodes;
    Index joined = 0;
    for (Index at = 0; at < seam->count; at++) {
        const Index cell = seam->cells[at];
        Index near[MAX_CELL_NODES];
        space_cell_nodes(space, cell, near);
        for (int side = 0; side < sides; side++) {
            const Index across = seam->neighbours[(Offset)at * sides + side];
            if (across < at ||
                is_jump(seam->kappa[cell], seam->kappa[seam->cells[across]], ratio)) {
                continue;
            }
            const Index other = seam->cells[across];
            Index far[MAX_CELL_NODES];
            space_cell_nodes(space, other, far);
            for (int i = 0; i < count; i++) {
                int match = NO_INDEX;
                for (int j = 0; j < count; j++) {
                    match = near[i] == far[j] ? j : match;
                }
                if (match != NO_INDEX) {
                    joined += sets_join(parent, cell * count + i, other * count + match);
                }
            }
        }
    }
    return joined;
}

Status split_nodes(Pool *pool, Space *space, Error *error) {
    SCRATCH_POOL(scratch);
    const Index slots = space->mesh->cell_count * space->cell_nodes;
    Seam seam = {0};
    Index *first_slot = NULL;
    Index *parent = NULL;
    TRY(problem_cell_kappa(&scratch, space->problem, space->level, &seam.kappa, error));
    ALLOCATE_ZEROED(&scratch, seam.spreads, space->node_count);
    ALLOCATE(&scratch, seam.cells, space->mesh->cell_count);
    ALLOCATE(&scratch, first_slot, space->node_count);
    ALLOCATE(pool, parent, slots);
    PARALLEL_FOR (node, space->node_count) {
        first_slot[node] = INDEX_MAX;
    }
    Index count = trace_seam(space, &seam, first_slot, parent);
    TRY(find_seam_neighbours(&scratch, space->mesh, &seam, error));
    /* A kappa that jumps everywhere would give back the DG space: keep only its larger jumps. */
    const Offset limit = (Offset)space->mesh->dim * space->node_count + SMALL_SPACE;
    double ratio = JUMP_RATIO;
    count -= join_across_faces(space, &seam, ratio, parent);
    while (count > limit && ratio < INFINITY) {
        ratio *= MAX(10, sqrt(ratio));
        count -= join_across_faces(space, &seam, ratio, parent);
    }
    space->node_count = sets_number(parent, slots);
    space->nodes_of_cell = parent;
    return CAIRN_OK;
}
