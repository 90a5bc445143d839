#include "geometric/polytopal/nesting.h"

#include "core/disjoint_sets.h"
#include "fem/polytopal/polytope.h"
#include "geometric/polytopal/bisection.h"

/* A level that keeps more of the polytopes than this is not worth its cost. */
static const double largest_share = 0.5;
static const double least_jump = 8;

static int given_levels(const Space *space) {
    const Agglomerates *const agglomerates = space->problem->agglomerates;
    return agglomerates != NULL ? agglomerates->count - 1 : space->level;
}

/* Its agglomerate or its ancestor, so many levels above the finest. */
static Index given_label(const Space *space, int steps, Index cell) {
    if (space->problem->agglomerates != NULL) {
        return space->problem->agglomerates->levels[steps].label[cell];
    }
    for (int step = 0; step < steps; step++) {
        cell = mesh_levels_parent(space->problem->levels, space->level - step, cell);
    }
    return cell;
}

/* Whether kappa at a side is like that of both its polytopes. A polynomial cannot follow a jump,
 * nor be constant on two good conductors that do not touch. */
static bool is_smooth_at(const Space *space, const double *kappa, const Side *side) {
    const Polytope *const shapes = space->polytopes->shapes;
    const double largest = MAX(shapes[space->polytope_of[side->cell]].kappa,
                               shapes[space->polytope_of[side->other]].kappa);
    return largest <= least_jump * MIN(kappa[side->cell], kappa[side->other]);
}

/* Joins the neighbours that share a box, and returns the number of groups. Without the kappa of the
 * cells, jumps are crossed. */
static Index join_in_boxes(const Space *space, const Index *box, const double *kappa,
                           Index *label) {
    const Polytopes *const all = space->polytopes;
    sets_reset(label, all->count);
    for (const Side *side = all->sides; side < all->sides + all->side_count; side++) {
        const Index near = space->polytope_of[side->cell];
        const Index far = side->other != NO_INDEX ? space->polytope_of[side->other] : near;
        if (near != far && box[near] == box[far] &&
            (kappa == NULL || is_smooth_at(space, kappa, side))) {
            sets_join(label, near, far);
        }
    }
    return sets_number(label, all->count);
}

static Status follow_given(const Space *space, int steps, Index *label, Index *count,
                           Error *error) {
    SCRATCH_POOL(scratch);
    Index *box = NULL;
    ALLOCATE(&scratch, box, space->polytopes->count);
    for (Index cell = 0; cell < space->mesh->cell_count; cell++) {
        box[space->polytope_of[cell]] = given_label(space, steps, cell);
    }
    *count = join_in_boxes(space, box, NULL, label);
    return CAIRN_OK;
}

/* The first boxes hold from about 2^bits polytopes to twice as many. */
static Status start_boxes(Pool *pool, const Polytopes *all, int bits, Nesting *nesting,
                          Error *error) {
    SCRATCH_POOL(scratch);
    Site *sites = NULL;
    ALLOCATE(&scratch, sites, all->count);
    ALLOCATE(pool, nesting->box, all->count);
    for (Index polytope = 0; polytope < all->count; polytope++) {
        sites[polytope] = (Site){all->shapes[polytope].centre, polytope};
    }
    nesting->depth = MAX(0, (int)floor(log2(all->count) + 0.1) - bits);
    bisect_sites(sites, all->count, nesting->depth, nesting->box);
    return CAIRN_OK;
}

static void widen_boxes(Index count, int bits, Nesting *nesting) {
    bits = MIN(bits, nesting->depth);
    nesting->depth -= bits;
    for (Index polytope = 0; polytope < count; polytope++) {
        nesting->box[polytope] >>= bits;
    }
}

static Index join_boxes(const Space *space, int bits, Nesting *nesting, Index *label) {
    const Polytopes *const all = space->polytopes;
    Index count = join_in_boxes(space, nesting->box, nesting->kappa, label);
    if (count > largest_share * all->count) {
        widen_boxes(all->count, bits, nesting);
        count = join_in_boxes(space, nesting->box, nesting->kappa, label);
    }
    if (count > largest_share * all->count) {
        return all->count;
    }
    for (Index polytope = 0; polytope < all->count; polytope++) {
        nesting->box[label[polytope]] = nesting->box[polytope];
    }
    widen_boxes(count, bits, nesting);
    return count;
}

Status nesting_next(Pool *pool, Nesting *nesting, const Space *space, Grouping *parents,
                    Error *error) {
    const Polytopes *const all = space->polytopes;
    const int bits = space->mesh->dim;
    Index *label = NULL;
    ALLOCATE(pool, label, all->count);
    *parents = (Grouping){all->count, label};
    while (parents->count == all->count && nesting->given < given_levels(space)) {
        TRY(follow_given(space, ++nesting->given, label, &parents->count, error));
    }
    if (parents->count < all->count) {
        return CAIRN_OK;
    }
    if (nesting->box == NULL) {
        TRY(start_boxes(pool, all, bits, nesting, error));
        TRY(problem_cell_kappa(pool, space->problem, space->level, &nesting->kappa, error));
    }
    parents->count = join_boxes(space, bits, nesting, label);
    return CAIRN_OK;
}
