#include "fem/problem/data.h"

#include "fem/problem/medium.h"

#include <math.h>

const char *const field_options[FIELD_COUNT] = {"rho", "source", "exact"};

/* Adds the point, if there is one, to the message of a failure. */
static Status locate(const double *point, Error *error) {
    const Error cause = *error;
    return point == NULL ? cause.status
                         : FAIL(cause.status, "%s at (%g, %g, %g)", cause.message, point[0],
                                point[1], point[2]);
}

static Status fail_at(const char *option, const char *demand, double value, const double *point,
                      Error *error) {
    error_set(error, CAIRN_ERROR_INPUT, "--%s must be %s, but is %g", option, demand, value);
    return locate(point, error);
}

static Status fail_indefinite(const Tensor *tensor, int dim, const double *point, Error *error) {
    const double *const k = tensor->entry;
    if (dim == 2) {
        error_set(error, CAIRN_ERROR_INPUT,
                  "--kappa must be positive definite, but [xx,yy,xy] is [%g,%g,%g]", k[0], k[1],
                  k[3]);
    } else {
        error_set(
            error, CAIRN_ERROR_INPUT,
            "--kappa must be positive definite, but [xx,yy,zz,xy,xz,yz] is [%g,%g,%g,%g,%g,%g]",
            k[0], k[1], k[2], k[3], k[4], k[5]);
    }
    return locate(point, error);
}

/* The last pivot of the tensor scaled to a unit diagonal, or the first that is not positive. */
static double scaled_pivot(const Tensor *tensor, int dim) {
    const double *const k = tensor->entry;
    const double xy = k[3] / sqrt(k[0]) / sqrt(k[1]);
    const double second = 1 - xy * xy;
    if (dim == 2 || !(second > 0)) {
        return second;
    }
    const double xz = k[4] / sqrt(k[0]) / sqrt(k[2]);
    const double yz = k[5] / sqrt(k[1]) / sqrt(k[2]) - xy * xz;
    return 1 - xz * xz - yz * yz / second;
}

Status kappa_evaluate(const Kappa *kappa, int dim, int count, const double *points, Tensor *values,
                      Error *error) {
    double entries[MAX_POINTS];
    for (int q = 0; q < count; q++) {
        values[q] = (Tensor){0};
    }
    for (int k = 0; k < dim; k++) {
        if (k == 0 || kappa->kind != KAPPA_SCALAR) {
            expression_evaluate(&kappa->entry[k], count, points, entries);
        }
        for (int q = 0; q < count; q++) {
            if (!(entries[q] > 0 && entries[q] < INFINITY)) {
                return fail_at("kappa", "positive and finite", entries[q],
                               kappa->varies ? points + 3 * q : NULL, error);
            }
            values[q].entry[k] = entries[q];
        }
    }
    if (kappa->kind != KAPPA_FULL) {
        return CAIRN_OK;
    }
    for (int k = 3; k < TENSOR_ENTRIES; k++) {
        expression_evaluate(&kappa->entry[k], count, points, entries);
        for (int q = 0; q < count; q++) {
            values[q].entry[k] = entries[q];
        }
    }
    for (int q = 0; q < count; q++) {
        if (!(scaled_pivot(&values[q], dim) > 0)) {
            return fail_indefinite(&values[q], dim, kappa->varies ? points + 3 * q : NULL, error);
        }
    }
    return CAIRN_OK;
}

static Tensor kappa_from_file(const ProblemData *data, Index position) {
    return (Tensor){{data->file_kappa[0][position], data->file_kappa[1][position],
                     data->dim == 3 ? data->file_kappa[2][position] : 0}};
}

Status kappa_in_cell(const Problem *problem, int level, Index cell, const Material *material,
                     int count, const double *points, Tensor *values, Error *error) {
    const ProblemData *const data = problem->data;
    if (material->kappa.kind != KAPPA_FILE) {
        return kappa_evaluate(&material->kappa, data->dim, count, points, values, error);
    }
    if (data->medium != NULL) {
        const Tensor value = medium_in_cell(data->medium, &problem->levels->meshes[level], cell);
        for (int q = 0; q < count; q++) {
            values[q] = value;
        }
        return CAIRN_OK;
    }
    for (; level > 0; level--) {
        cell = mesh_levels_parent(problem->levels, level, cell);
    }
    const Index position = mesh_file_cell(problem->levels->meshes, cell) / data->cells_per_value;
    for (int q = 0; q < count; q++) {
        values[q] = kappa_from_file(data, position);
    }
    return CAIRN_OK;
}

static Status evaluate_checked(const Expression *expression, const char *option, bool any_sign,
                               int count, const double *points, double *values, Error *error) {
    expression_evaluate(expression, count, points, values);
    for (int q = 0; q < count; q++) {
        if (!isfinite(values[q]) || (!any_sign && values[q] < 0)) {
            return fail_at(option, any_sign ? "finite" : "finite and not negative", values[q],
                           expression_is_constant(expression) ? NULL : points + 3 * q, error);
        }
    }
    return CAIRN_OK;
}

Status field_evaluate(const Material *material, Field field, int count, const double *points,
                      double *values, Error *error) {
    return evaluate_checked(&material->field[field], field_options[field], field != FIELD_RHO,
                            count, points, values, error);
}

Status condition_evaluate(const Condition *condition, int count, const double *points,
                          double *values, Error *error) {
    const char *const natural = condition_is_robin(condition) ? "robin: g" : "neumann";
    return evaluate_checked(&condition->value, condition->dirichlet ? "dirichlet" : natural, true,
                            count, points, values, error);
}

Status condition_evaluate_alpha(const Condition *condition, int count, const double *points,
                                double *values, Error *error) {
    return evaluate_checked(&condition->alpha, "robin: alpha", false, count, points, values, error);
}

bool problem_has_robin(const Problem *problem) {
    bool found = false;
    for (Index p = 0; p < problem->levels->meshes->patch_count; p++) {
        found |= condition_is_robin(&problem->data->conditions[p]);
    }
    return found;
}

bool problem_has_exact(const Problem *problem) {
    return problem->data->has_exact;
}
