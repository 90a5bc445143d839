#include "fem/space/quadrature.h"

#include <math.h>

enum { MAX_LINE_POINTS = 4 };

typedef struct {
    double point[MAX_LINE_POINTS];
    double weight[MAX_LINE_POINTS];
} LineRule;

/* The Jacobi polynomial P_n^(alpha, 0) and its derivative, inside (-1, 1). */
static double jacobi(int n, double alpha, double x, double *derivative) {
    double previous = 1;
    double value = (alpha + (alpha + 2) * x) / 2;
    for (int k = 2; k <= n; k++) {
        const double s = 2 * k + alpha;
        const double next = ((s - 1) * (s * (s - 2) * x + alpha * alpha) * value -
                             2 * (k + alpha - 1) * (k - 1) * s * previous) /
                            (2 * k * (k + alpha) * (s - 2));
        previous = value;
        value = next;
    }
    const double s = 2 * n + alpha;
    *derivative = n * ((alpha - s * x) * value + 2 * (n + alpha) * previous) / (s * (1 - x * x));
    return value;
}

/* Gauss's rule for the weight (1 - t)^alpha on [0, 1], by Newton's method with deflation. */
static LineRule gauss_jacobi(int count, int alpha) {
    LineRule line = {0};
    double roots[MAX_LINE_POINTS] = {0};
    for (int i = 0; i < count; i++) {
        double x = -0.99; /* below every root, from where the iteration is monotone */
        double derivative = 0;
        for (int step = 0; step < 16; step++) {
            const double value = jacobi(count, alpha, x, &derivative);
            double deflation = 0;
            for (int j = 0; j < i; j++) {
                deflation += 1 / (x - roots[j]);
            }
            x -= value / (derivative - value * deflation);
        }
        roots[i] = x;
        line.point[i] = (x + 1) / 2;
        line.weight[i] = (alpha + 1) / ((1 - x * x) * derivative * derivative);
    }
    return line;
}

/* Adds the dim + 1 points whose barycentric coordinates are all `common` but one. */
static void add_orbit(int dim, double common, double weight, Rule *rule) {
    for (int corner = 0; corner <= dim; corner++) {
        for (int k = 0; k < dim; k++) {
            rule->point[rule->count][k] = k + 1 == corner ? 1 - dim * common : common;
        }
        rule->weight[rule->count++] = weight;
    }
}

void rule_create_weighted(int dim, const int power[3], int degree, Rule *rule) {
    const int count = degree / 2 + 1;
    LineRule lines[3];
    *rule = (Rule){.count = 1};
    for (int k = 0; k < dim; k++) {
        lines[k] = gauss_jacobi(count, power[k]);
        rule->count *= count;
    }
    for (int q = 0; q < rule->count; q++) {
        rule->weight[q] = 1;
        for (int k = 0, digits = q; k < dim; k++, digits /= count) {
            rule->point[q][k] = lines[k].point[digits % count];
            rule->weight[q] *= lines[k].weight[digits % count];
        }
    }
}

void rule_create(int dim, bool simplex, int degree, Rule *rule) {
    if (simplex && degree == 2) {
        *rule = (Rule){0};
        add_orbit(dim, (1 - 1 / sqrt(dim + 2)) / (dim + 1), 1.0 / (dim + 1), rule);
        return;
    }
    /* On a simplex, Stroud's conical product. */
    rule_create_weighted(dim, simplex ? (int[3]){dim - 1, dim - 2} : (int[3]){0}, degree, rule);
    for (int q = 0; simplex && q < rule->count; q++) {
        double room = 1;
        for (int k = 0; k < dim; k++) {
            rule->point[q][k] *= room;
            room -= rule->point[q][k];
        }
    }
}

void rule_create_low_cubic(int dim, Rule *rule) {
    rule_create(dim, true, 1, rule);
    rule->weight[0] = -(dim + 1.0) * (dim + 1) / (4 * (dim + 2));
    add_orbit(dim, 1.0 / (dim + 3), (1 - rule->weight[0]) / (dim + 1), rule);
}

void rule_create_edge_midpoints(Rule *rule) {
    *rule = (Rule){0};
    add_orbit(2, 0.5, 1.0 / 3, rule);
}
