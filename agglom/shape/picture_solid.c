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

/* A facet that faces the viewer. */
typedef struct {
    Index cell;
    int side;
    double depth;
    unsigned inner_edges; /* bit i: edge i leads on to a visible facet of the same agglomerate */
} Tile;

typedef struct {
    Index key[3]; /* its two vertices, ascending, and its agglomerate */
    Index tile;
    int edge;
} TileEdge;

typedef struct {
    const CellGraph *cells;
    const Aggregates *parts;
    bool *hidden; /* for each agglomerate */
    Tile *tiles;
    Index tile_count;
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

static Status find_tiles(Pool *pool, Scene *scene, Error *error) {
    const Mesh *const mesh = scene->cells->mesh;
    const Index *const label = scene->parts->label;
    Offset capacity = 0;
    for (Index cell = 0; cell < mesh->cell_count; cell++) {
        const Offset first = mesh_side_start(mesh, cell);
        for (int side = 0; side < mesh_side_count(mesh, cell); side++) {
            const Index other = scene->cells->across[first + side];
            if (scene->hidden[label[cell]] || (other != NO_INDEX && !scene->hidden[label[other]])) {
                continue;
            }
            Facet facet;
            facet_load_outward(mesh, cell, side, &facet);
            if (point_dot(facet.normal, TO_VIEWER) <= 0) {
                continue;
            }
            RESERVE(pool, scene->tiles, capacity, scene->tile_count + 1);
            scene->tiles[scene->tile_count++] =
                (Tile){cell, side, point_dot(facet.centre, TO_VIEWER), 0};
            for (int i = 0; i < facet.count; i++) {
                bounds_include(&scene->bounds, project(facet.corner[i]));
            }
        }
    }
    REQUIRE(scene->tile_count > 0, CAIRN_ERROR_INPUT, "the mesh has no surface to draw");
    return CAIRN_OK;
}

static int by_key(const void *left, const void *right) {
    const Index *const a = ((const TileEdge *)left)->key;
    const Index *const b = ((const TileEdge *)right)->key;
    const int i = a[0] != b[0] ? 0 : a[1] != b[1] ? 1 : 2;
    return (a[i] > b[i]) - (a[i] < b[i]);
}

static Status mark_inner_edges(Scene *scene, Error *error) {
    SCRATCH_POOL(scratch);
    TileEdge *edges = NULL;
    ALLOCATE(&scratch, edges, (Offset)scene->tile_count * MAX_FACET_CORNERS);
    size_t count = 0;
    for (Index t = 0; t < scene->tile_count; t++) {
        const Tile *const tile = &scene->tiles[t];
        Index vertex[MAX_FACET_CORNERS];
        const int corners = mesh_facet_corners(scene->cells->mesh, tile->cell, tile->side, vertex);
        for (int i = 0; i < corners; i++) {
            const Index a = vertex[i];
            const Index b = vertex[(i + 1) % corners];
            edges[count++] =
                (TileEdge){{MIN(a, b), MAX(a, b), scene->parts->label[tile->cell]}, t, i};
        }
    }
    qsort(edges, count, sizeof *edges, by_key);
    for (size_t e = 1; e < count; e++) {
        if (by_key(&edges[e - 1], &edges[e]) == 0) {
            scene->tiles[edges[e - 1].tile].inner_edges |= 1U << edges[e - 1].edge;
            scene->tiles[edges[e].tile].inner_edges |= 1U << edges[e].edge;
        }
    }
    return CAIRN_OK;
}

static int by_depth(const void *left, const void *right) {
    const double a = ((const Tile *)left)->depth;
    const double b = ((const Tile *)right)->depth;
    return (a > b) - (a < b);
}

static void draw_tile(Canvas *canvas, const Mesh *mesh, const Tile *tile, Index colour) {
    Facet facet;
    facet_load(mesh, tile->cell, tile->side, &facet);
    const double facing = copysign(1, point_dot(facet.normal, TO_VIEWER));
    const double lit = facing * point_dot(facet.normal, TO_LAMP) / point_length(facet.normal);
    const double light = 0.72 + 0.38 * lit;
    output_file_print(canvas->file, "<path fill=\"#%06x\" stroke=\"#%06x\" d=\"",
                      colour_value(colour, light), colour_value(colour, 0.88 * light));
    canvas_move(canvas, project(facet.corner[0]));
    for (int i = 1; i < facet.count; i++) {
        canvas_line(canvas, project(facet.corner[i]));
    }
    output_file_print(canvas->file, "z\"/>");
    if (tile->inner_edges != (1U << facet.count) - 1) {
        output_file_print(canvas->file, "<path class=\"b\" d=\"");
        for (int i = 0; i < facet.count; i++) {
            if ((tile->inner_edges >> i & 1U) == 0) {
                canvas_move(canvas, project(facet.corner[i]));
                canvas_line(canvas, project(facet.corner[(i + 1) % facet.count]));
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
        draw_tile(&canvas, cells->mesh, tile, colour[parts->label[tile->cell]]);
    }
    return canvas_close(&canvas, error);
}
