#include "fem/polytopal/short_rules.h"

#include <math.h>

/* Adds the points that have `rare` for so many barycentric coordinates, and one value for the rest.
 */
static void add_points(int dim, int rare_count, double rare, double weight, Rule *rule) {
    const double common = (1 - rare_count * rare) / (dim + 1 - rare_count);
    for (unsigned places = 0; places < 2U << dim; places++) {
        if (__builtin_popcount(places) == rare_count) {
            for (int k = 0; k < dim; k++) {
                rule->point[rule->count][k] = places >> k & 1 ? rare : common;
            }
            rule->weight[rule->count++] = weight;
        }
    }
}

/* Degree 4 takes Strang and Fix's 6 points on a triangle, and Walkington's 14 on a tetrahedron. */
void rule_create_short(int dim, int degree, Rule *rule) {
    *rule = (Rule){0};
    if (degree != 4 || dim == 1) {
        rule_create(dim, true, degree, rule);
    } else if (dim == 2) {
        for (int sign = -1; sign <= 1; sign += 2) {
            add_points(2, 2, (8 - sqrt(10) + sign * sqrt(38 - 44 * sqrt(0.4))) / 18,
                       (620 + sign * sqrt(213125 - 53320 * sqrt(10))) / 3720, rule);
        }
    } else {
        add_points(3, 3, 0.31088591926330060980, 6 * 0.018781320953002641800, rule);
        add_points(3, 3, 0.092735250310891226402, 6 * 0.012248840519393658257, rule);
        add_points(3, 2, 0.045503704125649649492, 6 * 0.0070910034628469110730, rule);
    }
}
