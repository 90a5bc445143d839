#include "fem/polytopal/ears.h"

#include <string.h>

/* 1 if c lies to the left of the line from a to b, -1 if to the right, and 0 if on it. */
static int side_of_line(Point a, Point b, Point c) {
    const double left = (b.x[0] - a.x[0]) * (c.x[1] - a.x[1]);
    const double right = (b.x[1] - a.x[1]) * (c.x[0] - a.x[0]);
    const double rounding = 1e-13 * (fabs(left) + fabs(right));
    return (left - right > rounding) - (right - left > rounding);
}

static bool coincide(Point a, Point b) {
    return a.x[0] == b.x[0] && a.x[1] == b.x[1];
}

/* A corner with no area is clipped at once; that also takes the slits away. */
static bool is_ear(const Point *points, const Index *loop, int count, const Simplex *triangle) {
    const Point a = points[triangle->corner[0]];
    const Point b = points[triangle->corner[1]];
    const Point c = points[triangle->corner[2]];
    const int turn = side_of_line(a, b, c);
    for (int k = 0; turn > 0 && k < count; k++) {
        const Point other = points[loop[k]];
        if (side_of_line(c, a, other) >= 0 && side_of_line(a, b, other) >= 0 &&
            side_of_line(b, c, other) >= 0 && !coincide(other, a) && !coincide(other, b) &&
            !coincide(other, c)) {
            return false;
        }
    }
    return turn >= 0;
}

bool ears_clip(const Point *points, Index *loop, int count, Simplex *triangles) {
    for (int tip = 0, misses = 0; count > 2; tip = (tip + 1) % count) {
        *triangles =
            (Simplex){{loop[(tip + count - 1) % count], loop[tip], loop[(tip + 1) % count]}};
        if (is_ear(points, loop, count, triangles)) {
            count--;
            memmove(loop + tip, loop + tip + 1, (size_t)(count - tip) * sizeof *loop);
            triangles++;
            misses = 0;
        } else if (++misses == count) {
            return false;
        }
    }
    return true;
}
