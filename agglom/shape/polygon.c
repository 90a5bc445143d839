/* The cells of an agglomerate, glued only along a spanning tree, form a disc. The walk round that
 * disc gives the polygon, once every step that is retraced at once has been taken out. */
#include "agglom/shape/polygon.h"

#include "agglom/shape/facet.h"
#include "mesh/check_geometry.h"

#include <string.h>

typedef struct {
    Index cell;
    int side;
} Side;

typedef struct {
    const CellGraph *cells;
    const Index *label;
    bool *reached; /* for each cell */
    bool *glued;   /* for each side of each cell */
    Index *queue;
} Tracer;

static Offset slot_of(const Mesh *mesh, Side side) {
    return mesh_side_start(mesh, side.cell) + side.side;
}

/* The next side of the same cell, going anticlockwise. */
static Side side_after(const Mesh *mesh, Side side) {
    const int count = mesh_side_count(mesh, side.cell);
    const int step = mesh_cell_signed_measure(mesh, side.cell) > 0 ? 1 : count - 1;
    return (Side){side.cell, (side.side + step) % count};
}

/* The side of `cell` that runs back along the given one. Its number is NO_INDEX if there is none:
 * where a tangled mesh folds over, both cells run the same way. */
static Side twin_of(const Mesh *mesh, Side side, Index cell) {
    Facet own;
    facet_load_outward(mesh, side.cell, side.side, &own);
    const int end = mesh_cell_signed_measure(mesh, cell) > 0;
    Side twin = {cell, mesh_side_count(mesh, cell) - 1};
    for (; twin.side >= 0; twin.side--) {
        Index ends[MAX_FACET_CORNERS];
        mesh_facet_corners(mesh, cell, twin.side, ends);
        if (ends[end] == own.vertex[0] && ends[!end] == own.vertex[1]) {
            break;
        }
    }
    return twin;
}

/* Returns the number of sides of the cells reached. */
static Offset glue_tree(const Tracer *tracer, Index root) {
    const Mesh *const mesh = tracer->cells->mesh;
    Offset sides = 0;
    tracer->queue[0] = root;
    tracer->reached[root] = true;
    for (Index head = 0, tail = 1; head < tail; head++) {
        const Index cell = tracer->queue[head];
        for (Side side = {cell, 0}; side.side < mesh_side_count(mesh, cell); side.side++, sides++) {
            const Index other = tracer->cells->across[slot_of(mesh, side)];
            if (other == NO_INDEX || tracer->reached[other] ||
                tracer->label[other] != tracer->label[root]) {
                continue;
            }
            const Side twin = twin_of(mesh, side, other);
            if (twin.side != NO_INDEX) {
                tracer->reached[other] = true;
                tracer->queue[tail++] = other;
                tracer->glued[slot_of(mesh, side)] = true;
                tracer->glued[slot_of(mesh, twin)] = true;
            }
        }
    }
    return sides;
}

/* Writes the loop of the piece that holds `root`, and returns its length. */
static Offset walk_round(const Tracer *tracer, Index root, Index *loop) {
    const Mesh *const mesh = tracer->cells->mesh;
    Offset length = 0;
    Side side = {root, 0};
    for (Offset steps = glue_tree(tracer, root); steps > 0; steps--) {
        if (tracer->glued[slot_of(mesh, side)]) {
            side = twin_of(mesh, side, tracer->cells->across[slot_of(mesh, side)]);
        } else {
            Facet facet;
            facet_load_outward(mesh, side.cell, side.side, &facet);
            if (length == 0) {
                loop[length++] = facet.vertex[0];
            }
            if (length >= 2 && loop[length - 2] == facet.vertex[1]) {
                length--;
            } else {
                loop[length++] = facet.vertex[1];
            }
        }
        side = side_after(mesh, side);
    }
    /* The loop ends where it began, which may be at the tip of a dead end. */
    Offset first = 0;
    while (length - 2 * first > 3 && loop[first + 1] == loop[length - first - 2]) {
        first++;
    }
    length -= 2 * first + 1;
    memmove(loop, loop + first, (size_t)length * sizeof *loop);
    return length;
}

Status polygons_trace(Pool *pool, const CellGraph *cells, const Aggregates *parts,
                      Polygons *polygons, Error *error) {
    const Index cell_count = cells->graph.nodes;
    const Offset sides = mesh_side_start(cells->mesh, cell_count);
    SCRATCH_POOL(scratch);
    Members members;
    TRY(members_create(&scratch, cell_count, parts, &members, error));
    Tracer tracer = {.cells = cells, .label = parts->label};
    ALLOCATE_ZEROED(&scratch, tracer.reached, cell_count);
    ALLOCATE_ZEROED(&scratch, tracer.glued, sides);
    ALLOCATE(&scratch, tracer.queue, cell_count);

    polygons->count = 0;
    ALLOCATE(pool, polygons->part, cell_count);
    ALLOCATE_ZEROED(pool, polygons->start, (Offset)cell_count + 1);
    ALLOCATE(pool, polygons->vertex, sides + 1);
    for (Index m = 0; m < cell_count; m++) {
        const Index cell = members.node[m];
        if (!tracer.reached[cell]) {
            const Offset start = polygons->start[polygons->count];
            polygons->part[polygons->count++] = parts->label[cell];
            polygons->start[polygons->count] =
                start + walk_round(&tracer, cell, polygons->vertex + start);
        }
    }
    return CAIRN_OK;
}
