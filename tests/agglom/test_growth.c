#include "agglom/amg/grown_levels.h"
#include "agglom/amg/smoothed_prolongation.h"
#include "agglom/partition/facet_pairs.h"
#include "agglom/partition/growth.h"
#include "agglom/partition/validate.h"
#include "fem/cases.h"
#include "io/mesh_file.h"
#include "support/option_words.h"
#include "support/small_systems.h"

typedef struct {
    const Mesh *mesh;
    Index *across; /* a side is struck out once its pair has come */
    Index strangers[MAX_THREADS + 1];
} Tally;

static bool strike_out(const Tally *tally, Index cell, Index other) {
    Index *const across = tally->across + mesh_side_start(tally->mesh, cell);
    for (int side = 0; side < mesh_side_count(tally->mesh, cell); side++) {
        if (across[side] == other) {
            across[side] = NO_INDEX;
            return true;
        }
    }
    return false;
}

static Status tally_pairs(Pool *pool, void *context, int part, const PairList *pairs,
                          Error *error) {
    (void)pool;
    (void)error;
    Tally *const tally = context;
    for (const IndexPair *pair = pairs->items; pair < pairs->items + pairs->count; pair++) {
        tally->strangers[part] += !strike_out(tally, pair->first, pair->second) ||
                                  !strike_out(tally, pair->second, pair->first);
    }
    return CAIRN_OK;
}

TEST(each_pair_of_neighbours_comes_once) {
    static const struct {
        Domain domain;
        int level;
        const char *space;
    } cases[] = {{DOMAIN_BOX_2D, 6, "space=p1"},    {DOMAIN_MIRRORED, 2, "space=p1"},
                 {DOMAIN_BOX_2D, 2, "space=q1"},    {DOMAIN_BOX_3D, 3, "space=p1"},
                 {DOMAIN_BOX_3D, 1, "space=q1"},    {DOMAIN_STORED_2D, 6, "space=p1"},
                 {DOMAIN_STORED_2D, 3, "space=q1"}, {DOMAIN_STORED_3D, 3, "space=p1"},
                 {DOMAIN_STORED_3D, 2, "space=q1"}};
    for (int i = 0; i < COUNT_OF(cases); i++) {
        const Mesh *const mesh =
            case_new(pool, cases[i].domain, cases[i].level, cases[i].space)->space.mesh;
        USE_THREADS(3);
        Tally tally = {.mesh = mesh};
        assert_ok(mesh_find_neighbours(pool, mesh, &tally.across, error));
        assert_ok(facet_pairs_visit(pool, mesh, tally_pairs, &tally, error));
        for (int part = 0; part <= MAX_THREADS; part++) {
            assert_int_equal(tally.strangers[part], 0);
        }
        for (Offset side = 0; side < mesh_side_start(mesh, mesh->cell_count); side++) {
            assert_int_equal(tally.across[side], NO_INDEX);
        }
    }
}

static void assert_homes_touch_their_rows(Pool *pool, const System *system, int radius,
                                          Error *error) {
    Strength strength;
    Aggregates seeds;
    Grown grown;
    assert_ok(strength_create(pool, &system->matrix, 0.3, &strength, error));
    assert_ok(aggregate_greedily(pool, &strength, radius, &seeds, error));
    assert_ok(agglomerates_grow(pool, system, &seeds, false, &grown, error));
    bool *const is_touched = NEW_ARRAY(bool, system->matrix.rows);
    for (Index cell = 0; cell < system->space->mesh->cell_count; cell++) {
        Index rows[MAX_CELL_NODES];
        space_cell_unknowns(system->space, cell, rows);
        for (int k = 0; k < system->space->cell_nodes; k++) {
            if (rows[k] != NO_INDEX && grown.rows.label[rows[k]] == grown.cells.label[cell]) {
                is_touched[rows[k]] = true;
            }
        }
    }
    for (Index row = 0; row < system->matrix.rows; row++) {
        assert_int_equal(is_touched[row], seeds.label[row] != NO_INDEX);
    }
}

static void assert_levels_are_valid(Pool *pool, const System *system, Index largest_graph,
                                    Error *error) {
    CycleSettings *const settings = NEW_ARRAY(CycleSettings, 1);
    read_options(pool, (const SettingGroup[]){{cycle_keys, 0}, {0}}, "coarse-size=4", ',',
                 settings);
    Hierarchy *hierarchy = NULL;
    assert_ok(
        hierarchy_start(&(Setup){.pool = pool, .system = system}, settings, &hierarchy, error));
    const GrowthPlan plan = {
        .joining = {.largest_graph = largest_graph, .factor = 6, .weakest = 0.2},
        .threshold = 0.3,
        .rule = {.smoothing = SMOOTHING_FILTERED, .damping = 0.75}};
    Agglomeration levels = {0};
    assert_ok(grown_levels_add(pool, hierarchy, system, &plan, &levels, error));
    assert_between(levels.count, 2, 12);
    CellGraph cells;
    assert_ok(cell_graph_create(pool, system->space->mesh, WEIGHTS_NONE, NULL, &cells, error));
    for (int level = 0; level < levels.count; level++) {
        Defects defects;
        assert_ok(agglomeration_validate(&cells, &levels, level, &defects, error));
        assert_int_equal(defects.disconnected, 0);
        assert_int_equal(defects.mixed, 0);
        assert_true(levels.levels[level].count >= hierarchy->levels[level + 1].size);
    }
}

static void assert_grows_well(Pool *pool, const System *system, Error *error) {
    assert_homes_touch_their_rows(pool, system, 1, error);
    assert_homes_touch_their_rows(pool, system, 2, error);
    assert_levels_are_valid(pool, system, 0, error);
    assert_levels_are_valid(pool, system, INDEX_MAX, error);
}

TEST(the_validator_accepts_grown_agglomerates) {
    static const struct {
        Domain domain;
        int level;
        const char *options;
    } cases[] = {{DOMAIN_SQUARE, 5, "kappa=2=1e6"},
                 {DOMAIN_SQUARE, 3, "space=q1"},
                 {DOMAIN_SQUARE, 2, "space=p2 kappa=2=1e-4"},
                 {DOMAIN_SQUARE, 2, "space=cr"},
                 {DOMAIN_SQUARE, 3, "rho=2=1e9"},
                 {DOMAIN_CUBE, 2, "kappa=2=1e6"},
                 {DOMAIN_DG_FICHERA, 2, "space=dg0 kappa=2=1e-6"},
                 {DOMAIN_STORED_2D, 5, "medium=anisotropy"},
                 {DOMAIN_BOX_2D, 5, "medium=channels feature-size=0.1 contrast=1e8"},
                 {DOMAIN_STORED_3D, 3, "medium=inclusions feature-size=0.25"},
                 {DOMAIN_WARPED_3D, 3, "space=q1 medium=lognormal feature-size=0.2"}};
    USE_THREADS(2);
    for (int i = 0; i < COUNT_OF(cases); i++) {
        assert_grows_well(
            pool, &case_new(pool, cases[i].domain, cases[i].level, cases[i].options)->system,
            error);
    }
}

TEST(also_in_the_space_that_is_split_at_jumps) {
    const Case *const made = case_new(pool, DOMAIN_DG_FICHERA, 3, "space=dg1 kappa=2=1e-6");
    Space split;
    System system;
    assert_ok(space_create(pool, &made->problem, 3, ELEMENT_P1, CONTINUITY_SPLIT, &split, error));
    assert_ok(system_from_space(pool, &split, &system, error));
    assert_levels_are_valid(pool, &system, 50, error);
}

TEST(and_those_on_meshes_by_gmsh) {
    static const char *const files[] = {"data/meshes/part.msh", "data/meshes/two-materials.msh"};
    for (int i = 0; i < COUNT_OF(files); i++) {
        Mesh mesh;
        Case *const made = NEW_ARRAY(Case, 1);
        ProblemOptions options = {0};
        read_options(pool, (const SettingGroup[]){{problem_settings, 0}, {0}}, "rho=1", ' ',
                     &options);
        assert_ok(mesh_file_read(pool, source_path(pool, files[i]), NULL, &mesh, NULL, error));
        assert_ok(mesh_levels_create(pool, &mesh, 1 + i, REFINEMENT_RED, &made->levels, error));
        assert_ok(problem_create(pool, &made->levels, &options, &made->problem, error));
        assert_ok(space_create(pool, &made->problem, 1 + i, ELEMENT_P1, CONTINUITY_PLAIN,
                               &made->space, error));
        assert_ok(system_from_space(pool, &made->space, &made->system, error));
        assert_grows_well(pool, &made->system, error);
    }
}

/* An aggregate of one row would otherwise be left with an empty column. */
TEST(truncation_leaves_each_row_its_own_aggregate) {
    const Csr matrix = grid_system(pool, (GridSystem){.side = 12, .floating = 1}).matrix;
    Strength strength;
    Aggregates aggregates;
    Csr prolongation;
    assert_ok(strength_create(pool, &matrix, 0.3, &strength, error));
    assert_ok(aggregate_greedily(pool, &strength, 1, &aggregates, error));
    const Index alone = 5 * 12 + 5;
    aggregates.label[alone] = aggregates.count++;
    const ProlongationRule rule = {SMOOTHING_FILTERED, &strength, 0.95, 0.4};
    assert_ok(smoothed_prolongation(pool, &matrix, &aggregates, &rule, &prolongation, error));
    for (Index i = 0; i < matrix.rows; i++) {
        assert_true(csr_entry(&prolongation, i, aggregates.label[i]) > 0);
        assert_close(csr_row_magnitude(&prolongation, i), 1, 1e-14);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_pair_of_neighbours_comes_once),
        cmocka_unit_test(the_validator_accepts_grown_agglomerates),
        cmocka_unit_test(also_in_the_space_that_is_split_at_jumps),
        cmocka_unit_test(and_those_on_meshes_by_gmsh),
        cmocka_unit_test(truncation_leaves_each_row_its_own_aggregate),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
