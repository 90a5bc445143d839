#include "agglom/shape/picture.h"

#include "agglom/shape/canvas.h"
#include "agglom/shape/facet.h"
#include "agglom/shape/polygon.h"

/* More cells than this would be too small to see, and XML parsers refuse very long attributes. */
enum { MOST_DRAWN_CELLS = 50000, LINES_PER_PATH = 2000 };

static void fill_polygons(Canvas *canvas, const Mesh *mesh, const Polygons *polygons,
                          const Index *colour) {
    for (Index p = 0; p < polygons->count; p++) {
        output_file_print(canvas->file, "<path fill=\"#%06x\" d=\"",
                          colour_value(colour[polygons->part[p]], 1));
        canvas_move(canvas, mesh_point(mesh, polygons->vertex[polygons->start[p]]));
        for (Offset k = polygons->start[p] + 1; k < polygons->start[p + 1]; k++) {
            canvas_line(canvas, mesh_point(mesh, polygons->vertex[k]));
        }
        output_file_print(canvas->file, "z\"/>\n");
    }
}

/* Draws the borders of the parts or, without parts, of all cells. */
static void draw_borders(Canvas *canvas, const CellGraph *cells, const Aggregates *parts,
                         double width) {
    const Mesh *const mesh = cells->mesh;
    output_file_print(canvas->file,
                      "<g fill=\"none\" stroke=\"" CANVAS_INK
                      "\" stroke-width=\"%.2f\" stroke-opacity=\"%g\">\n<path d=\"",
                      width, parts == NULL ? 0.25 : 1);
    Offset lines = 0;
    for (Index cell = 0; cell < mesh->cell_count; cell++) {
        const Offset first = mesh_side_start(mesh, cell);
        for (int side = 0; side < mesh_side_count(mesh, cell); side++) {
            const Index other = cells->across[first + side];
            if (other > cell ||
                (other != NO_INDEX && parts != NULL && parts->label[other] == parts->label[cell])) {
                continue;
            }
            if (++lines % LINES_PER_PATH == 0) {
                output_file_print(canvas->file, "\"/>\n<path d=\"");
            }
            Facet facet;
            facet_load(mesh, cell, side, &facet);
            canvas_move(canvas, facet.corner[0]);
            canvas_line(canvas, facet.corner[1]);
        }
    }
    output_file_print(canvas->file, "\"/>\n</g>\n");
}

Status picture_write_flat(const char *path, const CellGraph *cells, const Aggregates *parts,
                          const Aggregates *coarser, Error *error) {
    const Mesh *const mesh = cells->mesh;
    SCRATCH_POOL(scratch);
    Index *colour = NULL;
    Polygons polygons;
    TRY(colour_parts(&scratch, &cells->graph, parts, &colour, error));
    TRY(polygons_trace(&scratch, cells, parts, &polygons, error));

    Canvas canvas;
    TRY(canvas_open(&scratch, path, bounds_of_mesh(mesh), &canvas, error));
    fill_polygons(&canvas, mesh, &polygons, colour);
    if (mesh->cell_count <= MOST_DRAWN_CELLS) {
        draw_borders(&canvas, cells, NULL, MIN(4, canvas_stroke(mesh->cell_count)));
    }
    const double width = canvas_stroke(parts->count);
    draw_borders(&canvas, cells, parts, coarser != NULL ? 0.7 * width : width);
    if (coarser != NULL) {
        draw_borders(&canvas, cells, coarser, 2 * width);
    }
    return canvas_close(&canvas, error);
}
