#include "agglom/partition/frame.h"

enum { SAMPLES = 32 };

/* Loose enough for coordinates that were stored in single precision. */
static const double SQUARED_SINE = 1e-6;

/* The first few corners of a cell. */
static int load_corners(const Mesh *mesh, Index cell, Point points[MAX_CORNERS]) {
    Index buffer[MAX_CORNERS];
    int count = 0;
    const Index *const corners = mesh_cell_corners(mesh, cell, buffer, &count);
    count = MIN(count, MAX_CORNERS);
    for (int i = 0; i < count; i++) {
        points[i] = mesh_point(mesh, corners[i]);
    }
    return count;
}

/* How many of some cells have an edge along every axis. */
static int count_aligned(const Mesh *mesh, const Frame *frame) {
    int aligned = 0;
    for (int sample = 0; sample < SAMPLES; sample++) {
        Point points[MAX_CORNERS];
        const Index cell = (Index)((Offset)mesh->cell_count * sample / SAMPLES);
        const int count = load_corners(mesh, cell, points);
        int axes = 0;
        for (int i = 1; i < count; i++) {
            for (int j = 0; j < i; j++) {
                const Point edge = frame_coordinates(frame, point_minus(points[i], points[j]));
                const double least = (1 - SQUARED_SINE) * point_dot(edge, edge);
                for (int axis = 0; axis < mesh->dim; axis++) {
                    axes |= (edge.x[axis] * edge.x[axis] > least) << axis;
                }
            }
        }
        aligned += axes == (1 << mesh->dim) - 1;
    }
    return aligned;
}

/* Any right angle of one cell is a candidate. */
Frame frame_of_mesh(const Mesh *mesh) {
    Frame best = {{{{1, 0, 0}}, {{0, 1, 0}}, {{0, 0, 1}}}};
    int most = MAX(SAMPLES / 2, count_aligned(mesh, &best));
    Point points[MAX_CORNERS];
    const int count = load_corners(mesh, mesh->cell_count / 2, points);
    for (int apex = 0; apex < count; apex++) {
        for (int pair = 0; pair < count * count && most < SAMPLES; pair++) {
            const int i = pair / count;
            const int j = pair % count;
            if (i >= j || i == apex || j == apex) {
                continue;
            }
            const Point first = point_unit(point_minus(points[i], points[apex]));
            const Point second = point_unit(point_minus(points[j], points[apex]));
            const Point third = point_unit(point_cross(first, second));
            const Frame frame = {{first, point_cross(third, first), third}};
            const double cosine = point_dot(first, second);
            const int aligned = cosine * cosine < SQUARED_SINE ? count_aligned(mesh, &frame) : 0;
            best = aligned > most ? frame : best;
            most = MAX(most, aligned);
        }
    }
    return best;
}
