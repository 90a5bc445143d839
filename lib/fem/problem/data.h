/* A problem's coefficients and boundary conditions, and their checked values at points. Points are
 * x, y and z of one after another, at most MAX_POINTS of them. */
#ifndef CAIRN_FEM_PROBLEM_DATA_H
#define CAIRN_FEM_PROBLEM_DATA_H

#include "core/expression.h"
#include "fem/problem/equation.h"

enum { MAX_POINTS = 64, TENSOR_ENTRIES = 6 };

/* xx, yy, zz, xy, xz, yz; those with z are 0 in 2D. */
typedef struct {
    double entry[TENSOR_ENTRIES];
} Tensor;

/* KAPPA_FILE has a value for each cell, from a file or from a medium. */
typedef enum { KAPPA_SCALAR, KAPPA_DIAGONAL, KAPPA_FULL, KAPPA_FILE } KappaKind;

typedef struct {
    KappaKind kind;
    bool varies; /* within a cell */
    Expression entry[TENSOR_ENTRIES];
    const char *text; /* the formula of the first entry; NULL for a file */
} Kappa;

typedef enum { FIELD_RHO, FIELD_SOURCE, FIELD_EXACT, FIELD_COUNT } Field;

extern const char *const field_options[FIELD_COUNT];

typedef struct {
    Kappa kappa;
    Expression field[FIELD_COUNT];
} Material;

/* u = value if it is a Dirichlet condition, and otherwise kappa grad u . n + alpha u = value. */
typedef struct {
    bool dirichlet;
    int rank; /* where two Dirichlet patches meet, the higher one gives the value */
    Expression value;
    Expression alpha;
} Condition;

static inline bool condition_is_robin(const Condition *condition) {
    return !expression_is_zero(&condition->alpha);
}

typedef struct ProblemData {
    int dim;
    Material *materials;   /* for each region */
    Condition *conditions; /* for each patch */
    bool has_exact;
    const char *level_set;       /* the formula of --interface, or NULL */
    const double *file_kappa[3]; /* for each axis, by cell of level 0; or NULL */
    const struct Medium *medium; /* in place of those; or NULL */
    int cells_per_value;         /* above 1 where the simplices of a box's cube share a value */
} ProblemData;

static inline double dot3(const double a[3], const double b[3]) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

static inline void tensor_apply(const Tensor *tensor, const double x[3], double y[3]) {
    const double *const k = tensor->entry;
    y[0] = k[0] * x[0] + k[3] * x[1] + k[4] * x[2];
    y[1] = k[3] * x[0] + k[1] * x[1] + k[5] * x[2];
    y[2] = k[4] * x[0] + k[5] * x[1] + k[2] * x[2];
}

/* A kappa of any kind but KAPPA_FILE. Fails unless it is finite and positive definite. */
Status kappa_evaluate(const Kappa *kappa, int dim, int count, const double *points, Tensor *values,
                      Error *error);

/* Kappa in a cell of this material. One that does not vary ignores the points. */
Status kappa_in_cell(const Problem *problem, int level, Index cell, const Material *material,
                     int count, const double *points, Tensor *values, Error *error);

/* Fails unless the values are finite, and those of rho not negative. */
Status field_evaluate(const Material *material, Field field, int count, const double *points,
                      double *values, Error *error);

Status condition_evaluate(const Condition *condition, int count, const double *points,
                          double *values, Error *error);

/* Fails unless the values are finite and not negative. */
Status condition_evaluate_alpha(const Condition *condition, int count, const double *points,
                                double *values, Error *error);

/* Whether any patch has a Robin condition. */
bool problem_has_robin(const Problem *problem);

#endif
