#include "agglom/amg/grown_levels.h"

#include "agglom/amg/matrix_traits.h"
#include "agglom/partition/growth.h"

/* A level that keeps more of the unknowns than this is not worth having. */
static const double slowest_coarsening = 0.7;

typedef struct {
    Pool *pool;
    Hierarchy *hierarchy;
    const GrowthPlan *plan;
    Grown top; /* the agglomerates of the last level; its cells only on the first */
} Climb;

static Status grow_agglomerates(Climb *climb, const System *system, const Strength *strength,
                                Error *error) {
    SCRATCH_POOL(scratch);
    const int radius = system->matrix.rows > 0 && matrix_fills_quickly(&system->matrix) ? 2 : 1;
    Aggregates seeds;
    TRY(aggregate_greedily(&scratch, strength, radius, &seeds, error));
    return agglomerates_grow(climb->pool, system, &seeds, climb->plan->mix_regions, &climb->top,
                             error);
}

/* Adds a level, if it is small enough. */
static Status add_level(Climb *climb, const System *system, bool is_first, Error *error) {
    SCRATCH_POOL(scratch);
    Csr seen;
    Strength strength;
    TRY(border_seen_matrix(&scratch, &system->matrix, system->border, &seen, error));
    /* Above the first level only the links between neighbours can join, so more must count. */
    const double threshold = climb->plan->threshold / (is_first ? 1 : 2);
    TRY(strength_create(&scratch, &seen, threshold, &strength, error));
    TRY(is_first ? grow_agglomerates(climb, system, &strength, error)
                 : agglomerates_join(climb->pool, &system->matrix, &strength, &climb->plan->joining,
                                     &climb->top.contacts, &climb->top.rows, error));
    TRY(team_check(system_team(system), error));
    const double kept =
        team_sum(system_team(system), climb->top.rows.count) / (double)system_share(system).total;
    climb->hierarchy->stalled = kept == 0;
    if (kept == 0 || kept > slowest_coarsening) {
        return CAIRN_OK;
    }
    ProlongationRule rule = climb->plan->rule;
    rule.strength = &strength;
    SCRATCH_POOL(prolongation_pool);
    SCRATCH_POOL(numbering_pool);
    Coarsening coarsening = {.prolongation_pool = &prolongation_pool};
    TRY(smoothed_coarsening(&prolongation_pool, &numbering_pool, &climb->hierarchy->coarsest, &seen,
                            &climb->top.rows, &rule, false, &coarsening, error));
    pool_release(&scratch);
    TRY(hierarchy_label(climb->hierarchy, "agglomeration", climb->top.rows.label, 1, error));
    return hierarchy_add(climb->hierarchy, &coarsening, error);
}

/* Agglomerates without rows touch no other within their region, and stay as they are. */
static Status record_level(Pool *pool, const Grown *top, Index cells, Index joined,
                           Agglomeration *record, Error *error) {
    const Aggregates *const below =
        record->count > 0 ? &record->levels[record->count - 1] : &top->cells;
    const Index removed = record->count > 0 ? joined - top->rows.count : 0;
    Aggregates level = {.count = below->count - removed};
    ALLOCATE(pool, level.label, cells);
    for (Index cell = 0; cell < cells; cell++) {
        const Index label = below->label[cell];
        level.label[cell] =
            record->count > 0 && label < joined ? top->rows.label[label] : label - removed;
    }
    record->levels[record->count++] = level;
    return CAIRN_OK;
}

Status grown_levels_add(Pool *pool, Hierarchy *hierarchy, const System *system,
                        const GrowthPlan *plan, Agglomeration *record, Error *error) {
    SCRATCH_POOL(scratch);
    Climb climb = {.pool = &scratch, .hierarchy = hierarchy, .plan = plan};
    for (int depth = 0; depth < MAX_AGGLOMERATION_LEVELS && hierarchy_wants_more(hierarchy);
         depth++) {
        const int levels = hierarchy->count;
        const Index rows = hierarchy->coarsest.matrix.rows;
        TRY(add_level(&climb, depth == 0 ? system : &hierarchy->coarsest, depth == 0, error));
        if (hierarchy->count == levels) {
            break;
        }
        if (record != NULL) {
            TRY(record_level(pool, &climb.top, system->space->mesh->cell_count, rows, record,
                             error));
        }
    }
    return CAIRN_OK;
}
