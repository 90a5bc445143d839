#include "fem/polytopal/views.h"

#include "fem/polytopal/interiors.h"
#include "fem/space/cell.h"

const Rule *side_rule(const Space *space, const Side *side, const Rule *plain) {
    if (!space->polytopes->rules->kappa_varies) {
        return plain;
    }
    return side->other == NO_INDEX ? &space->rules->facet_data
                                   : &space->polytopes->rules->side_products;
}

/* Kappa is never evaluated on a side, where it may jump, but extrapolated from just inside. */
static Status kappa_beside(const Space *space, Index cell, const Flat *flat, const Rule *rule,
                           Point step, Tensor *kappa, Error *error) {
    const int count = rule->count;
    Point inside[2 * MAX_FLAT_POINTS];
    Tensor values[2 * MAX_FLAT_POINTS];
    for (int q = 0; q < 2 * count; q++) {
        inside[q] = point_add(simplex_point(space->mesh->dim - 1, flat->corner, rule->point[q / 2]),
                              1 + q % 2, step);
    }
    TRY(kappa_at(space, cell, material_of_cell(space, cell), 2 * count, inside, values, error));
    for (int q = 0; q < count; q++) {
        const double *const near = values[2 * q].entry;
        const double *const far = values[2 * q + 1].entry;
        bool is_smooth = true;
        for (int k = 0; k < 3; k++) {
            is_smooth &= fabs(near[k] - far[k]) <= 1e-3 * near[k];
        }
        for (int k = 0; k < TENSOR_ENTRIES; k++) {
            kappa[q].entry[k] = is_smooth ? 2 * near[k] - far[k] : near[k];
        }
    }
    return CAIRN_OK;
}

SPECIALISED void place_points(int dim, const Polytope *shape, const Flat *flat, const Rule *rule,
                              Point *y) {
    PRAGMA(GCC unroll 1)
    for (int q = 0; q < rule->count; q++) {
        y[q] = polytope_coordinates(shape, simplex_point(dim - 1, flat->corner, rule->point[q]));
    }
}

static inline void set_kappa(const Polytope *shape, const Flat *flat, const Tensor *kappa, int q,
                             View *view) {
    Point flux;
    tensor_apply(kappa, flat->normal.x, flux.x);
    view->kappa[q] = point_dot(flux, flat->normal);
    view->conormal[q] = polytope_direction(shape, flux);
}

VECTORISED Status view_flat(const Space *space, const Side *side, bool across, const Flat *flat,
                            const Rule *rule, View *view, Error *error) {
    const Index cell = across ? side->other : side->cell;
    const Material *const material = material_of_cell(space, cell);
    const Polytope *const shape = &space->polytopes->shapes[space->polytope_of[cell]];
    view->polytope = space->polytope_of[cell];
    view->steepness = 1 / polytope_thickness(shape, flat->normal);
    view->varies = material->kappa.varies;
    if (space->mesh->dim == 2) {
        place_points(2, shape, flat, rule, view->y);
    } else {
        place_points(3, shape, flat, rule, view->y);
    }
    Tensor kappa[MAX_FLAT_POINTS];
    if (!view->varies) {
        TRY(kappa_at(space, cell, material, 1, flat->corner, kappa, error));
        set_kappa(shape, flat, kappa, 0, view);
        return CAIRN_OK;
    }
    const double size = space->mesh->dim == 2 ? flat->measure : sqrt(flat->measure);
    const double depth = 1e-5 * MIN(1 / view->steepness, 100 * size);
    const Point step = point_add((Point){{0}}, across ? depth : -depth, flat->normal);
    TRY(kappa_beside(space, cell, flat, rule, step, kappa, error));
    for (int q = 0; q < rule->count; q++) {
        set_kappa(shape, flat, &kappa[q], q, view);
    }
    return CAIRN_OK;
}
