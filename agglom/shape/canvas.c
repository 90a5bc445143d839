#include "agglom/shape/canvas.h"

#include "agglom/shape/facet.h"
#include "core/random.h"

enum { CANVAS_UNITS = 4000, CANVAS_MARGIN = 40, UNITS_PER_PIXEL = 5 };

static const unsigned palette[] = {0x5b9bd0, 0xf2b84b, 0x6fbf8b, 0xe8795f, 0xa58bd0,
                                   0x62c6c9, 0xf0a3b8, 0xb9cf68, 0xe9dcc0, 0x8fa3b5};

Status colour_parts(Pool *pool, const Graph *graph, const Aggregates *parts, Index **colour,
                    Error *error) {
    SCRATCH_POOL(scratch);
    Graph quotient;
    TRY(graph_quotient(&scratch, graph, parts, &quotient, error));
    Index *taken_for = NULL; /* the latest part, from 1, with a neighbour of each colour */
    ALLOCATE_ZEROED(&scratch, taken_for, (Offset)parts->count + COUNT_OF(palette));
    ALLOCATE(pool, *colour, parts->count);
    for (Index part = 0; part < parts->count; part++) {
        for (Offset k = quotient.start[part]; k < quotient.start[part + 1]; k++) {
            if (quotient.neighbour[k] < part) {
                taken_for[(*colour)[quotient.neighbour[k]]] = part + 1;
            }
        }
        /* The palette takes turns; beyond it come as many more colours as are needed. */
        Index choice = part % COUNT_OF(palette);
        for (Index tried = 1; taken_for[choice] == part + 1; tried++) {
            choice = tried < COUNT_OF(palette) ? (part + tried) % COUNT_OF(palette) : tried;
        }
        (*colour)[part] = choice;
    }
    return CAIRN_OK;
}

unsigned colour_value(Index colour, double light) {
    Random random = {(uint64_t)colour};
    unsigned value = 0;
    for (int shift = 16; shift >= 0; shift -= 8) {
        const double channel = colour < COUNT_OF(palette) ? palette[colour] >> shift & 0xffU
                                                          : random_real(&random, 96, 240);
        value |= (unsigned)MIN(255, light * channel) << shift;
    }
    return value;
}

Status canvas_open(Pool *pool, const char *path, Bounds bounds, Canvas *canvas, Error *error) {
    const Point extent = bounds_extent(bounds);
    *canvas = (Canvas){.corner = {{bounds.lower.x[0], bounds.upper.x[1], 0}},
                       .scale = CANVAS_UNITS / MAX(extent.x[0], extent.x[1])};
    TRY(output_file_open(pool, path, &canvas->file, error));
    const long width = lround(canvas->scale * extent.x[0]) + 2 * CANVAS_MARGIN;
    const long height = lround(canvas->scale * extent.x[1]) + 2 * CANVAS_MARGIN;
    output_file_print(canvas->file,
                      "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%ld\" height=\"%ld\" "
                      "viewBox=\"%d %d %ld %ld\" stroke-linejoin=\"round\" "
                      "stroke-linecap=\"round\">\n<title>Agglomerates</title>\n",
                      width / UNITS_PER_PIXEL, height / UNITS_PER_PIXEL, -CANVAS_MARGIN,
                      -CANVAS_MARGIN, width, height);
    return CAIRN_OK;
}

static void place_pen(Canvas *canvas, Point point) {
    canvas->pen[0] = lround(canvas->scale * (point.x[0] - canvas->corner.x[0]));
    canvas->pen[1] = lround(canvas->scale * (canvas->corner.x[1] - point.x[1]));
}

void canvas_move(Canvas *canvas, Point point) {
    place_pen(canvas, point);
    output_file_print(canvas->file, "M%ld %ld", canvas->pen[0], canvas->pen[1]);
}

void canvas_line(Canvas *canvas, Point point) {
    const long from[2] = {canvas->pen[0], canvas->pen[1]};
    place_pen(canvas, point);
    output_file_print(canvas->file, "l%ld %ld", canvas->pen[0] - from[0], canvas->pen[1] - from[1]);
}

double canvas_stroke(double shapes) {
    return MIN(10, 0.035 * CANVAS_UNITS / sqrt(shapes));
}

Status canvas_close(Canvas *canvas, Error *error) {
    output_file_print(canvas->file, "</svg>\n");
    return output_file_commit(canvas->file, error);
}
