#include "geometric/polytopal/bisection.h"

/* The next axes break ties, so that a plane of a lattice is cut in one step and not at random. */
static bool precedes(const Site *a, const Site *b, Point direction) {
    return point_dot(point_minus(a->position, b->position), direction) < 0;
}

/* Hoare's selection: no site before `middle` lies beyond one from there on. */
static void select_middle(Site *sites, Index count, Index middle, Point direction) {
    for (Index low = 0, high = count - 1; low < high;) {
        const Site pivot = sites[middle];
        Index i = low;
        Index j = high;
        while (i <= j) {
            while (precedes(&sites[i], &pivot, direction)) {
                i++;
            }
            while (precedes(&pivot, &sites[j], direction)) {
                j--;
            }
            if (i <= j) {
                const Site moved = sites[i];
                sites[i++] = sites[j];
                sites[j--] = moved;
            }
        }
        low = j < middle ? i : low;
        high = middle < i ? j : high;
    }
}

static Point longest_axis(const Site *sites, Index count) {
    Bounds bounds = bounds_empty();
    for (Index k = 0; k < count; k++) {
        bounds_include(&bounds, sites[k].position);
    }
    const Point extent = point_minus(bounds.upper, bounds.lower);
    const int axis = extent.x[2] > MAX(extent.x[0], extent.x[1]) ? 2 : extent.x[1] > extent.x[0];
    Point direction;
    direction.x[axis] = 1;
    direction.x[(axis + 1) % 3] = 1e-5;
    direction.x[(axis + 2) % 3] = 1e-9;
    return direction;
}

/* NOLINTNEXTLINE(misc-no-recursion): no deeper than the bits of an Index */
static void bisect(Site *sites, Index count, int depth, Index path, Index *box) {
    if (depth == 0) {
        for (Index k = 0; k < count; k++) {
            box[sites[k].number] = path;
        }
        return;
    }
    const Index half = count / 2;
    select_middle(sites, count, half, longest_axis(sites, count));
    bisect(sites, half, depth - 1, 2 * path, box);
    bisect(sites + half, count - half, depth - 1, 2 * path + 1, box);
}

void bisect_sites(Site *sites, Index count, int depth, Index *box) {
    bisect(sites, count, depth, 0, box);
}
