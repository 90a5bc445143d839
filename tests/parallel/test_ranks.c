/* The API on 2, 3 and 4 ranks, against one. The program starts itself on four, and every rank
 * asserts the same things, so that none is left waiting. */
#include "baseline/parcsr.h"
#include "core/text.h"
#include "parallel/launcher.h"
#include "support/testing.h"

#include <cairn/cairn.h>
#include <cairn/parallel.h>

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { RANKS = 4, MOST_METHODS = 9, MOST_FLUXES = 6 };

static int world_rank(void) {
    int rank = 0;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    return rank;
}

typedef struct {
    double solved;
    double ranks;
    double unknowns;
    double iterations;
    double factor;
    double energy;
    double field_energy;
    double errors[3];
    double fluxes[MOST_FLUXES];
    double conductivity;
} Figures;

static CairnOptions *options_from(Pool *pool, const char *text, Error *error) {
    CairnOptions *options = NULL;
    TextList items;
    assert_ok(cairn_compare_options(&options, error));
    assert_ok(cairn_options_set(options, "repeat", "1", error));
    assert_ok(text_split(pool, text, ' ', &items, error));
    for (int i = 0; i + 1 < items.count; i += 2) {
        const bool is_ours = strcmp(items.items[i], "mesh") == 0;
        const char *const value = items.items[i + 1];
        assert_ok(cairn_options_set(options, items.items[i],
                                    is_ours ? source_path(pool, value) : value, error));
    }
    return options;
}

static Figures figures_of(const CairnRecord *record) {
    Figures figures = {cairn_record_solved(record),
                       cairn_record_real(record, "ranks"),
                       cairn_record_real(record, "unknowns"),
                       cairn_record_real(record, "iterations"),
                       cairn_record_real(record, "factor"),
                       cairn_record_real(record, "energy"),
                       cairn_record_real(record, "field_energy"),
                       {cairn_record_real(record, "l2_error"),
                        cairn_record_real(record, "h1_error"),
                        cairn_record_real(record, "jump_error")},
                       .conductivity = cairn_record_real(record, "effective_conductivity")};
    const CairnRecord *const fluxes = cairn_record_object(record, "fluxes");
    for (int i = 0; i < MOST_FLUXES && cairn_record_field(fluxes, i) != NULL; i++) {
        figures.fluxes[i] = cairn_record_real(fluxes, cairn_record_field(fluxes, i));
    }
    return figures;
}

static void run_methods(Pool *pool, MPI_Comm comm, const char *text, TextList methods,
                        Figures *figures, Error *error) {
    CairnOptions *options = options_from(pool, text, error);
    CairnProblem *problem = NULL;
    CairnRecords *records = NULL;
    for (int m = 0; m < methods.count; m++) {
        assert_ok(cairn_options_set(options, "pc", methods.items[m], error));
    }
    assert_ok(cairn_records_create(&records, error));
    assert_ok(cairn_problem_create_on(comm, options, &problem, error));
    assert_ok(cairn_compare(problem, options, records, error));
    for (int k = 0; k < methods.count * methods.count; k++) {
        const CairnRecord *const record = cairn_records_at(records, k / methods.count);
        if (strcmp(cairn_record_text(record, "requested"), methods.items[k % methods.count]) == 0) {
            figures[k % methods.count] = figures_of(record);
        }
    }
    cairn_records_destroy(&records);
    cairn_problem_destroy(&problem);
    cairn_options_destroy(&options);
}

static void assert_alike(const Figures *found, const Figures *serial, bool same_method) {
    assert_true(found->solved == 1 && serial->solved == 1);
    assert_close(found->unknowns, serial->unknowns, 0);
    assert_close(found->energy, serial->energy, 1e-9);
    assert_close(found->field_energy, serial->field_energy, 1e-6);
    assert_between(found->iterations, 0, MAX(serial->iterations + 3, 1.25 * serial->iterations));
    for (int k = 0; k < 3 && !isnan(serial->errors[k]); k++) {
        assert_close(found->errors[k], serial->errors[k], 1e-5);
    }
    for (int i = 0; i < MOST_FLUXES; i++) {
        assert_between(found->fluxes[i] - serial->fluxes[i], -1e-5, 1e-5);
    }
    if (!isnan(serial->conductivity) || !isnan(found->conductivity)) {
        assert_close(found->conductivity, serial->conductivity, 1e-9);
    }
    if (same_method) {
        assert_close(found->factor, serial->factor, 1e-5);
    }
}

/* The last rank runs alone, beside the first `count` if they leave it out. */
static void check(Pool *pool, Error *error, int count, const char *text, const char *specs,
                  bool same_method) {
    Figures shared[MOST_METHODS] = {0};
    Figures serial[MOST_METHODS] = {0};
    TextList methods;
    MPI_Comm comm = MPI_COMM_NULL;
    assert_ok(text_split(pool, specs, ' ', &methods, error));
    MPI_Comm_split(MPI_COMM_WORLD, world_rank() < count, 0, &comm);
    if (world_rank() < count) {
        run_methods(pool, comm, text, methods, shared, error);
    }
    if (world_rank() == RANKS - 1) {
        run_methods(pool, MPI_COMM_SELF, text, methods, serial, error);
    }
    MPI_Comm_free(&comm);
    MPI_Bcast(shared, sizeof shared, MPI_BYTE, 0, MPI_COMM_WORLD);
    MPI_Bcast(serial, sizeof serial, MPI_BYTE, RANKS - 1, MPI_COMM_WORLD);
    for (int m = 0; m < methods.count; m++) {
        print_message("%d ranks: %s, %s\n", count, text, methods.items[m]);
        assert_close(shared[m].ranks, count, 0);
        assert_close(serial[m].ranks, 1, 0);
        assert_alike(&shared[m], &serial[m], same_method);
    }
}

TEST(every_method_agrees_with_one_rank) {
    for (int count = 2; count <= RANKS; count++) {
        check(pool, error, count, "problem square refine 4 kappa 2=1e3",
              "gmg bpx agglom agglom-sa amg spectral jacobi boomeramg cholmod", false);
    }
    check(pool, error, 4, "box 150,150", "amg", false);
}

TEST(every_space_agrees_with_one_rank) {
    const char *const problems[] = {
        "mesh data/meshes/part.msh refine 1 kappa inclusions=1e3 dirichlet x*y exact x*y",
        "mesh data/meshes/thin-plate.msh space dg1 exact x",
        "mesh data/meshes/two-materials.msh refine 3 space p2 neumann 0 source 1 rho 1",
        "mesh data/meshes/two-materials.msh refine 3 space cr refinement bisection",
        "problem dg-fichera refine 1 kappa 2=1e-3 average harmonic exact x",
        "problem square refine 2 space dg2 form nipg",
        "problem square refine 3 space cr neumann 0 source x exact x",
        "problem square refine 3 space rt",
        "box 9,7,5 space dg0",
        "box 17,13,7 space q1 dirichlet xmin=y neumann zmax=1",
        "box 40,30 neumann 0 source x-0.5",
        "box 17,13,7 robin [2+x,y] dirichlet xmin=y",
        "problem square refine 2 space dg1 robin xmax=[3,1]",
        "box 30,31 kappa 1+x*y source 0 dirichlet ymin=2 dirichlet ymax=0",
    };
    for (int k = 0; k < COUNT_OF(problems); k++) {
        check(pool, error, 2 + k % 3, problems[k], "auto agglom-sa boomeramg", false);
    }
}

TEST(inner_facets_hold_on_every_rank) {
    const char *const problems[] = {
        "mesh tests/fem/samples/electrode.msh refine 3 dirichlet ground=0 dirichlet live=1",
        "mesh tests/fem/samples/electrode.msh refine 1 space dg1 dirichlet strip=x exact x",
        "mesh tests/fem/samples/plates.msh space p2 dirichlet disk=1 dirichlet plate=y",
    };
    for (int k = 0; k < COUNT_OF(problems); k++) {
        check(pool, error, 4 - k % 2, problems[k], "gmg agglom-sa", false);
    }
}

/* With a smoother that ignores the order, the ranks must form the very same hierarchy. */
TEST(geometric_levels_do_not_depend_on_the_ranks) {
    const char *const problems[] = {
        "box 135,131 kappa 1+x dirichlet xmax=0",
        "box 131,134 space q1 rho 1",
        "box 35,34,35",
        "box 22,23,24 space q1 kappa 1+x*y+z dirichlet zmin=0",
        "problem square refine 5 kappa 2=10",
        "mesh data/meshes/two-materials.msh refine 4 kappa 1+y*y",
    };
    for (int k = 0; k < COUNT_OF(problems); k++) {
        check(pool, error, 4 - k % 2, problems[k], "gmg:smoother=jacobi,sweeps=2,cycle=v", true);
    }
}

TEST(ranks_may_outnumber_the_cells) {
    check(pool, error, 4, "box 1,1 space dg1", "gmg amg agglom boomeramg", false);
    check(pool, error, 4, "box 1,1 space p2 refine 1 refinement bisection", "gmg amg jacobi",
          false);
    check(pool, error, 3, "box 1,1", "auto", false);
}

TEST(a_fault_on_one_rank_reaches_all) {
    CairnOptions *options = options_from(pool, "box 16,16 kappa (x>0.9&&y>0.9)?-1:1", error);
    CairnProblem *problem = NULL;
    assert_fails(cairn_problem_create_on(MPI_COMM_WORLD, options, &problem, error),
                 CAIRN_ERROR_INPUT, "--kappa");
    assert_null(problem);
    cairn_options_destroy(&options);
    if (sizeof(HYPRE_BigInt) == sizeof(int32_t)) {
        assert_fails(parcsr_check_size((GlobalIndex)1 << 31, 0, error), CAIRN_ERROR_INPUT,
                     "32-bit");
    }
}

enum { CHAIN = 900, OWN = CHAIN / 3 };

/* Second differences on ranks 0, 2 and 3, with the diagonal given in two halves. */
static Status create_chain(Pool *pool, double end, double wind, double scale, const double *rhs,
                           CairnProblem **problem, Error *error) {
    const int rows = world_rank() == 1 ? 0 : OWN;
    int64_t *const start = NEW_ARRAY(int64_t, OWN + 1);
    int64_t *const column = NEW_ARRAY(int64_t, 4 * OWN);
    double *const value = NEW_ARRAY(double, 4 * OWN);
    for (int i = 0; i < rows; i++) {
        const int row = MAX(0, world_rank() - 1) * OWN + i;
        int64_t k = start[i];
        for (int step = 1; step >= -1; step -= 2) {
            const bool inside = row + step >= 0 && row + step < CHAIN;
            column[k] = row;
            value[k++] = scale * (inside ? 1 : end);
            column[k] = row + step;
            value[k] = -1 - (i == 0 && step < 0 ? wind : 0);
            k += inside;
        }
        start[i + 1] = k;
    }
    return cairn_problem_from_row_blocks(
        MPI_COMM_WORLD, &(CairnRowBlock){rows, start, column, value}, rhs, problem, error);
}

static const CairnRecord *solve(CairnProblem *problem, CairnRecords *records, double *x,
                                Error *error) {
    CairnOptions *options = NULL;
    assert_ok(cairn_solve_options(&options, error));
    assert_ok(cairn_solve(problem, options, x, records, error));
    cairn_options_destroy(&options);
    cairn_problem_destroy(&problem);
    return cairn_records_at(records, cairn_records_count(records) - 1);
}

TEST(a_callers_row_blocks_are_solved) {
    CairnProblem *problem = NULL;
    CairnRecords *records = NULL;
    double x[OWN] = {0};
    assert_ok(cairn_records_create(&records, error));
    assert_ok(create_chain(pool, 1, 0, 1, NULL, &problem, error));
    const CairnRecord *record = solve(problem, records, x, error);
    assert_string_equal(cairn_record_text(record, "krylov"), "cg");
    assert_close(cairn_record_real(record, "energy"), CHAIN * (CHAIN + 1.0) * (CHAIN + 2) / 12,
                 1e-9);
    MPI_Bcast(x, OWN, MPI_DOUBLE, 2, MPI_COMM_WORLD);
    assert_close(x[0], (OWN + 1.0) * (CHAIN - OWN) / 2, 1e-7);

    /* A unit flow through a floating chain. */
    double flow[OWN] = {0};
    flow[0] = world_rank() == 0;
    flow[OWN - 1] = -(world_rank() == RANKS - 1);
    assert_ok(create_chain(pool, 0, 0, 1, flow, &problem, error));
    assert_close(cairn_record_real(solve(problem, records, x, error), "energy"), CHAIN - 1, 1e-9);

    /* Only entries between ranks are nonsymmetric. */
    assert_ok(create_chain(pool, 1, -0.1, 1, NULL, &problem, error));
    record = solve(problem, records, x, error);
    assert_true(cairn_record_solved(record));
    assert_string_equal(cairn_record_text(record, "krylov"), "gmres");

    /* A negative diagonal on one rank makes it indefinite. */
    assert_ok(create_chain(pool, 1, 0, world_rank() == 2 ? -1 : 1, NULL, &problem, error));
    assert_true(cairn_record_solved(solve(problem, records, x, error)));
    MPI_Bcast(x, OWN, MPI_DOUBLE, 2, MPI_COMM_WORLD);
    for (int i = 1; i < OWN - 1; i++) {
        assert_close(-2 * x[i] - x[i - 1] - x[i + 1], 1, 1e-5);
    }
    assert_fails(create_chain(pool, 1, 0, world_rank() == 2 ? NAN : 1, NULL, &problem, error),
                 CAIRN_ERROR_INPUT, "entry (300, 300)");
    cairn_records_destroy(&records);
}

int main(int count, char **arguments) {
    if (count == 1) {
        execl("/bin/sh", "sh", "-c", "exec " LAUNCHER "4 \"$0\" launched", arguments[0], NULL);
        return EXIT_FAILURE;
    }
    /* As a host program would, which uses hypre itself. */
    MPI_Init(NULL, NULL);
    HYPRE_Init();
    if (world_rank() > 0 &&
        (!freopen("/dev/null", "w", stdout) || !freopen("/dev/null", "w", stderr))) {
        return EXIT_FAILURE;
    }
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_method_agrees_with_one_rank),
        cmocka_unit_test(every_space_agrees_with_one_rank),
        cmocka_unit_test(inner_facets_hold_on_every_rank),
        cmocka_unit_test(geometric_levels_do_not_depend_on_the_ranks),
        cmocka_unit_test(ranks_may_outnumber_the_cells),
        cmocka_unit_test(a_fault_on_one_rank_reaches_all),
        cmocka_unit_test(a_callers_row_blocks_are_solved),
    };
    const int failures = cmocka_run_group_tests(tests, NULL, NULL);
    HYPRE_Finalize();
    MPI_Finalize();
    return failures;
}
