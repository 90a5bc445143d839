#include "fem/polytopal/membership.h"

#include "fem/polytopal/polytope.h"
#include "fem/polytopal/polytopes.h"

static double least_barycentric(int dim, const Piece *piece, Point point) {
    Point edges[3] = {[2] = {{0, 0, 1}}};
    for (int k = 0; k < dim; k++) {
        edges[k] = point_minus(piece->corner[k + 1], piece->corner[0]);
    }
    const Point offset = point_minus(point, piece->corner[0]);
    double first = 1;
    double least = 1;
    for (int k = 0; k < dim; k++) {
        const Point normal = point_cross(edges[(k + 1) % 3], edges[(k + 2) % 3]);
        const double share = point_dot(normal, offset) / point_dot(normal, edges[k]);
        first -= share;
        least = MIN(least, share);
    }
    return MIN(least, first);
}

bool polytopes_find_value(const Space *space, const double *x, Index cell, Point point,
                          double margin, double *value) {
    const Pieces *const pieces = space->polytopes->pieces;
    int cover = 0;
    for (int number = 0; number < pieces_count(pieces, cell); number++) {
        Piece piece;
        pieces_get(pieces, cell, number, &piece);
        const int sign = (piece.measure > 0) - (piece.measure < 0);
        if (sign != 0 && least_barycentric(space->mesh->dim, &piece, point) >= -sign * margin) {
            cover += sign;
        }
    }
    if (cover > 0) {
        *value = polytopes_value(space, x, cell, point.x);
    }
    return cover > 0;
}
