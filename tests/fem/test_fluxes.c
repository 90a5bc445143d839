/* Robin walls, the flux through each boundary, the flux vectors and the mass matrix. */
#include "fem/assembly/mass.h"
#include "fem/cases.h"
#include "fem/plot.h"
#include "io/mesh_file.h"
#include "run/field_energy.h"
#include "run/fluxes.h"
#include "support/command.h"

#include <math.h>
#include <string.h>

/* On [0, 1] x [0, 0.9], and in 3D x [0, 1.1]. */
typedef struct {
    const char *space;
    Domain domain;
} Ground;

static const Ground consistent[] = {
    {"p1", DOMAIN_BOX_2D},    {"p1", DOMAIN_BOX_3D},    {"p1", DOMAIN_WARPED_3D},
    {"p2", DOMAIN_MIRRORED},  {"p2", DOMAIN_WARPED_3D}, {"q1", DOMAIN_WARPED_2D},
    {"q1", DOMAIN_BOX_3D},    {"cr", DOMAIN_WARPED_2D}, {"cr", DOMAIN_BOX_3D},
    {"rt", DOMAIN_BOX_2D},    {"dg1", DOMAIN_BOX_3D},   {"dg1 form=nipg", DOMAIN_WARPED_2D},
    {"dg2", DOMAIN_WARPED_2D}};

static Case *case_of(Pool *pool, Ground on, const char *rest) {
    Error error[1];
    Text options = {.pool = pool};
    assert_ok(text_append(&options, error, "space=%s %s", on.space, rest));
    return case_new(pool, on.domain, 1, options.chars);
}

static double depth_of(const Case *made) {
    return made->space.mesh->dim == 3 ? 1.1 : 1;
}

static Fluxes fluxes_of(Pool *pool, const Case *made, const double *x) {
    Error error[1];
    double energy = 0;
    Fluxes fluxes;
    assert_ok(field_energy(&made->system, x, &energy, error));
    assert_ok(fluxes_find(pool, &made->system, x, energy, &fluxes, error));
    return fluxes;
}

static Fluxes solved_fluxes(Pool *pool, const Case *made) {
    return fluxes_of(pool, made, case_solve(pool, &made->system));
}

static double net_of(Fluxes fluxes) {
    double sum = 0;
    for (int i = 0; i < fluxes.names.count; i++) {
        sum += fluxes.values[i];
    }
    return sum;
}

/* Resistances of 1/2 and 1/4 in series, from 10 to 1. */
TEST(a_robin_wall_has_its_closed_form) {
    for (int k = 0; k < COUNT_OF(consistent); k++) {
        const Case *const made =
            case_of(pool, consistent[k],
                    "kappa=2 source=0 dirichlet=xmin=10 robin=xmax=[4,4] exact=10-6*x");
        const double *const x = case_solve(pool, &made->system);
        const double area = 0.9 * depth_of(made);
        ErrorNorms norms;
        assert_ok(solution_errors(&(SeenSolution){&made->space, .x = x}, &norms, error));
        assert_between(norms.l2, 0, 1e-11);
        const Fluxes fluxes = fluxes_of(pool, made, x);
        assert_close(fluxes.values[0], 12 * area, 1e-11);
        assert_close(fluxes.values[1], -12 * area, 1e-11);
        assert_true(isnan(fluxes.conductivity));
        double energy = 0;
        assert_ok(field_energy(&made->system, x, &energy, error));
        assert_close(energy, 72 * area, 1e-11);
    }
}

/* The flux of u = x + 2 y is (1.5, 6), whichever conditions meet at the corners. */
TEST(a_linear_function_has_its_flux_on_every_side_and_in_every_cell) {
    static const char *const conditions[] = {
        "source=0 dirichlet=x+2*y",
        "source=0 dirichlet=x+2*y neumann=ymin=-6 robin=xmax=[5,6.5+10*y]",
        "source=x+2*y rho=1 dirichlet=x+2*y robin=ymax=[3,11.4+3*x]"};
    for (int k = 0; k < 3 * COUNT_OF(consistent); k++) {
        const Ground on = consistent[k / 3];
        const bool is_solid = on.domain == DOMAIN_BOX_3D || on.domain == DOMAIN_WARPED_3D;
        char options[128];
        snprintf(options, sizeof options, "kappa=[1.5,3%s] %s", is_solid ? ",7" : "",
                 conditions[k % 3]);
        const Case *const made = case_of(pool, on, options);
        const double *const x = case_solve(pool, &made->system);
        const Fluxes fluxes = fluxes_of(pool, made, x);
        const double expected[6] = {-1.35, 1.35, -6, 6, 0, 0};
        for (int side = 0; side < fluxes.names.count; side++) {
            assert_between(fluxes.values[side] - expected[side] * depth_of(made), -1e-11, 1e-11);
        }
        SolutionPlot plot;
        assert_ok(solution_plot(pool, &(SeenSolution){&made->space, .x = x}, &plot, error));
        for (Index i = 0; i < 3 * plot.cell_count; i++) {
            assert_between(plot.flux[i] + ((double[]){1.5, 6, 0})[i % 3], -1e-10, 1e-10);
        }
    }
}

TEST(quadratic_elements_share_corners_exactly) {
    const Fluxes fluxes = solved_fluxes(
        pool, case_new(pool, DOMAIN_WARPED_2D, 1, "space=p2 source=-2 dirichlet=x*x+x*y"));
    const double expected[4] = {-0.405, 2.205, -0.5, 0.5};
    for (int side = 0; side < 4; side++) {
        assert_close(fluxes.values[side], expected[side], 1e-11);
    }
}

TEST(cut_cells_and_their_edges_carry_flux) {
    static const char *const spaces[] = {"p1", "q1", "cr", "rt"};
    for (int k = 0; k < COUNT_OF(spaces); k++) {
        const Case *const made =
            case_of(pool, (Ground){spaces[k], DOMAIN_BOX_2D},
                    "interface=x+0.2*y-0.47 kappa=2=50 source=0 dirichlet=phi<0?phi:phi/50 "
                    "robin=xmax=[50,1+phi]");
        const double *const x = case_solve(pool, &made->system);
        const Fluxes fluxes = fluxes_of(pool, made, x);
        for (int side = 0; side < 4; side++) {
            assert_close(fluxes.values[side], ((double[]){-0.9, 0.9, -0.2, 0.2})[side], 1e-10);
        }
        SolutionPlot plot;
        assert_ok(solution_plot(pool, &(SeenSolution){&made->space, .x = x}, &plot, error));
        for (Index i = 0; i < 3 * plot.cell_count; i++) {
            assert_between(plot.flux[i] + ((double[]){1, 0.2, 0})[i % 3], -1e-9, 1e-9);
        }
    }
}

/* The integral of the source is 0.9 (1 + 0.45) for each unit of depth. */
TEST(fluxes_balance_the_source_whatever_the_error) {
    static const char *const conditions[] = {
        "source=1+y kappa=1+x dirichlet=xmin=y dirichlet=ymin=1 neumann=ymax=x robin=xmax=[3,y]",
        "source=1+y kappa=x<0.5?1e12:1 dirichlet=xmin=1 dirichlet=xmax=0",
        "source=1+y robin=[1e14,1e14*x]"};
    for (int k = 0; k < 3 * (COUNT_OF(consistent) + 1); k++) {
        const Case *const made =
            case_of(pool, k < 3 ? (Ground){"dg0", DOMAIN_WARPED_2D} : consistent[k / 3 - 1],
                    conditions[k % 3]);
        double *const x = case_solve(pool, &made->system);
        for (Index i = 0; i < made->system.matrix.rows && k % 3 == 0; i++) {
            x[i] += 1e-3 * sin(i);
        }
        const Fluxes fluxes = fluxes_of(pool, made, x);
        assert_close(net_of(fluxes), -0.9 * 1.45 * depth_of(made), 1e-10);
    }
}

TEST(a_stiff_wall_is_a_dirichlet_boundary) {
    static const char *const spaces[] = {"p1", "p2", "q1", "cr", "rt", "dg0"};
    for (int k = 0; k < COUNT_OF(spaces); k++) {
        const Ground on = {spaces[k], DOMAIN_BOX_2D};
        const Fluxes held = solved_fluxes(pool, case_of(pool, on, "dirichlet=2+x*y"));
        const Fluxes stiff = solved_fluxes(pool, case_of(pool, on, "robin=[1e16,1e16*(2+x*y)]"));
        for (int side = 0; side < 4; side++) {
            assert_close(stiff.values[side], held.values[side], 1e-10);
        }
    }
}

TEST(a_wall_anchors_a_body_only_where_alpha_is_positive) {
    static const char *const walls[] = {"robin=[1e-30,0]", "robin=xmax=[y>0.8,0]", "robin=[0,0]",
                                        "robin=xmin=[x,0]"};
    for (int k = 0; k < 2 * COUNT_OF(walls); k++) {
        const Ground on = {k % 2 == 0 ? "p1" : "dg1",
                           k % 2 == 0 ? DOMAIN_BOX_2D : DOMAIN_STORED_2D};
        assert_int_equal(case_of(pool, on, walls[k / 2])->system.null_space.count, k >= 4);
    }
}

TEST(layers_in_series_and_in_parallel) {
    static const char *const layers[] = {
        "kappa=x<0.5?1e6:2 source=0 dirichlet=xmin=3 dirichlet=xmax=1",
        "kappa=x<0.5?1e6:2 source=0 dirichlet=ymin=1 dirichlet=ymax=3"};
    const double expected[2] = {2 / (1e-6 + 0.5), 500001};
    for (int k = 0; k < 2 * COUNT_OF(consistent); k++) {
        Ground on = consistent[k / 2];
        on.domain -= on.domain >= DOMAIN_WARPED_2D ? DOMAIN_WARPED_2D - DOMAIN_STORED_2D : 0;
        assert_close(solved_fluxes(pool, case_of(pool, on, layers[k % 2])).conductivity,
                     expected[k % 2], 1e-8);
    }
}

TEST(only_a_driven_box_has_a_conductivity) {
    static const char *const others[] = {
        "dirichlet=xmin=1 dirichlet=xmax=0",
        "source=0 dirichlet=xmin=1 dirichlet=ymax=0",
        "source=0 dirichlet=xmin=1 dirichlet=xmax=y",
        "source=0 dirichlet=0 dirichlet=xmin=1",
        "source=0 dirichlet=xmin=1 dirichlet=xmax=1",
        "source=0 dirichlet=xmin=1 dirichlet=xmax=0 neumann=ymin=1"};
    for (int k = 0; k < COUNT_OF(others); k++) {
        const Case *const made = case_new(pool, DOMAIN_BOX_2D, 0, others[k]);
        assert_true(isnan(solved_fluxes(pool, made).conductivity));
    }
}

/* Keller and Dykhne. A conforming space gives an upper bound, and cr a lower one. */
TEST(a_checkerboard_tends_to_the_geometric_mean) {
    for (int k = 0; k < 2; k++) {
        double last_gap = 1;
        for (int cells = 4; cells <= 64; cells *= 4) {
            const json_t *const records =
                cairn_records(pool,
                              "solve --box %d,%d --space %s --kappa '(x<0.5)==(y<0.5)?1:4' "
                              "--source 0 --dirichlet xmin=1 --dirichlet xmax=0",
                              cells, cells, k == 0 ? "q1" : "cr");
            const double gap = (1 - 2 * k) * (number_in(records, 0, "effective_conductivity") - 2);
            assert_between(gap, 0, last_gap / 4);
            last_gap = gap;
        }
    }
}

TEST(the_mass_matrix_is_what_rho_adds) {
    for (int k = 0; k <= COUNT_OF(consistent); k++) {
        const Ground on =
            k > 0 ? consistent[k - 1] : (Ground){"q1 interface=x-y*y-0.3 kappa=2=9", DOMAIN_BOX_2D};
        const Case *const made = case_of(pool, on, "dirichlet=xmin=0");
        Csr mass;
        Csr sum;
        assert_ok(assemble_mass(pool, &made->space, &mass, error));
        assert_ok(csr_add(pool, &made->system.matrix, 1e4, &mass, &sum, error));
        assert_between(
            matrix_gap(&sum, &case_of(pool, on, "dirichlet=xmin=0 rho=1e4")->system.matrix), 0,
            1e-13);
    }
}

TEST(iterations_do_not_depend_on_alpha) {
    static const char *const problems[] = {"--box 64,64", "--problem square --refine 3 --space cr",
                                           "--problem square --refine 4"};
    for (int k = 0; k < 2 * COUNT_OF(problems); k++) {
        const json_t *const records = cairn_records(
            pool,
            "compare %s --robin '%s' --repeat 1 --pc gmg --pc gmg:operators=assembled --pc amg "
            "--pc agglom-sa --pc spectral",
            problems[k / 2], k % 2 == 0 ? "[1e-5,0]" : "[1e12,1e12*x]");
        for (size_t m = 0; m < json_array_size(records); m++) {
            assert_between(number_in(records, m, "iterations"), 1, 15);
        }
    }
}

static double flux_in(const json_t *records, const char *name) {
    const json_t *const flux =
        json_object_get(json_object_get(json_array_get(records, 0), "fluxes"), name);
    assert_true(json_is_real(flux));
    return json_real_value(flux);
}

/* A square. Its left side has two names and its lower one a bare tag; the upper one has none. */
static const char tagged_square[] =
    "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n3\n1 1 \"=a,b\"\n1 2 \"ends\"\n"
    "1 3 \"diagonal\"\n$EndPhysicalNames\n$Nodes\n4\n1 0 0 0\n2 1 0 0\n3 1 1 0\n4 0 1 "
    "0\n$EndNodes\n"
    "$Elements\n7\n1 1 2 1 1 1 4\n2 1 2 2 1 1 4\n3 1 2 2 2 2 3\n4 1 2 7 3 1 2\n5 1 2 3 4 1 3\n"
    "6 2 2 9 1 1 2 3\n7 2 2 9 1 1 3 4\n$EndElements\n";

TEST(records_name_the_boundaries) {
    const char *const path =
        temporary_file(pool, "square.msh", tagged_square, strlen(tagged_square));
    const json_t *const records = cairn_records(
        pool, "solve --mesh '%s' --refine 2 --space p2 --source -2 --dirichlet 'x*x+3*y+x'", path);
    assert_int_equal(json_object_size(json_object_get(json_array_get(records, 0), "fluxes")), 4);
    assert_close(flux_in(records, "=a,b"), -1, 1e-7);
    assert_close(flux_in(records, "ends"), 2, 1e-7);
    assert_close(flux_in(records, "7"), -3, 1e-7);
    assert_close(flux_in(records, "(untagged)"), 3, 1e-7);
    const json_t *const inner =
        cairn_records(pool, "solve --mesh '%s' --refine 2 --dirichlet diagonal=0", path);
    assert_close(flux_in(inner, "diagonal"), -1, 1e-12);
    const CommandResult csv = run_cairn(pool, "solve --mesh '%s' --format csv", path);
    assert_non_null(strstr(csv.out, "total_high_s,fluxes,flux_error,effective_conductivity"));
    assert_non_null(strstr(csv.out, ",\"{\"\"=a,b\"\":"));
    assert_refused(pool, "--robin: 'diagonal' has facets inside",
                   "solve --mesh '%s' --robin 'diagonal=[1,0]'", path);
}

/* The figures are those of dolfinx 0.5, from its residual and from the integrals on the walls. */
TEST(a_real_mesh_agrees_with_another_program) {
    const json_t *const records =
        cairn_records(pool,
                      "solve --mesh '%s' --space p2 --kappa inclusions=100 --robin '[0.5,2]' "
                      "--robin 'outlet=[5+y*y,z]' --dirichlet inlet=10 --rtol 1e-12 --threads 1",
                      source_path(pool, "data/meshes/part.msh"));
    assert_close(flux_in(records, "inlet"), 8.88545700497707, 1e-10);
    assert_close(flux_in(records, "outlet"), -5.841626057958887, 1e-10);
    assert_close(flux_in(records, "(untagged)"), -4.926630454230592, 1e-10);
    assert_close(number_in(records, 0, "field_energy"), 45.13107547468762, 1e-10);
}

/* A bar of length 2 and cross-section 1, so resistances of 2/3 and 1/3. */
TEST(mixed_cells_and_agglomerates_take_a_wall) {
    static const char *const spaces[] = {"q1", "dg1 --agglomerate 30"};
    for (int k = 0; k < COUNT_OF(spaces); k++) {
        const json_t *const records =
            cairn_records(pool,
                          "solve --mesh '%s' --space %s --source 0 --kappa 3 --dirichlet inlet=1 "
                          "--robin 'outlet=[3,0]' --threads 1",
                          source_path(pool, "data/meshes/layered.msh"), spaces[k]);
        assert_close(flux_in(records, "inlet"), 1, 1e-10);
    }
}

TEST(polyhedra_are_drawn_by_their_faces) {
    Mesh mesh;
    assert_ok(mesh_file_read(pool, source_path(pool, "tests/io/samples/polyhedra.vtu"), NULL, &mesh,
                             NULL, error));
    const Case *const made = case_on_mesh(pool, &mesh, 0, "source=0 dirichlet=3*x+z");
    const char *const path = temporary_path(pool, "u.vtu");
    SolutionPlot plot;
    assert_ok(solution_plot(
        pool, &(SeenSolution){&made->space, .x = case_solve(pool, &made->system)}, &plot, error));
    for (Offset k = 0; k < plot.face_start[plot.cell_start[plot.cell_count]]; k++) {
        const double *const at = plot.positions + 3 * plot.points[k];
        assert_between(plot.values[plot.points[k]] - 3 * at[0] - at[2], -1e-11, 1e-11);
    }
    assert_close(plot.flux[0], -3, 1e-11);
    cairn_records(pool, "solve --mesh '%s' --out '%s'",
                  source_path(pool, "tests/io/samples/polyhedra.vtu"), path);
    assert_close(number_in(cairn_records(pool, "info '%s'", path), 0, "measure"),
                 mesh_total_measure(&mesh), 1e-13);
}

/* What enters at xmin crosses every section of the box. */
TEST(constants_have_their_flux_from_the_sides) {
    const Case *const made =
        case_new(pool, DOMAIN_BOX_2D, 2, "space=dg0 source=0 dirichlet=xmin=1 robin=xmax=[2,0]");
    const double *const x = case_solve(pool, &made->system);
    SolutionPlot plot;
    assert_ok(solution_plot(pool, &(SeenSolution){&made->space, .x = x}, &plot, error));
    double mean = 0;
    for (Index cell = 0; cell < plot.cell_count; cell++) {
        mean += plot.flux[3 * cell] / plot.cell_count;
    }
    assert_close(0.9 * mean, fluxes_of(pool, made, x).values[0], 1e-11);
}

TEST(the_table_shows_the_conductivity_and_a_poor_flux) {
    const char *const line =
        "solve --box 40,30 --source 0 --pc gmg --kappa 'x<0.25||x>0.75?1e10:1'";
    const CommandResult good = run_cairn(pool, "%s --dirichlet xmin=1 --dirichlet xmax=0", line);
    assert_non_null(strstr(good.out, "effective conductivity  2.0000"));
    assert_null(strstr(good.out, "their error"));
    const CommandResult cut_short =
        run_cairn(pool, "%s --dirichlet xmin=1 --dirichlet xmax=0 --max-iterations 1", line);
    assert_int_equal(cut_short.exit_status, 1);
    assert_null(strstr(cut_short.out, "conductivity"));
    assert_non_null(strstr(
        run_cairn(pool, "%s --dirichlet xmin=301 --dirichlet xmax=300", line).out, "their error"));
}

TEST(walls_leave_a_box_its_repeated_rows) {
    const json_t *const records = cairn_records(
        pool,
        "compare --box 18,16,16 --robin '[2,1]' --pc gmg --pc cholmod --rtol 1e-11 --repeat 1");
    assert_close(number_in(records, 0, "energy"), number_in(records, 1, "energy"), 1e-11);
    assert_non_null(strstr(
        run_cairn(pool, "solve --box 18,16,16 --robin '[2,1]' --pc gmg:levels=2 --profile").out,
        " runs "));
}

TEST(bad_walls_are_refused_and_a_later_condition_wins) {
    assert_refused(pool, "expected [alpha,g]", "solve --box 2,2 --robin xmin=1");
    assert_refused(pool, "expected [alpha,g]", "solve --box 2,2 --robin 'xmin=[1,2,3]'");
    assert_refused(pool, "--robin: alpha must be finite and not negative",
                   "solve --box 2,2 --robin 'xmin=[y-1,0]'");
    assert_refused(pool, "--robin: g must be finite", "solve --box 2,2 --robin '[1,1/x]'");
    const json_t *const records = cairn_records(
        pool,
        "solve --box 4,4 --robin '[1,0]' --neumann xmin=2 --dirichlet ymin=0 --robin 'ymin=[0,3]'");
    assert_close(flux_in(records, "xmin"), 2, 1e-13);
    assert_close(flux_in(records, "ymin"), 3, 1e-13);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_robin_wall_has_its_closed_form),
        cmocka_unit_test(a_linear_function_has_its_flux_on_every_side_and_in_every_cell),
        cmocka_unit_test(quadratic_elements_share_corners_exactly),
        cmocka_unit_test(cut_cells_and_their_edges_carry_flux),
        cmocka_unit_test(fluxes_balance_the_source_whatever_the_error),
        cmocka_unit_test(a_stiff_wall_is_a_dirichlet_boundary),
        cmocka_unit_test(a_wall_anchors_a_body_only_where_alpha_is_positive),
        cmocka_unit_test(layers_in_series_and_in_parallel),
        cmocka_unit_test(only_a_driven_box_has_a_conductivity),
        cmocka_unit_test(a_checkerboard_tends_to_the_geometric_mean),
        cmocka_unit_test(the_mass_matrix_is_what_rho_adds),
        cmocka_unit_test(iterations_do_not_depend_on_alpha),
        cmocka_unit_test(records_name_the_boundaries),
        cmocka_unit_test(a_real_mesh_agrees_with_another_program),
        cmocka_unit_test(mixed_cells_and_agglomerates_take_a_wall),
        cmocka_unit_test(polyhedra_are_drawn_by_their_faces),
        cmocka_unit_test(constants_have_their_flux_from_the_sides),
        cmocka_unit_test(the_table_shows_the_conductivity_and_a_poor_flux),
        cmocka_unit_test(walls_leave_a_box_its_repeated_rows),
        cmocka_unit_test(bad_walls_are_refused_and_a_later_condition_wins),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
