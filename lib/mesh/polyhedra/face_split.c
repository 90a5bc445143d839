/* Ear clipping (Meisters, 1975), best ear first: corners that lie on a line leave no slivers. */
#include "mesh/polyhedra/face_split.h"

#include "mesh/point.h"

#include <float.h>

typedef struct {
    Index vertex;
    Point point;
    int previous;
    int next;
    double merit;
} Corner;

/* Positive if `point` lies to the left of the way from a to b, seen from the normal's tip. */
static double distance_left(Point a, Point b, Point point, Point normal) {
    const Point way = point_minus(b, a);
    return point_dot(point_cross(way, point_minus(point, a)), normal) /
           MAX(point_length(way), DBL_MIN);
}

/* The ear's height or the distance of the nearest other corner from it, whichever is less, over
 * the length of its base. Negative if it is no ear. */
static double ear_merit(const Corner *ring, int tip, Point normal) {
    const Corner *const before = &ring[ring[tip].previous];
    const Corner *const after = &ring[ring[tip].next];
    const Point a = before->point;
    const Point b = ring[tip].point;
    const Point c = after->point;
    double clearance = distance_left(c, a, b, normal);
    for (const Corner *other = &ring[after->next]; other != before && clearance > 0;
         other = &ring[other->next]) {
        const double depth = fmin(fmin(distance_left(a, b, other->point, normal),
                                       distance_left(b, c, other->point, normal)),
                                  distance_left(c, a, other->point, normal));
        clearance = MIN(clearance, -depth);
    }
    return clearance / MAX(point_length(point_minus(c, a)), DBL_MIN);
}

/* Starts at the smallest vertex, towards its smaller neighbour. Returns whether that is the way
 * of the list. */
static bool load_ring(const Mesh *mesh, const Index *corners, int count, Corner *ring) {
    int first = 0;
    for (int k = 1; k < count; k++) {
        first = corners[k] < corners[first] ? k : first;
    }
    const bool forward = corners[(first + 1) % count] < corners[(first + count - 1) % count];
    const Point origin = mesh_point(mesh, corners[first]);
    for (int k = 0; k < count; k++) {
        const Index vertex = corners[(first + (forward ? k : count - k)) % count];
        ring[k] = (Corner){.vertex = vertex,
                           .point = point_minus(mesh_point(mesh, vertex), origin),
                           .previous = (k + count - 1) % count,
                           .next = (k + 1) % count};
    }
    return forward;
}

void face_split(const Mesh *mesh, const Index *corners, int count, PolyhedronSide *sides) {
    if (count <= MAX_FACET_CORNERS) {
        *sides = (PolyhedronSide){
            {corners[0], corners[1], corners[2], count == 4 ? corners[3] : NO_INDEX}};
        return;
    }
    Corner ring[MAX_FACE_CORNERS];
    const bool forward = load_ring(mesh, corners, count, ring);
    Point normal = {0};
    for (int k = 2; k < count; k++) {
        normal = point_add(normal, 1, point_cross(ring[k - 1].point, ring[k].point));
    }
    normal = point_length(normal) > 0 ? point_unit(normal) : normal;
    for (int k = 0; k < count; k++) {
        ring[k].merit = ear_merit(ring, k, normal);
    }
    for (int start = 0; count >= 3; count--) {
        int best = start;
        for (int k = ring[start].next; k != start; k = ring[k].next) {
            best = ring[k].merit > ring[best].merit ? k : best;
        }
        const int before = ring[best].previous;
        const int after = ring[best].next;
        *sides++ = (PolyhedronSide){{ring[forward ? before : after].vertex, ring[best].vertex,
                                     ring[forward ? after : before].vertex, NO_INDEX}};
        ring[before].next = start = after;
        ring[after].previous = before;
        if (count > 3) {
            ring[before].merit = ear_merit(ring, before, normal);
            ring[after].merit = ear_merit(ring, after, normal);
        }
    }
}
