#include "multilevel/hierarchy.h"

#include "core/timer.h"
#include "linalg/product.h"
#include "linalg/split/stencil_legs.h"
#include "multilevel/coarse_null_space.h"
#include "multilevel/shuffled.h"
#include "system/distribution.h"

#include <math.h>
#include <string.h>

enum { DEFAULT_COARSE_SIZE = 400, LARGEST_DIRECT_SOLVE = 3000, MOST_SWEEPS = 4096 };

#define FIELD(name) offsetof(CycleSettings, name)

const Setting cycle_keys[] = {
    {"cycle", SETTING_CHOICE, FIELD(cycle), "auto",
     "the shape of the cycle; k is w with Krylov weights, hybrid is w on every second level",
     "v|w|f|k|hybrid", 0, 0},
    {"smoother", SETTING_CHOICE, FIELD(smoother), "auto",
     "gs sweeps forward before and backward after, sgs both ways on each side; blocks are DG cells",
     SMOOTHER_NAMES, 0, 0},
    {"weight", SETTING_REAL, FIELD(weight), "auto",
     "makes the smoother x += weight D^-1 r; auto scales jacobi by 4/3 over the l1 norms of the "
     "rows",
     "X", 0.01, 2},
    {"omega", SETTING_REAL, FIELD(omega), "auto",
     "over-relaxes the Gauss-Seidel sweeps by this factor", "X", 0.01, 1.99},
    {"sweeps", SETTING_INTEGER, FIELD(sweeps), "auto",
     "on each side of the coarse correction; the degree of chebyshev", "N", 1, MOST_SWEEPS},
    {"coarse-sweeps", SETTING_INTEGER, FIELD(coarse_sweeps), "auto",
     "the sweeps on the second level, if not sweeps times growth", "N", 1, MOST_SWEEPS},
    {"shuffle", SETTING_INTEGER, FIELD(shuffle), "0",
     "if not 0, the seed of a random order for the Gauss-Seidel sweeps", "N", 0, INDEX_MAX},
    {"growth", SETTING_REAL, FIELD(growth), "auto",
     "multiplies the sweeps on each level down; 2 gives the variable V-cycle", "X", 1, 16},
    {"levels", SETTING_INTEGER, FIELD(levels), "auto",
     "the most levels; 2 gives a two-level method", "N", 1, MAX_LEVELS},
    {"coarse-size", SETTING_INTEGER, FIELD(coarse_size), "auto",
     "coarsening stops at this many unknowns", "N", 0, INDEX_MAX},
    {"coarse", SETTING_TEXT, FIELD(coarse), "auto",
     "the method for the coarsest level, in [brackets] if it has commas", "PC", 0, 0},
    {0},
};

static void decide_settings(const System *system, CycleSettings *settings) {
    if (settings->weight > 0) {
        setting_decide(&settings->smoother, SMOOTHER_JACOBI);
    }
    setting_decide(&settings->smoother, system->block_size > 1 ? SMOOTHER_BLOCK_GS : SMOOTHER_GS);
    setting_decide(&settings->sweeps, 1);
    if (settings->growth == SETTING_AUTO) {
        settings->growth = 1;
    }
    /* Whoever counts the levels means to get them, however small the problem. */
    setting_decide(&settings->coarse_size,
                   settings->levels == SETTING_AUTO ? DEFAULT_COARSE_SIZE : 1);
}

static int sweeps_on_level(const CycleSettings *settings, int level) {
    const bool from_second = level > 0 && settings->coarse_sweeps != SETTING_AUTO;
    const double sweeps = (from_second ? settings->coarse_sweeps : settings->sweeps) *
                          pow(settings->growth, level - from_second);
    return (int)lround(MIN(sweeps, MOST_SWEEPS));
}

static void release_coarsest(void *hierarchy) {
    pool_release(&((Hierarchy *)hierarchy)->coarsest_pool);
}

Status hierarchy_start(const Setup *setup, CycleSettings *settings, Hierarchy **hierarchy,
                       Error *error) {
    decide_settings(setup->system, settings);
    const bool may_fuse = settings->omega <= 0 && settings->weight <= 0 && setup->smoother == NULL;
    ALLOCATE(setup->pool, *hierarchy, 1);
    **hierarchy = (Hierarchy){
        .setup = *setup,
        .settings = settings,
        .last_added = timer_now(),
        .count = 1,
        .levels = {{.size = setup->system->matrix.rows, .total = system_size(setup->system)}},
        .coarsest = *setup->system,
        .storage = may_fuse ? STORAGE_FASTEST : STORAGE_PLAIN,
    };
    return pool_defer(setup->pool, release_coarsest, *hierarchy, error);
}

bool hierarchy_wants_more(const Hierarchy *hierarchy) {
    const CycleSettings *const settings = hierarchy->settings;
    return hierarchy->count < (settings->levels == SETTING_AUTO ? MAX_LEVELS : settings->levels) &&
           system_share(&hierarchy->coarsest).total > settings->coarse_size;
}

/* A block has as many unknowns as there are vectors to hold, even where fewer would do. */
static void fix_idle_unknowns(const System *coarse) {
    for (Index i = 0; coarse->block_size > 1 && i < coarse->matrix.rows; i++) {
        double *const diagonal = csr_find(&coarse->matrix, i, i);
        if (diagonal != NULL && *diagonal == 0) {
            *diagonal = 1;
        }
    }
}

Status hierarchy_label(Hierarchy *hierarchy, const char *coarsening, const Index *aggregates,
                       int node_size, Error *error) {
    const Setup *const setup = &hierarchy->setup;
    Level *const level = &hierarchy->levels[hierarchy->count - 1];
    level->coarsening = coarsening;
    level->aggregates = NULL;
    if (aggregates != NULL && (setup->keeps_levels || setup->keeps_transfers) &&
        setup->system->border == NULL) {
        Index *labels = NULL;
        ALLOCATE(setup->pool, labels, level->size);
        for (Index i = 0; i < level->size; i++) {
            labels[i] = aggregates[i / node_size];
        }
        level->aggregates = labels;
    }
    return CAIRN_OK;
}

static Status create_smoother(const Hierarchy *hierarchy, Smoother *smoother, Error *error) {
    Pool *const pool = hierarchy->setup.pool;
    const SmootherMaker *const own = hierarchy->setup.smoother;
    if (own != NULL) {
        return own->create(pool, own->context, &hierarchy->coarsest, smoother, error);
    }
    const CycleSettings *const settings = hierarchy->settings;
    const SmootherRule rule = {settings->smoother, settings->weight, settings->omega};
    return smoother_create_shuffled(pool, &hierarchy->coarsest, rule, settings->shuffle, smoother,
                                    error);
}

/* Whether the coarsest level is to have what legs do: one Gauss-Seidel sweep each way. */
static bool suits_legs(const Hierarchy *hierarchy) {
    const CycleSettings *const settings = hierarchy->settings;
    const System *const system = &hierarchy->coarsest;
    const bool sweeps_blocks = settings->smoother == SMOOTHER_BLOCK_GS ||
                               (settings->smoother == SMOOTHER_GS && system->block_size == 1);
    return sweeps_blocks && system->symmetric && settings->shuffle == 0 &&
           sweeps_on_level(settings, hierarchy->count - 1) == 1 && hierarchy->refit.call == NULL &&
           hierarchy->storage != STORAGE_PLAIN;
}

Status hierarchy_pack_stencil(Hierarchy *hierarchy, Error *error) {
    Level *const level = &hierarchy->levels[hierarchy->count - 1];
    const System *const system = &hierarchy->coarsest;
    const bool may_be_one = !level->was_offered && suits_legs(hierarchy) &&
                            system->block_size == 1 && system->border == NULL;
    level->was_offered = true;
    const KernelSource source = {&system->matrix, {0, system->matrix.rows}, .block_size = 1};
    return may_be_one ? kernel_create_banded(hierarchy->setup.pool, &source, &level->stencil, error)
                      : CAIRN_OK;
}

Status hierarchy_add_level(Hierarchy *hierarchy, const Transfer *transfer, Pool *coarse_pool,
                           System coarse, Error *error) {
    REQUIRE(hierarchy->count < MAX_LEVELS, CAIRN_ERROR_FAILED, "more than %d levels", MAX_LEVELS);
    Pool *const pool = hierarchy->setup.pool;
    Level *const fine = &hierarchy->levels[hierarchy->count - 1];
    const double coarsened = timer_now();
    fine->coarsening_seconds = coarsened - hierarchy->last_added;
    fine->transfer = *transfer;
    fine->sweeps = sweeps_on_level(hierarchy->settings, hierarchy->count - 1);
    TRY(fine->split.down == NULL ? hierarchy_pack_stencil(hierarchy, error) : CAIRN_OK);
    if (fine->stencil.state != NULL) {
        fine->smoother = (Smoother){.storage = fine->stencil.storage, .bytes = fine->stencil.bytes};
        TRY(stencil_legs_create(pool, fine->stencil.state, transfer, &fine->split,
                                &fine->smoother.product, error));
    } else if (fine->split.down == NULL) {
        TRY(create_smoother(hierarchy, &fine->smoother, error));
    }
    if (hierarchy->refit.call != NULL) {
        TRY(hierarchy->refit.call(hierarchy->refit.state, &hierarchy->coarsest, fine, error));
    }
    ALLOCATE(pool, fine->residual, fine->size);

    fix_idle_unknowns(&coarse);
    coarse.symmetric = hierarchy->coarsest.symmetric;
    coarse.distribution = hierarchy->coarsest.distribution;
    TRY(coarse_null_space_find(coarse_pool, &hierarchy->coarsest, transfer, &coarse, error));
    if (hierarchy->setup.keeps_levels) {
        fine->system = hierarchy->coarsest;
        pool_adopt(pool, &hierarchy->coarsest_pool);
    }
    pool_release(&hierarchy->coarsest_pool);
    pool_adopt(&hierarchy->coarsest_pool, coarse_pool);
    hierarchy->coarsest = coarse;

    Level *const added = &hierarchy->levels[hierarchy->count++];
    *added = (Level){.size = coarse.matrix.rows, .total = system_size(&coarse)};
    ALLOCATE(pool, added->rhs, added->size);
    ALLOCATE(pool, added->solution, added->size);
    hierarchy->last_added = timer_now();
    fine->packing_seconds = hierarchy->last_added - coarsened;
    return CAIRN_OK;
}

/* All ranks answer alike. */
static Status decide_split(const Hierarchy *hierarchy, const Coarsening *coarsening, bool *splits,
                           Error *error) {
    const System *const system = &hierarchy->coarsest;
    *splits = suits_legs(hierarchy) && coarsening->matrix.row_start == NULL;
    if (*splits && hierarchy->storage == STORAGE_FASTEST) {
        TRY(team_check(system_team(system), error));
        *splits = split_level_pays(system, &coarsening->prolongation, hierarchy->count == 1);
    }
    return CAIRN_OK;
}

static Status coarsen_split(Hierarchy *hierarchy, const Csr *prolongation, Transfer *transfer,
                            Pool *coarse_pool, Csr *coarse, Error *error) {
    Pool *const pool = hierarchy->setup.pool;
    const System *const system = &hierarchy->coarsest;
    Level *const level = &hierarchy->levels[hierarchy->count - 1];
    Split *split = NULL;
    TRY(split_create(pool, &system->matrix, system->block_size, prolongation, &split, coarse_pool,
                     coarse, error));
    /* Only a null space still needs a transfer, to be carried down. */
    *transfer = (Transfer){0};
    if (system->null_space.count > 0) {
        Csr restriction;
        TRY(csr_transpose(pool, prolongation, &restriction, error));
        TRY(transfer_from_csr(pool, &restriction, transfer, error));
    }
    return split_level_create(pool, system, split, &level->split, &level->smoother, error);
}

Status hierarchy_coarsen_own(Hierarchy *hierarchy, const Coarsening *coarsening, Transfer *transfer,
                             Pool *coarse_pool, Csr *coarse, Error *error) {
    const Csr *const prolongation = &coarsening->prolongation;
    bool splits = false;
    TRY(decide_split(hierarchy, coarsening, &splits, error));
    if (splits) {
        return coarsen_split(hierarchy, prolongation, transfer, coarse_pool, coarse, error);
    }
    Pool *const pool = hierarchy->setup.pool;
    const bool galerkin = coarsening->matrix.row_start == NULL;
    SCRATCH_POOL(scratch);
    Csr restriction;
    TRY(transfer_from_pairs(pool, prolongation, transfer, error));
    if (transfer->state == NULL) {
        TRY(csr_transpose(pool, prolongation, &restriction, error));
        TRY(transfer_from_csr(pool, &restriction, transfer, error));
    } else if (galerkin) {
        TRY(csr_transpose(&scratch, prolongation, &restriction, error));
    }
    return galerkin ? csr_triple_product(coarse_pool, &restriction, &hierarchy->coarsest.matrix,
                                         prolongation, hierarchy->coarsest.symmetric, coarse, error)
                    : csr_copy(coarse_pool, &coarsening->matrix, coarse, error);
}

Status hierarchy_add(Hierarchy *hierarchy, const Coarsening *coarsening, Error *error) {
    if (hierarchy->coarsest.distribution != NULL) {
        return hierarchy->coarsest.distribution->add_level(hierarchy, coarsening, error);
    }
    Level *const fine = &hierarchy->levels[hierarchy->count - 1];
    fine->is_repeatable = hierarchy->setup.keeps_transfers &&
                          coarsening->matrix.row_start == NULL && hierarchy->refit.call == NULL;
    if (fine->is_repeatable || hierarchy->setup.keeps_levels) {
        Coarsening *const kept = &fine->kept;
        kept->block_size = coarsening->block_size;
        TRY(csr_copy(hierarchy->setup.pool, &coarsening->prolongation, &kept->prolongation, error));
    }
    SCRATCH_POOL(coarse_pool);
    Transfer transfer;
    System coarse = {.block_size = MAX(1, coarsening->block_size)};
    TRY(hierarchy_coarsen_own(hierarchy, coarsening, &transfer, &coarse_pool, &coarse.matrix,
                              error));
    if (coarsening->prolongation_pool != NULL) {
        pool_release(coarsening->prolongation_pool);
    }
    return hierarchy_add_level(hierarchy, &transfer, &coarse_pool, coarse, error);
}

/* A level that is large only because the coarsening ran out goes on by aggregation. */
static const char *choose_coarse_solver(const Hierarchy *hierarchy) {
    const char *const chosen = hierarchy->settings->coarse;
    if (chosen != NULL && strcmp(chosen, "auto") != 0) {
        return chosen;
    }
    if (hierarchy_wants_more(hierarchy) &&
        system_share(&hierarchy->coarsest).total > LARGEST_DIRECT_SOLVE) {
        const char *const one_level = hierarchy->coarsest.border != NULL ? "jacobi" : "sgs";
        return hierarchy->stalled ? one_level : "amg";
    }
    return hierarchy->coarsest.symmetric ? "cholmod" : "lu";
}

/* The coarse levels keep track of constants only, and not of a free body's rigid motions. Those
 * never reach them, so a slight shift serves as well. */
static void shift_if_free(const Hierarchy *hierarchy) {
    const System *const finest = hierarchy->setup.system;
    const Csr *const matrix = &hierarchy->coarsest.matrix;
    const bool is_free =
        finest->null_space.count > 0 && (finest->nodes.size > 1 || finest->nodes.vector_count > 0);
    for (Index i = 0; is_free && hierarchy->count > 1 && i < matrix->rows; i++) {
        double *const diagonal = csr_find(matrix, i, i);
        if (diagonal != NULL) {
            *diagonal *= 1 + NULL_SPACE_SHIFT;
        }
    }
}

/* A bare matrix may be indefinite on purpose, and GMRES can then still use the cycle. */
static Status create_coarse_solver(Hierarchy *hierarchy, Error *error) {
    Setup setup = hierarchy->setup;
    const bool is_bare = setup.system->space == NULL && setup.system->rhs != NULL;
    const char *const spec = choose_coarse_solver(hierarchy);
    setup.system = &hierarchy->coarsest;
    setup.previous = NULL;
    TRY(team_check(system_team(setup.system), error));
    Status status = preconditioner_create(&setup, spec, &hierarchy->coarse_solver, error);
    if (is_bare && spec != hierarchy->settings->coarse) {
        status = team_settle(system_team(setup.system), status, error);
        if (status == CAIRN_ERROR_NOT_SPD) {
            return preconditioner_create(&setup, "lu", &hierarchy->coarse_solver, error);
        }
    }
    return status;
}

/* A W-cycle saves about a third of the iterations, and so pays while it adds less than that. Where
 * each level keeps a quarter of the unknowns, as on a plane grid, the hybrid one saves as many. */
CycleShape hierarchy_cheap_cycle(const Hierarchy *hierarchy, int ranks) {
    /* In a visit to the coarsest level, all wait while one rank exchanges two messages with each.
     * One from another node takes as long as a sweep over this many entries. */
    enum { RANKS_ON_NODE = 32, MESSAGE_ENTRIES = 2000 };
    const double gathering = 2.0 * MAX(0, ranks - RANKS_ON_NODE) * MESSAGE_ENTRIES * ranks;
    double work[2] = {gathering, ldexp(gathering, MAX(0, hierarchy->count - 2))};
    for (int depth = 0; depth < hierarchy->count - 1; depth++) {
        const Level *const level = &hierarchy->levels[depth];
        /* The outer iteration counts as one more sweep of the finest level. */
        const double visit = (double)level->total.nonzeros * (level->sweeps + (depth == 0));
        work[CYCLE_V] += visit;
        work[CYCLE_W] += ldexp(visit, depth);
    }
    const Level *const levels = hierarchy->levels;
    const bool steps_are_small = hierarchy->count > 3 && (double)levels[1].total.unknowns <
                                                             4.5 * (double)levels[2].total.unknowns;
    return work[CYCLE_W] >= 1.33 * work[CYCLE_V] ? CYCLE_V
           : steps_are_small                     ? CYCLE_HYBRID
                                                 : CYCLE_W;
}

Status hierarchy_finish(Hierarchy *hierarchy, Preconditioner *preconditioner, Error *error) {
    pool_adopt(hierarchy->setup.pool, &hierarchy->coarsest_pool);
    const Team *const team = system_team(hierarchy->setup.system);
    setting_decide(&hierarchy->settings->cycle,
                   hierarchy_cheap_cycle(hierarchy, team != NULL ? team->count : 1));
    shift_if_free(hierarchy);
    Preconditioner *const coarse = &hierarchy->coarse_solver;
    const double start = timer_now();
    if (create_coarse_solver(hierarchy, error) != CAIRN_OK) {
        return error_prefix(error, "on the coarsest level");
    }
    hierarchy->coarse_solver_seconds = timer_now() - start - coarse->uncounted_seconds;
    hierarchy->settings->coarse = coarse->settings;

    const bool multilevel = hierarchy->count > 1;
    preconditioner->product = multilevel ? hierarchy->levels[0].smoother.product : coarse->product;
    preconditioner->symmetric = coarse->symmetric && hierarchy->coarsest.symmetric &&
                                hierarchy->settings->smoother != SMOOTHER_DOWNWIND;
    preconditioner->hierarchy = hierarchy;
    preconditioner->linear = coarse->linear;
    preconditioner->sends_uncounted = coarse->sends_uncounted;
    preconditioner->foreign_bytes += coarse->foreign_bytes;
    preconditioner->uncounted_seconds += coarse->uncounted_seconds;
    int count = 0;
    for (; count < hierarchy->count - 1; count++) {
        preconditioner->levels[count] = hierarchy->levels[count].total;
    }
    for (int level = 0; level < coarse->level_count && count < MAX_LEVELS; level++) {
        preconditioner->levels[count++] = coarse->levels[level];
    }
    preconditioner->level_count = count;
    return CAIRN_OK;
}
