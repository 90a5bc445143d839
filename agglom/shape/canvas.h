/* What the flat and the solid picture share: colours, and an SVG file with integer coordinates. */
#ifndef CAIRN_AGGLOM_SHAPE_CANVAS_H
#define CAIRN_AGGLOM_SHAPE_CANVAS_H

#include "agglom/partition/graph.h"
#include "core/output_file.h"
#include "mesh/point.h"

#define CANVAS_INK "#22303c"

typedef struct {
    OutputFile *file;
    Point corner; /* upper left */
    double scale;
    long pen[2];
} Canvas;

/* Numbers the colours of the parts from 0, so that no two neighbours have the same. */
Status colour_parts(Pool *pool, const Graph *graph, const Aggregates *parts, Index **colour,
                    Error *error);

/* As 0xRRGGBB, with its brightness multiplied by `light`. */
unsigned colour_value(Index colour, double light);

/* Starts a picture of what lies within the bounds in x and y; y points up. */
Status canvas_open(Pool *pool, const char *path, Bounds bounds, Canvas *canvas, Error *error);

/* Path data: lifts the pen to a point, or draws a line to it. */
void canvas_move(Canvas *canvas, Point point);
void canvas_line(Canvas *canvas, Point point);

/* A stroke width that suits so many shapes in one picture. */
double canvas_stroke(double shapes);

Status canvas_close(Canvas *canvas, Error *error);

#endif
