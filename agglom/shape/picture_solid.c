/* A parallel projection, painted from back to front. */
#include "agglom/shape/picture.h"

#include "agglom/shape/canvas.h"
#include "agglom/shape/facet.h"

#include <stdlib.h>

/* The picture's axes, seen from low x, low y and high z; and the way to the lamp. */
static const Point RIGHTWARD = {{0.8192, -0.5736, 0}};
static const Point UPWARD = {{0.2693, 0.3846, 0.8829}};
static const Point TO_VIEWER = {{-0.5064, -0.7233, 0.4695}};
static const Point TO_LAMP = {{-0.1826, -0.5477, 0.8165}};

/* A face that looks towards the viewer. */
typedef struct {
    Index part;
    double depth;
    double light;
    Offset first; /* of its edges */
    int count;
} Tile;

typedef struct {
    Index key[3];  /* its two vertices, ascending, and its agglomerate */
    Index start;   /* the one of them that comes first round the tile */
    bool is_inner; /* it leads on to a visible face of the same agglomerate */
} TileEdge;

typedef struct {
    const CellGraph *cells;
    const Aggregates *parts;
    bool *hidden; /* for each agglomerate */
    Tile *tiles;
    Index tile_count;
    TileEdge *edges;
    Offset edge_count;
    Offset tile_capacity;
    Offset edge_capacity;
    Bounds bounds; /* of the projection */
} Scene;

static Point project(Point point) {
    return (Point){{point_dot(point, RIGHTWARD), point_dot(point, UPWARD), 0}};
}

/* Hides the agglomerates whose middles lie in the nearest eighth of the mesh's bounding box. */
static Status cut_away(Scene *scene, Error *error) {
    const Mesh *const mesh = scene->cells->mesh;
    const Point middle = bounds_centre(bounds_of_mesh(mesh));
    SCRATCH_POOL(scratch);
    Point *offset = NULL;
    ALLOCATE_ZEROED(&scratch, offset, scene->parts->count);
    for (Index cell = 0; cell < mesh->cell_count; cell++) {
        Point *const sum = &offset[scene->parts->label[cell]];
        *sum = point_add(*sum, 1, point_minus(cell_centre(mesh, cell), middle));
    }
    /* The first one stays if nothing else would. */
    bool any_shown = false;
    for (Index part = scene->parts->count - 1; part >= 0; part--) {
        scene->hidden[part] = offset[part].x[0] < 0 && offset[part].x[1] < 0 &&
                              offset[part].x[2] > 0 && (any_shown || part > 0);
        any_shown |= !scene->hidden[part];
    }
    return CAIRN_OK;
}

static Status add_if_visible(Pool *pool, Scene *scene, Index cell, int side, Error *error) {
    const Mesh *const mesh = scene->cells->mesh;
    Facet buffer;
    int count = 0;
    const Index *const vertex = face_load_outward(mesh, cell, side, &buffer, &count);
    Point normal = {0};
    for (int i = 2; i < count; i++) {
        const Point origin = mesh_point(mesh, vertex[0]);
        normal = point_add(normal, 1,
                           point_cross(point_minus(mesh_point(mesh, vertex[i - 1]), origin),
                                       point_minus(mesh_point(mesh, vertex[i]), origin)));
    }
    if (point_dot(normal, TO_VIEWER) <= 0) {
        return CAIRN_OK;
    }
    RESERVE(pool, scene->tiles, scene->tile_capacity, scene->tile_count + 1);
    RESERVE(pool, scene->edges, scene->edge_capacity, scene->edge_count + count);
    Tile *const tile = &scene->tiles[scene->tile_count++];
    *tile = (Tile){.part = scene->parts->label[cell],
                   .light = 0.72 + 0.38 * point_dot(point_unit(normal), TO_LAMP),
                   .first = scene->edge_count,
                   .count = count};
    for (int i = 0; i < count; i++) {
        const Index a = vertex[i];
        const Index b = vertex[(i + 1) % count];
        scene->edges[scene->edge_count++] =
            (TileEdge){{MIN(a, b), MAX(a, b), tile->part}, a, false};
        tile->depth += point_dot(mesh_point(mesh, a), TO_VIEWER) / count;
        bounds_include(&scene->bounds, project(mesh_point(mesh, a)));
    }
    return CAIRN_OK;
}

static Status find_tiles(Pool *pool, Scene *scene, Error *error) {
    const Mesh *const mesh = scene->cells->mesh;
    const Index *const label = scene->parts->label;
    for (Index cell = 0; cell < mesh->cell_count; cell++) {
        const Offset first = mesh_side_start(mesh, cell);
        for (int side = 0; side < mesh_side_count(mesh, cell); side++) {
            const Index other = scene->cells->across[first + side];
            if (!scene->hidden[label[cell]] && (other == NO_INDEX || scene->hidden[label[other]])) {
                TRY(add_if_visible(pool, scene, cell, side, error));
            }
        }
    }
    REQUIRE(scene->tile_count > 0, CAIRN_ERROR_INPUT, "the mesh has no surface to draw");
    return CAIRN_OK;
}

static int by_key(const void *left, const void *right, void *edges) {
    const Index *const a = ((const TileEdge *)edges)[*(const Offset *)left].key;
    const Index *const b = ((const TileEdge *)edges)[*(const Offset *)right].key;
    const int i = a[0] != b[0] ? 0 : a[1] != b[1] ? 1 : 2;
    return (a[i] > b[i]) - (a[i] < b[i]);
}

static Status mark_inner_edges(const Scene *scene, Error *error) {
    SCRATCH_POOL(scratch);
    Offset *order = NULL;
    ALLOCATE(&scratch, order, scene->edge_count);
    for (Offset e = 0; e < scene->edge_count; e++) {
        order[e] = e;
    }
    qsort_r(order, (size_t)scene->edge_count, sizeof *order, by_key, scene->edges);
    for (Offset e = 1; e < scene->edge_count; e++) {
        if (by_key(&order[e - 1], &order[e], scene->edges) == 0) {
            scene->edges[order[e - 1]].is_inner = scene->edges[order[e]].is_inner = true;
        }
    }
    return CAIRN_OK;
}

static int by_depth(const void *left, const void *right) {
    const double a = ((const Tile *)left)->depth;
    const double b = ((const Tile *)right)->depth;
    return (a > b) - (a < b);
}

static void draw_tile(Canvas *canvas, const Scene *scene, const Tile *tile, Index colour) {
    const Mesh *const mesh = scene->cells->mesh;
    const TileEdge *const edges = scene->edges + tile->first;
    output_file_print(canvas->file, "<path fill=\"#%06x\" stroke=\"#%06x\" d=\"",
                      colour_value(colour, tile->light), colour_value(colour, 0.88 * tile->light));
    bool on_rim = false;
    for (int i = 0; i < tile->count; i++) {
        (i == 0 ? canvas_move : canvas_line)(canvas, project(mesh_point(mesh, edges[i].start)));
        on_rim |= !edges[i].is_inner;
    }
    output_file_print(canvas->file, "z\"/>");
    if (on_rim) {
        output_file_print(canvas->file, "<path class=\"b\" d=\"");
        for (int i = 0; i < tile->count; i++) {
            if (!edges[i].is_inner) {
                canvas_move(canvas, project(mesh_point(mesh, edges[i].start)));
                canvas_line(canvas, project(mesh_point(mesh, edges[(i + 1) % tile->count].start)));
            }
        }
        output_file_print(canvas->file, "\"/>");
    }
    output_file_print(canvas->file, "\n");
}

Status picture_write_solid(const char *path, const CellGraph *cells, const Aggregates *parts,
                           bool cutaway, Error *error) {
    SCRATCH_POOL(scratch);
    Scene scene = {.cells = cells, .parts = parts, .bounds = bounds_empty()};
    ALLOCATE_ZEROED(&scratch, scene.hidden, parts->count);
    if (cutaway) {
        TRY(cut_away(&scene, error));
    }
    TRY(find_tiles(&scratch, &scene, error));
    TRY(mark_inner_edges(&scene, error));
    qsort(scene.tiles, (size_t)scene.tile_count, sizeof *scene.tiles, by_depth);
    Index *colour = NULL;
    TRY(colour_parts(&scratch, &cells->graph, parts, &colour, error));

    Canvas canvas;
    TRY(canvas_open(&scratch, path, scene.bounds, &canvas, error));
    const double width = canvas_stroke(3 * pow(parts->count, 2.0 / 3));
    output_file_print(canvas.file,
                      "<style>path{stroke-width:%.2f}.b{stroke:" CANVAS_INK
                      ";stroke-width:%.2f}</style>\n",
                      0.5 * width, width);
    for (Index t = 0; t < scene.tile_count; t++) {
        const Tile *const tile = &scene.tiles[t];
        draw_tile(&canvas, &scene, tile, colour[tile->part]);
    }
    return canvas_close(&canvas, error);
}
