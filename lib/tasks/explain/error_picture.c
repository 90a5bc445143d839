/* A mesh is seen along an axis. A pixel shows the largest error behind it, or kappa in the plane of
 * the error's peak. A bare matrix gets bars over its rows. */
#include "tasks/explain/error_picture.h"

#include "report/escape.h"

#include <string.h>

enum { TEXT_COLUMNS = 40, PIXELS = 128 };

typedef struct {
    int across; /* the axes */
    int up;
    Bounds bounds;
    int width;
    int height;
    double *pixels; /* from the top left; 0 to 1, or negative outside the mesh */
} Raster;

/* The value in a cell, from 0 to 1. */
typedef struct {
    const ErrorPlace *place;
    bool is_of_kappa;
} Shading;

static double error_shade(const ErrorPlace *place, double share) {
    return share > 0 ? sqrt(share / place->share[place->peak]) : 0;
}

static double cell_shade(const Shading *shading, Index cell) {
    const ErrorPlace *const place = shading->place;
    if (shading->is_of_kappa) {
        return (log(place->kappa[cell]) - log(place->least_kappa)) /
               (log(place->greatest_kappa) - log(place->least_kappa));
    }
    Index unknowns[MAX_CELL_NODES];
    double share = 0;
    for (int k = cell_free_unknowns(place->system->space, cell, unknowns) - 1; k >= 0; k--) {
        share = MAX(share, place->share[unknowns[k]]);
    }
    return error_shade(place, share);
}

static Point project(const Raster *raster, Point point) {
    const Point offset = point_minus(point, raster->bounds.lower);
    const Point extent = point_minus(raster->bounds.upper, raster->bounds.lower);
    return (Point){{raster->width * offset.x[raster->across] / extent.x[raster->across],
                    raster->height * (1 - offset.x[raster->up] / extent.x[raster->up])}};
}

static void paint(const Raster *raster, int column, int row, double shade) {
    double *const pixel = &raster->pixels[MIN(row, raster->height - 1) * raster->width +
                                          MIN(column, raster->width - 1)];
    *pixel = MAX(*pixel, shade);
}

/* A point is outside the hull of the corners if, seen from it, one of them has all to its left. */
static bool is_in_hull(const Raster *raster, const Mesh *mesh, const Index *corners, int count,
                       Point point) {
    for (int i = 0; i < count; i++) {
        const Point arm = point_minus(project(raster, mesh_point(mesh, corners[i])), point);
        bool has_right = false;
        for (int j = 0; j < count && !has_right; j++) {
            const Point other = point_minus(project(raster, mesh_point(mesh, corners[j])), point);
            const double turn = point_cross(arm, other).x[2];
            has_right = turn < -1e-9 || (turn < 1e-9 && point_dot(arm, other) <= 0);
        }
        if (!has_right) {
            return false;
        }
    }
    return true;
}

/* A cell that covers no pixel's centre still shows at its middle. */
static void paint_cell(const Raster *raster, const Mesh *mesh, Index cell, double shade) {
    Index buffer[MAX_CORNERS];
    int count = 0;
    const Index *const corners = mesh_cell_corners(mesh, cell, buffer, &count);
    Bounds box = bounds_empty();
    Point middle = {0};
    for (int i = 0; i < count; i++) {
        const Point corner = project(raster, mesh_point(mesh, corners[i]));
        bounds_include(&box, corner);
        middle = point_add(middle, 1.0 / count, corner);
    }
    paint(raster, (int)middle.x[0], (int)middle.x[1], shade);
    for (int row = (int)(box.lower.x[1] + 0.5); row + 0.5 < box.upper.x[1]; row++) {
        for (int column = (int)(box.lower.x[0] + 0.5); column + 0.5 < box.upper.x[0]; column++) {
            if (raster->pixels[row * raster->width + column] < shade &&
                is_in_hull(raster, mesh, corners, count, (Point){{column + 0.5, row + 0.5}})) {
                paint(raster, column, row, shade);
            }
        }
    }
}

static bool meets_plane(const Mesh *mesh, Index cell, int axis, double place) {
    Index buffer[MAX_CORNERS];
    int count = 0;
    const Index *const corners = mesh_cell_corners(mesh, cell, buffer, &count);
    Bounds box = bounds_empty();
    for (int i = 0; i < count; i++) {
        bounds_include(&box, mesh_point(mesh, corners[i]));
    }
    return box.lower.x[axis] <= place && place <= box.upper.x[axis];
}

static void paint_bars(const Raster *raster, const ErrorPlace *place) {
    const Offset rows = place->system->matrix.rows;
    for (int column = 0; column < raster->width; column++) {
        const Offset first = column * rows / raster->width;
        double share = place->share[first];
        for (Offset i = first; i < (column + 1) * rows / raster->width; i++) {
            share = MAX(share, place->share[i]);
        }
        const double shade = error_shade(place, share);
        for (int step = 0; step == 0 || step < shade * raster->height; step++) {
            paint(raster, column, raster->height - 1 - step, shade);
        }
    }
}

/* `hidden` is the axis of the view. A pixel is `tallness` times as high as it is wide. A slender
 * domain is drawn thicker than it is. */
static Status draw(Pool *pool, const Shading *shading, int hidden, int size, double tallness,
                   Raster *raster, Error *error) {
    const Space *const space = shading->place->system->space;
    *raster = (Raster){hidden == 0, hidden == 2 ? 1 : 2, .bounds = bounds_empty()};
    double slope = 0.4;
    if (space != NULL) {
        for (Index vertex = 0; vertex < space->mesh->vertex_count; vertex++) {
            bounds_include(&raster->bounds, mesh_point(space->mesh, vertex));
        }
        const Point extent = point_minus(raster->bounds.upper, raster->bounds.lower);
        slope = MAX(0.25, MIN(extent.x[raster->up] / extent.x[raster->across], 4));
    }
    raster->width = (int)lround(size / MAX(slope, 1));
    raster->height = (int)lround(size * MIN(slope, 1) / tallness);
    ALLOCATE(pool, raster->pixels, raster->width * raster->height);
    for (int i = 0; i < raster->width * raster->height; i++) {
        raster->pixels[i] = -1;
    }
    if (space == NULL) {
        paint_bars(raster, shading->place);
    }
    for (Index cell = 0; space != NULL && cell < space->mesh->cell_count; cell++) {
        if (!shading->is_of_kappa ||
            meets_plane(space->mesh, cell, hidden, shading->place->position.x[hidden])) {
            paint_cell(raster, space->mesh, cell, cell_shade(shading, cell));
        }
    }
    return CAIRN_OK;
}

/* From 0 to count - 1, or NO_INDEX outside the mesh. */
static int tone_at(const Raster *raster, int column, int row, int count) {
    const double shade = raster->pixels[row * raster->width + column];
    return shade < 0 ? NO_INDEX : MIN((int)(shade * count), count - 1);
}

static Status write_axes(const Raster *raster, const System *system, Text *text, Error *error) {
    if (system->space == NULL) {
        return text_append(text, error, "Across: rows 1 to %d.", system->matrix.rows);
    }
    const Bounds *const bounds = &raster->bounds;
    return text_append(text, error, "Across: %c from %.4g to %.4g. Up: %c from %.4g to %.4g.",
                       'x' + raster->across, bounds->lower.x[raster->across],
                       bounds->upper.x[raster->across], 'x' + raster->up,
                       bounds->lower.x[raster->up], bounds->upper.x[raster->up]);
}

Status error_picture_as_text(const ErrorPlace *place, Text *text, Error *error) {
    static const char tones[] = " .:-=+*#%@";
    SCRATCH_POOL(scratch);
    Raster raster;
    TRY(draw(&scratch, &(Shading){.place = place}, 2, TEXT_COLUMNS, 2.5, &raster, error));
    for (int row = 0; row < raster.height; row++) {
        char line[TEXT_COLUMNS];
        int length = 0;
        for (int column = 0; column < raster.width; column++) {
            line[column] = tones[1 + tone_at(&raster, column, row, (int)strlen(tones) - 1)];
            length = line[column] != ' ' ? column + 1 : length;
        }
        WRITE(text, "%.*s\n", length, line);
    }
    return write_axes(&raster, place->system, text, error);
}

/* One path for each tone, of the runs of pixels that have it. */
static Status write_svg(const Raster *raster, const int darkest[3], Text *html, Error *error) {
    enum { TONES = 16, LIGHTEST = 240 };
    WRITE(html, "<svg role=\"img\" viewBox=\"0 -.5 %d %d\" shape-rendering=\"crispEdges\">",
          raster->width, raster->height);
    for (int tone = 0; tone < TONES; tone++) {
        WRITE(html, "<path stroke=\"#");
        for (int k = 0; k < 3; k++) {
            WRITE(html, "%02x",
                  (unsigned)(LIGHTEST + (darkest[k] - LIGHTEST) * tone / (TONES - 1)));
        }
        WRITE(html, "\" d=\"");
        for (int row = 0; row < raster->height; row++) {
            for (int column = 0; column < raster->width; column++) {
                const int first = column;
                while (column < raster->width && tone_at(raster, column, row, TONES) == tone) {
                    column++;
                }
                if (column > first) {
                    WRITE(html, "M%d %dh%d", first, row, column - first);
                }
            }
        }
        WRITE(html, "\"/>");
    }
    return text_append(html, error, "</svg>");
}

static Status write_views(const Shading *shading, const char *title, const int darkest[3],
                          Text *html, Error *error) {
    const System *const system = shading->place->system;
    const bool is_solid = system->space != NULL && system->space->mesh->dim == 3;
    for (int hidden = 2; hidden >= (is_solid ? 0 : 2); hidden--) {
        SCRATCH_POOL(scratch);
        Raster raster;
        TRY(draw(&scratch, shading, hidden, PIXELS, 1, &raster, error));
        WRITE(html, "<figure><figcaption>%s", title);
        if (is_solid && shading->is_of_kappa) {
            WRITE(html, " at %c = %.4g", 'x' + hidden, shading->place->position.x[hidden]);
        } else if (is_solid) {
            WRITE(html, ", the largest along %c", 'x' + hidden);
        }
        WRITE(html, "</figcaption>");
        TRY(write_svg(&raster, darkest, html, error));
        WRITE(html, "<p class=\"note\">");
        TRY(write_axes(&raster, system, html, error));
        if (shading->is_of_kappa) {
            WRITE(html, " Light is %.3g and dark %.3g, on a logarithmic scale.",
                  shading->place->least_kappa, shading->place->greatest_kappa);
        }
        WRITE(html, "</p></figure>\n");
    }
    return CAIRN_OK;
}

Status error_picture_as_html(const ErrorPlace *place, Text *html, Error *error) {
    TRY(write_views(&(Shading){.place = place}, "The slowest error", (int[]){163, 42, 21}, html,
                    error));
    if (place->least_kappa < 0.99 * place->greatest_kappa) {
        const Shading kappa = {place, .is_of_kappa = true};
        TRY(write_views(&kappa, "Kappa", (int[]){0, 74, 128}, html, error));
    }
    return CAIRN_OK;
}
