#include "geometric/polytopal/nesting.h"

#include "core/disjoint_sets.h"
#include "fem/polytopal/polytope.h"
#include "geometric/polytopal/bisection.h"

/* A level that keeps more of the polytopes than this is not worth its cost. */
static const double largest_share = 0.6;
static const double least_jump = 10;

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

/* Joins the neighbours that share a box, unless kappa differs by more than `contrast` between them.
 * Returns the number of groups. */
static Index join_in_boxes(const Polytopes *all, const Index *box, double contrast, Index *label) {
    sets_reset(label, all->count);
    for (Index polytope = 0; polytope < all->count; polytope++) {
        const double kappa = all->shapes[polytope].kappa;
        for (Offset k = all->link_start[polytope]; all->links[k] < polytope; k++) {
            const Index other = all->links[k];
            if (box[other] == box[polytope] && kappa <= contrast * all->shapes[other].kappa &&
                all->shapes[other].kappa <= contrast * kappa) {
                sets_join(label, polytope, other);
            }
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
    *count = join_in_boxes(space->polytopes, box, INFINITY, label);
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

/* A polynomial cannot follow a jump of kappa, so none is crossed while the level shrinks without.
 */
static Index join_boxes(const Polytopes *all, int bits, Nesting *nesting, Index *label) {
    double contrast = least_jump;
    Index count = join_in_boxes(all, nesting->box, contrast, label);
    while (count > largest_share * all->count && contrast < INFINITY) {
        contrast *= contrast;
        widen_boxes(all->count, 1, nesting);
        count = join_in_boxes(all, nesting->box, contrast, label);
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
    }
    parents->count = join_boxes(all, bits, nesting, label);
    return CAIRN_OK;
}
