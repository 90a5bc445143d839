/* The cells or agglomerates of a polytopal space, and the polynomials on each.
 *
 * A polytope has coordinates y of its own, in which its centroid is 0 and its second moments are
 * those of the unit matrix. The monomials in y are orthonormalised, and then reflected and scaled
 * so that they sum to one. They stay orthogonal and of equal norm, and the constant function is a
 * vector of ones, as in a nodal basis and as algebraic multigrid expects. */
#ifndef CAIRN_FEM_POLYTOPAL_POLYTOPE_H
#define CAIRN_FEM_POLYTOPAL_POLYTOPE_H

#include "core/threads.h"
#include "fem/polytopal/pieces.h"
#include "fem/space/space.h"

enum { MAX_BLOCK = MAX_CELL_NODES * MAX_CELL_NODES };

typedef struct {
    Point centre;
    Point axes[3]; /* y_k = axes[k] . (x - centre) */
    Tensor spread; /* the mean of (x - centre) (x - centre)' */
    double measure;
    double kappa;       /* the mean of its diagonal */
    double trace_bound; /* see trace_bounds.h */
} Polytope;

/* These are exact where the coefficients are constant in a cell. */
typedef struct {
    Rule products;      /* of two functions on a piece */
    Rule side_products; /* on a flat */
    Rule side_fluxes;   /* of two gradients there */
    bool kappa_varies;  /* in some cell */
} ShortRules;

typedef struct Polytopes {
    const Pieces *pieces;
    const ShortRules *rules;
    Index count;
    Polytope *shapes;

    /* A square block for each polytope, by rows. Three zeros follow the last basis. */
    double *basis;     /* (a, i): how much of monomial a is in function i */
    double *monomials; /* (a, i): how much of function i is in monomial a */
    double *stiffness;
    double *reaction; /* NULL without rho */
    double *load;     /* of the source, for each unknown; NULL on a coarse level */

    Offset side_count; /* between two polytopes, each once, and on the Dirichlet boundary */
    Side *sides;
    Offset *link_start; /* each polytope's neighbours and itself, ascending */
    Index *links;
} Polytopes;

/* An entry of the blocks of kappa grad u . grad v + rho u v. */
static inline double polytope_volume_term(const Polytopes *all, Offset entry) {
    return all->stiffness[entry] + (all->reaction != NULL ? all->reaction[entry] : 0);
}

/* Calls a kernel with the number of basis functions as a constant. */
#define WITH_NODES(nodes, function, ...)                                                           \
    ((nodes) == 1   ? function(1, __VA_ARGS__)                                                     \
     : (nodes) == 3 ? function(3, __VA_ARGS__)                                                     \
     : (nodes) == 4 ? function(4, __VA_ARGS__)                                                     \
     : (nodes) == 6 ? function(6, __VA_ARGS__)                                                     \
                    : function(10, __VA_ARGS__))

/* How many coordinates the monomials depend on. */
static inline int variable_count(int nodes) {
    return nodes == 1 ? 0 : nodes % 3 == 0 ? 2 : 3;
}

static inline bool is_quadratic(int nodes) {
    return nodes > 4;
}

static inline Point polytope_direction(const Polytope *shape, Point direction) {
    return (Point){{point_dot(shape->axes[0], direction), point_dot(shape->axes[1], direction),
                    point_dot(shape->axes[2], direction)}};
}

static inline Point polytope_coordinates(const Polytope *shape, Point position) {
    return polytope_direction(shape, point_minus(position, shape->centre));
}

/* The width along a unit vector of the box that has the same second moments. */
static inline double polytope_thickness(const Polytope *shape, Point direction) {
    Point image;
    tensor_apply(&shape->spread, direction.x, image.x);
    return sqrt(12 * point_dot(image, direction));
}

/* 1, then the y_a, then the y_a y_b with a <= b. */
SPECIALISED void monomial_values(int nodes, Point y, double *values) {
    const int dim = variable_count(nodes);
    values[0] = 1;
    for (int a = 0, next = dim + 1; a < dim; a++) {
        values[a + 1] = y.x[a];
        for (int b = a; is_quadratic(nodes) && b < dim; b++) {
            values[next++] = y.x[a] * y.x[b];
        }
    }
}

/* Their derivatives along a direction in y. */
SPECIALISED void monomial_slopes(int nodes, Point y, Point direction, double *slopes) {
    const int dim = variable_count(nodes);
    slopes[0] = 0;
    for (int a = 0, next = dim + 1; a < dim; a++) {
        slopes[a + 1] = direction.x[a];
        for (int b = a; is_quadratic(nodes) && b < dim; b++) {
            slopes[next++] = y.x[a] * direction.x[b] + y.x[b] * direction.x[a];
        }
    }
}

/* From values of the monomials to those of the basis functions. */
SPECIALISED void basis_combine(int nodes, const double *restrict basis,
                               const double *restrict monomials, double *restrict values) {
#pragma omp simd
    for (int i = 0; i < nodes; i++) {
        double sum = 0;
        PRAGMA(GCC unroll 10)
        for (int a = 0; a < nodes; a++) {
            sum += monomials[a] * basis[a * nodes + i];
        }
        values[i] = sum;
    }
}

#endif
