#include "tasks/explain/eased_system.h"

#include "fem/problem/data.h"

bool has_given_penalty(const Space *space) {
    const Problem *const problem = space->problem;
    if (space->cuts != NULL) {
        return problem->edge_terms == EDGE_TERMS_POINTWISE;
    }
    return is_baumann_oden(space) ||
           (space_has_face_terms(space) && problem->dg.penalty != SETTING_AUTO);
}

static Status level_kappa(Pool *pool, Index regions, double kappa, Problem *problem, Error *error) {
    ProblemData *data = NULL;
    ALLOCATE(pool, data, 1);
    *data = *problem->data;
    data->medium = NULL;
    data->file_kappa[0] = data->file_kappa[1] = data->file_kappa[2] = NULL;
    ALLOCATE(pool, data->materials, regions);
    for (Index region = 0; region < regions; region++) {
        data->materials[region] = problem->data->materials[region];
        data->materials[region].kappa = (Kappa){KAPPA_SCALAR, .entry = {{.constant = kappa}}};
    }
    problem->data = data;
    return CAIRN_OK;
}

Status eased_system_create(Pool *pool, const Space *space, Easing easing, System *system,
                           Error *error) {
    Problem *problem = NULL;
    Space *eased = NULL;
    ALLOCATE(pool, problem, 1);
    ALLOCATE(pool, eased, 1);
    *problem = *space->problem;
    if (easing.has_safe_penalty) {
        problem->dg.penalty = SETTING_AUTO;
        problem->dg.form = is_baumann_oden(space) ? FORM_SIPG : problem->dg.form;
        problem->edge_terms = EDGE_TERMS_LIFTED;
    }
    if (easing.kappa > 0) {
        TRY(level_kappa(pool, space->mesh->region_count, easing.kappa, problem, error));
    }
    TRY(space_create(pool, problem, space->level, space->element, space->continuity, eased, error));
    return system_from_space(pool, eased, system, error);
}
