#include "fem/exact_fit.h"

#include "fem/space/custom_cells.h"
#include "mesh/point.h"

#include <float.h>

enum { MOST_SAMPLES = 2000 };

/* The samples of one region or patch. */
typedef struct {
    int count;
    int misfits;
    Misfit worst;
} Tally;

/* Values that are not finite tell nothing. */
static void tally_add(Tally *tally, Point point, double given, double needed, double tolerance) {
    const double gap = fabs(given - needed);
    tally->count += isfinite(gap);
    tally->misfits += gap > tolerance;
    if (gap > tolerance && gap > fabs(tally->worst.given - tally->worst.needed)) {
        tally->worst = (Misfit){true, {point.x[0], point.x[1], point.x[2]}, given, needed};
    }
}

static Misfit first_misfit(const Tally *tallies, Index count) {
    for (Index k = 0; k < count; k++) {
        if (4 * tallies[k].misfits > tallies[k].count) {
            return tallies[k].worst;
        }
    }
    return (Misfit){0};
}

static double value_at(const Expression *expression, Point point) {
    double value = 0;
    expression_evaluate(expression, 1, point.x, &value);
    return value;
}

static Point moved(Point point, int axis, double step) {
    point.x[axis] += step;
    return point;
}

/* A cut cell has two materials. */
static const Material *only_material(const Space *space, Index cell) {
    return space->cuts != NULL && cell_is_custom(space, cell)
               ? NULL
               : &space->problem->data->materials[mesh_cell_region(space->mesh, cell)];
}

/* Off the centre, where a formula of a coarse mesh is likely to switch. */
static Point point_in_cell(const Mesh *mesh, Index cell) {
    Index buffer[MAX_CORNERS];
    int count = 0;
    const Index *const corners = mesh_cell_corners(mesh, cell, buffer, &count);
    Point point;
    mesh_cell_centroid(mesh, cell, point.x);
    for (int k = 0; k < 2; k++) {
        point =
            point_add(point, 0.137 / (1 + 2 * k), point_minus(mesh_point(mesh, corners[k]), point));
    }
    return point;
}

/* -div(kappa grad u) + rho u by central differences. */
static void sample_source(const Space *space, Index cell, const Material *material, Tally *tally) {
    const int dim = space->mesh->dim;
    const Expression *const exact = &material->field[FIELD_EXACT];
    const Point point = point_in_cell(space->mesh, cell);
    const double step = 1e-3 * pow(mesh_cell_measure(space->mesh, cell), 1.0 / dim);
    const double u = value_at(exact, point);
    const double given = value_at(&material->field[FIELD_SOURCE], point);
    double needed = value_at(&material->field[FIELD_RHO], point) * u;
    double tolerance = 1e-3 * (fabs(given) + fabs(needed));
    for (int axis = 0; axis < dim; axis++) {
        double term = 0;
        for (int way = -1; way <= 1; way += 2) {
            const Point at = moved(point, axis, way * step);
            Tensor kappa;
            Error unused;
            Point gradient = {{0}};
            Point flux;
            if (kappa_in_cell(space->problem, space->level, cell, material, 1, at.x, &kappa,
                              &unused) != CAIRN_OK) {
                return;
            }
            for (int k = 0; k < dim; k++) {
                gradient.x[k] =
                    (value_at(exact, moved(at, k, step)) - value_at(exact, moved(at, k, -step))) /
                    (2 * step);
            }
            tensor_apply(&kappa, gradient.x, flux.x);
            term -= way * flux.x[axis] / (2 * step);
            const double noise = fabs(u) + point_length(point) * point_length(gradient);
            tolerance += 100 * DBL_EPSILON * kappa.entry[axis] * noise / (step * step) +
                         1e-7 * point_length(flux) / step;
        }
        needed += term;
        tolerance += 1e-3 * fabs(term);
    }
    tally_add(tally, point, given, fabs(needed) < tolerance ? 0 : needed, 2 * tolerance);
}

Status exact_fit_source(const Space *space, Misfit *misfit, Error *error) {
    SCRATCH_POOL(scratch);
    const Mesh *const mesh = space->mesh;
    Tally *tallies = NULL;
    ALLOCATE_ZEROED(&scratch, tallies, mesh->region_count);
    for (Offset cell = 0; cell < mesh->cell_count; cell += mesh->cell_count / MOST_SAMPLES + 1) {
        const Material *const material = only_material(space, (Index)cell);
        if (material != NULL) {
            sample_source(space, (Index)cell, material,
                          &tallies[mesh_cell_region(mesh, (Index)cell)]);
        }
    }
    *misfit = first_misfit(tallies, mesh->region_count);
    return CAIRN_OK;
}

/* Vertices lie on a curved boundary, where the data need only agree. */
Status exact_fit_dirichlet(const Space *space, Misfit *misfit, Error *error) {
    SCRATCH_POOL(scratch);
    const Mesh *const mesh = space->mesh;
    const Index facets = mesh_patch_facet_count(mesh);
    Tally *tallies = NULL;
    ALLOCATE_ZEROED(&scratch, tallies, mesh->patch_count);
    for (Offset f = 0; f < facets; f += facets / MOST_SAMPLES + 1) {
        const BoundaryFacet facet = mesh->boundary[f];
        const Condition *const condition = &space->problem->data->conditions[facet.patch];
        const Material *const material = only_material(space, facet.cell);
        if (material != NULL && condition->dirichlet) {
            const Expression *const exact = &material->field[FIELD_EXACT];
            Index corners[MAX_FACET_CORNERS];
            mesh_facet_corners(mesh, facet.cell, facet.side, corners);
            const Point point = mesh_point(mesh, corners[0]);
            const double inside = value_at(exact, point_in_cell(mesh, facet.cell));
            tally_add(&tallies[facet.patch], point, value_at(&condition->value, point),
                      value_at(exact, point), 1e-3 * fabs(inside) + 1e-14);
        }
    }
    *misfit = first_misfit(tallies, mesh->patch_count);
    return CAIRN_OK;
}
