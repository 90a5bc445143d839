#include "agglom/amg/spectral_levels.h"

#include "agglom/amg/edge_test.h"
#include "agglom/amg/jacobi_step.h"
#include "agglom/amg/local_modes.h"
#include "agglom/amg/smoothed_prolongation.h"
#include "agglom/partition/growth.h"
#include "agglom/partition/joining.h"
#include "core/threads.h"
#include "linalg/product.h"
#include "system/distribution.h"

#include <float.h>

/* A level that keeps more of the unknowns than this is not worth having. */
static const double slowest_coarsening = 0.8;

/* Each level gets this share of the fill of the one above: the W-cycle visits it twice as often. */
static const double coarse_fill = 0.25;

/* Couplings count above these shares of the strongest. Elements mostly mean anisotropy, where
 * agglomerates that keep to the strong direction need the fewest modes. */
static const double coarse_threshold = 0.05;
static const double anisotropic_link = 0.25;
static const double anisotropic_contact = 0.4;

/* Plain rows of the prolongation drop weights below this share of their largest. */
static const double truncation = 0.003;

/* Grown agglomerates are joined if so many of them make up the size that is asked for. */
static const double least_joined = 1.75;

enum { SEED_RADIUS = 2 };

/* The part of a level that the next ones need. It concerns the rank's own unknowns alone. Grown
 * agglomerates are followed by one more aggregate, for the rows that the smoother deals with. */
typedef struct {
    NeumannLevel neumann; /* whose pool owns the rest */
    LocalSource *sources;
    Graph contacts;
    Csr prolongation;
    Aggregates owners; /* the aggregate that each coarse unknown comes from */
} Stage;

typedef struct {
    Hierarchy *hierarchy;
    const SpectralPlan *plan;
    Offset first_entries; /* of the matrix of the first stage */
    Stage stages[MAX_LEVELS];
} Climb;

static void climb_release(Climb *climb) {
    for (int depth = 0; depth < MAX_LEVELS; depth++) {
        pool_release(&climb->stages[depth].neumann.pool);
    }
}

/* Groups grown agglomerates by the couplings between the sums of their unknowns. */
static Status join(Pool *pool, const Csr *matrix, const Aggregates *owners, const JoiningPlan *plan,
                   Graph *contacts, Aggregates *groups, Error *error) {
    SCRATCH_POOL(scratch);
    Csr sums;
    Csr couplings;
    Strength strength;
    TRY(smoothed_prolongation(&scratch, matrix, owners,
                              &(ProlongationRule){.smoothing = SMOOTHING_NONE}, &sums, error));
    TRY(csr_galerkin(&scratch, matrix, &sums, false, &couplings, error));
    TRY(strength_create(&scratch, &couplings, coarse_threshold, &strength, error));
    return agglomerates_join(pool, &couplings, &strength, plan, contacts, groups, error);
}

static Status grow_aggregates(const System *system, const Strength *strength,
                              const SpectralPlan *plan, Stage *stage, Error *error) {
    SCRATCH_POOL(scratch);
    Pool *const pool = &stage->neumann.pool;
    const Index rows = system->matrix.rows;
    Aggregates seeds;
    Grown grown;
    TRY(aggregate_greedily(&scratch, strength, SEED_RADIUS, &seeds, error));
    TRY(agglomerates_grow(pool, system, &seeds, true, &grown, error));
    pool_free(pool, grown.cells.label);
    stage->contacts = grown.contacts;
    const JoiningPlan joining = {.largest_graph = INDEX_MAX,
                                 .factor = (double)plan->size * grown.rows.count / MAX(1, rows),
                                 .weakest = plan->edges ? coarse_threshold : anisotropic_contact,
                                 .partition = plan->partition};
    Aggregates groups = {.count = grown.rows.count};
    if (joining.factor >= least_joined) {
        TRY(join(pool, &system->matrix, &grown.rows, &joining, &stage->contacts, &groups, error));
    }
    Index *const label = grown.rows.label;
    for (Index row = 0; row < rows; row++) {
        label[row] = label[row] == NO_INDEX ? groups.count
                     : groups.label != NULL ? groups.label[label[row]]
                                            : label[row];
    }
    stage->neumann.aggregates = (Aggregates){.count = groups.count + 1, .label = label};
    return CAIRN_OK;
}

static Status choose_first_sources(const System *system, bool edges, Stage *stage, Error *error) {
    const Index count = stage->neumann.aggregates.count - 1;
    SCRATCH_POOL(scratch);
    bool *suffice = NULL;
    ALLOCATE_ZEROED(&scratch, suffice, count);
    if (edges) {
        TRY(edges_suffice(system, &stage->neumann.unknowns, count, suffice, error));
    }
    for (Index a = 0; a < count; a++) {
        stage->sources[a] = suffice[a] ? LOCAL_EDGES : LOCAL_ELEMENTS;
    }
    stage->sources[count] = LOCAL_NOTHING;
    return CAIRN_OK;
}

static Status first_stage(const System *system, const Strength *strength, const SpectralPlan *plan,
                          Stage *stage, Error *error) {
    NeumannLevel *const level = &stage->neumann;
    level->rows = system->matrix.rows;
    if (plan->grown) {
        TRY(grow_aggregates(system, strength, plan, stage, error));
    } else {
        SCRATCH_POOL(scratch);
        Graph graph;
        TRY(graph_from_matrix(&scratch, &system->matrix, 0, &graph, error));
        TRY(partition_by_size(&level->pool, &graph, plan->size, &plan->partition,
                              &level->aggregates, error));
    }
    TRY(neumann_from_elements(system, level, error));
    ALLOCATE_ZEROED(&level->pool, stage->sources, level->aggregates.count);
    return plan->grown ? choose_first_sources(system, plan->edges, stage, error) : CAIRN_OK;
}

static Status group_aggregates(Pool *pool, const Csr *matrix, const SpectralPlan *plan,
                               const Stage *finer, Stage *stage, Aggregates *groups, Error *error) {
    if (!plan->grown) {
        Graph graph;
        Graph quotient;
        TRY(graph_from_matrix(pool, matrix, 0, &graph, error));
        TRY(graph_quotient(pool, &graph, &finer->owners, &quotient, error));
        return partition_by_size(pool, &quotient, plan->factor, &plan->partition, groups, error);
    }
    const Aggregates owners = {.count = finer->owners.count - 1, .label = finer->owners.label};
    const JoiningPlan joining = {.largest_graph = INDEX_MAX,
                                 .factor = plan->factor,
                                 .weakest = coarse_threshold,
                                 .partition = plan->partition};
    stage->contacts = finer->contacts;
    TRY(join(&stage->neumann.pool, matrix, &owners, &joining, &stage->contacts, groups, error));
    RESIZE(&stage->neumann.pool, groups->label, finer->owners.count);
    groups->label[owners.count] = groups->count++;
    return CAIRN_OK;
}

/* The agglomerates are groups of the finer ones, and need elements if a third of those did. */
static Status next_stage(const Csr *matrix, const SpectralPlan *plan, Stage *finer, Stage *stage,
                         Error *error) {
    SCRATCH_POOL(scratch);
    NeumannLevel *const level = &stage->neumann;
    Aggregates groups;
    TRY(group_aggregates(&scratch, matrix, plan, finer, stage, &groups, error));
    level->rows = matrix->rows;
    level->aggregates.count = groups.count;
    ALLOCATE(&level->pool, level->aggregates.label, matrix->rows);
    for (Index i = 0; i < matrix->rows; i++) {
        level->aggregates.label[i] = groups.label[finer->owners.label[i]];
    }
    TRY(neumann_from_finer(&finer->neumann, &finer->prolongation, &groups, level, error));
    ALLOCATE(&level->pool, stage->sources, groups.count);
    for (Index a = 0; a < groups.count; a++) {
        Index by_elements = 0;
        for (Index m = level->terms.start[a]; m < level->terms.start[a + 1]; m++) {
            by_elements += finer->sources[level->terms.node[m]] == LOCAL_ELEMENTS;
        }
        stage->sources[a] = plan->grown && a + 1 == groups.count                 ? LOCAL_NOTHING
                            : 3 * by_elements >= members_count(&level->terms, a) ? LOCAL_ELEMENTS
                                                                                 : LOCAL_EDGES;
    }
    return CAIRN_OK;
}

/* Makes the Neumann matrices that are needed, and lets go of those that no longer are. */
static Status require_matrices(Climb *climb, int depth, Error *error) {
    Stage *const stage = &climb->stages[depth];
    NeumannLevel *const level = &stage->neumann;
    SCRATCH_POOL(scratch);
    bool *is_wanted = NULL;
    ALLOCATE(&scratch, is_wanted, level->aggregates.count);
    bool has_edges = false;
    for (Index a = 0; a < level->aggregates.count; a++) {
        is_wanted[a] = stage->sources[a] == LOCAL_ELEMENTS;
        has_edges |= stage->sources[a] == LOCAL_EDGES;
        level->too_large |= stage->sources[a] == LOCAL_EDGES &&
                            members_count(&level->unknowns, a) > LARGEST_LOCAL_MATRIX;
    }
    TRY(neumann_require(level, is_wanted, error));
    for (int finer = 0; finer < depth && !has_edges; finer++) {
        pool_release(&climb->stages[finer].neumann.pool);
    }
    return CAIRN_OK;
}

/* The smoother on several ranks weighs a row's foreign entries against its diagonal, which is fair
 * only among unknowns of like energy. */
static Status scale_to_unit_energy(const Csr *matrix, const Csr *tentative, Error *error) {
    SCRATCH_POOL(scratch);
    double *energy = NULL;
    ALLOCATE_ZEROED(&scratch, energy, tentative->columns);
    const Offset *const start = tentative->row_start;
    for (Index i = 0; i < matrix->rows; i++) {
        for (Offset k = matrix->row_start[i]; k < matrix->row_start[i + 1]; k++) {
            for (Offset p = start[i]; p < start[i + 1]; p++) {
                energy[tentative->column[p]] +=
                    tentative->value[p] * matrix->value[k] *
                    csr_entry(tentative, matrix->column[k], tentative->column[p]);
            }
        }
    }
    for (Offset p = 0; p < csr_entries(tentative); p++) {
        tentative->value[p] /= sqrt(fmax(energy[tentative->column[p]], DBL_EPSILON));
    }
    return CAIRN_OK;
}

/* The stage's own prolongation leaves the rows next to other ranks unsmoothed. */
static Status smooth_on_ranks(Pool *pool, const System *system, const Csr *seen, JacobiStep rule,
                              Stage *stage, Coarsening *coarsening, Error *error) {
    const Border *const border = system->border;
    bool *is_fixed = NULL;
    ALLOCATE_ZEROED(pool, is_fixed, system->matrix.rows);
    for (Index k = 0; k < border->count; k++) {
        is_fixed[border->rows[k]] = true;
    }
    JacobiStep own_rule = rule;
    own_rule.is_fixed = is_fixed;
    TRY(jacobi_step(&stage->neumann.pool, &system->matrix, &own_rule, &coarsening->prolongation,
                    &stage->prolongation, error));
    TRY(system->distribution->add_ghost_rows(pool, system, false, coarsening, error));
    const Csr tentative = coarsening->prolongation;
    return jacobi_step(pool, seen, &rule, &tentative, &coarsening->prolongation, error);
}

/* Sets the step, and which rows are plain: those of aggregates that need no elements. */
static Status choose_step(Pool *pool, const System *system, const Stage *stage, Index seen_rows,
                          double damping, JacobiStep *rule, Error *error) {
    bool *is_plain = NULL;
    ALLOCATE_ZEROED(pool, is_plain, seen_rows);
    Index others = 0;
    for (Index row = 0; row < system->matrix.rows; row++) {
        is_plain[row] = stage->sources[stage->neumann.aggregates.label[row]] == LOCAL_EDGES;
        others += stage->sources[stage->neumann.aggregates.label[row]] == LOCAL_ELEMENTS;
    }
    /* That of a graph Laplacian will do for a few rows. */
    double radius = system->matrix.rows > 0 ? 2 : 1;
    if (others > system->matrix.rows / 20) {
        TRY(jacobi_radius(&system->matrix, &radius, error));
    }
    TRY(team_check(system_team(system), error));
    rule->step = damping / team_max(system_team(system), radius);
    rule->plain_step = damping / 2;
    rule->is_plain = is_plain;
    return CAIRN_OK;
}

/* Adds a level, if it is worth having. */
static Status add_level(Climb *climb, const System *system, int depth, Error *error) {
    const SpectralPlan *const plan = climb->plan;
    Stage *const stage = &climb->stages[depth];
    Pool *const pool = &stage->neumann.pool;
    Team *const team = system_team(system);
    SCRATCH_POOL(scratch);
    Csr seen;
    Strength strength = {0};
    TRY(border_seen_matrix(&scratch, &system->matrix, system->border, &seen, error));
    if (plan->edges || (plan->grown && depth == 0)) {
        TRY(strength_create(&scratch, &seen,
                            depth > 0     ? coarse_threshold
                            : plan->edges ? plan->threshold
                                          : anisotropic_link,
                            &strength, error));
    }
    TRY(depth == 0 ? first_stage(system, &strength, plan, stage, error)
                   : next_stage(&system->matrix, plan, stage - 1, stage, error));
    TRY(require_matrices(climb, depth, error));
    TRY(team_check(team, error));
    if (team_max(team, stage->neumann.too_large) > 0) {
        return CAIRN_OK;
    }
    Csr tentative;
    const ModeRule modes = {.sources = stage->sources,
                            .tolerance = plan->tolerance,
                            .most_pairs =
                                plan->fill * pow(coarse_fill, depth) * (double)climb->first_entries,
                            .nodal = plan->edges};
    TRY(local_modes(pool, &system->matrix, &stage->neumann, modes, &tentative, &stage->owners,
                    error));
    JacobiStep rule = {.threshold = depth == 0 ? plan->threshold : 0,
                       .strength = &strength,
                       .truncation = truncation};
    TRY(choose_step(&scratch, system, stage, seen.rows, plan->damping, &rule, error));
    const double kept = team_sum(team, tentative.columns) / (double)system_share(system).total;
    climb->hierarchy->stalled = kept == 0;
    if (kept == 0 || kept > slowest_coarsening) {
        return CAIRN_OK;
    }
    Coarsening coarsening = {.prolongation = tentative};
    if (system->distribution != NULL) {
        if (!modes.nodal) {
            TRY(scale_to_unit_energy(&system->matrix, &tentative, error));
        }
        TRY(smooth_on_ranks(&scratch, &climb->hierarchy->coarsest, &seen, rule, stage, &coarsening,
                            error));
    } else {
        TRY(jacobi_step(pool, &system->matrix, &rule, &tentative, &stage->prolongation, error));
        coarsening.prolongation = stage->prolongation;
    }
    csr_free(pool, &tentative);
    TRY(hierarchy_label(climb->hierarchy, "local modes", stage->neumann.aggregates.label, 1,
                        error));
    return hierarchy_add(climb->hierarchy, &coarsening, error);
}

Status spectral_levels_add(Hierarchy *hierarchy, const System *system, const SpectralPlan *plan,
                           Error *error) {
    Climb climb __attribute__((cleanup(climb_release))) = {.hierarchy = hierarchy, .plan = plan};
    const int before = hierarchy->count;
    climb.first_entries = csr_entries(&system->matrix);
    for (int depth = 0; hierarchy->count == before + depth && hierarchy_wants_more(hierarchy);
         depth++) {
        TRY(add_level(&climb, depth == 0 ? system : &hierarchy->coarsest, depth, error));
    }
    return CAIRN_OK;
}
