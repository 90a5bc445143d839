#include "fem/assembly/assemble.h"
#include "fem/assembly/assemble_refined.h"
#include "fem/assembly/assemble_tetrahedra.h"
#include "fem/cases.h"
#include "fem/space/prolongation.h"
#include "linalg/product.h"

#include <math.h>
#include <omp.h>

typedef struct {
    int level;
    Element element;
    Continuity continuity;
} Choice;

static void assert_galerkin(Pool *pool, const Case *made, Choice low, Choice high) {
    Error error[1];
    const Choice choices[2] = {low, high};
    Space spaces[2];
    Csr matrices[2];
    for (int i = 0; i < 2; i++) {
        assert_ok(space_create(pool, &made->problem, choices[i].level, choices[i].element,
                               choices[i].continuity, &spaces[i], error));
        assert_ok(assemble(pool, &spaces[i], &matrices[i], NULL, error));
        assert_true(csr_is_symmetric(&matrices[i], 0));
    }
    Csr prolongation;
    Csr product;
    assert_ok(space_prolongation(pool, &spaces[0], &spaces[1], &prolongation, error));
    assert_ok(csr_validate(&prolongation, error));
    assert_ok(csr_galerkin(pool, &matrices[1], &prolongation, false, &product, error));
    assert_between(matrix_gap(&product, &matrices[0]), 0, 1e-12);
}

#define PLAIN(level, element) ((Choice){level, ELEMENT_##element, CONTINUITY_PLAIN})

TEST(galerkin_products_are_the_coarse_matrices) {
    for (Domain domain = DOMAIN_SQUARE; domain <= DOMAIN_WARPED_3D; domain++) {
        const Case *const made = case_new(pool, domain, 1, "rho=3 kappa=1=7");
        assert_galerkin(pool, made, PLAIN(0, P1), PLAIN(1, P1));
        assert_galerkin(pool, made, PLAIN(0, P2), PLAIN(1, P2));
        assert_galerkin(pool, made, PLAIN(1, P1), PLAIN(1, P2));
        assert_galerkin(pool, made, PLAIN(1, P1), PLAIN(1, CR));
    }
    for (Domain domain = DOMAIN_BOX_2D; domain <= DOMAIN_STORED_3D; domain++) {
        assert_galerkin(pool, case_new(pool, domain, 1, "space=q1 rho=1 dirichlet=ymax=0"),
                        PLAIN(0, Q1), PLAIN(1, Q1));
    }
}

TEST(subspaces_of_dg_inherit_its_form) {
    const Case *const made = case_new(pool, DOMAIN_DG_FICHERA, 1, "space=dg2 kappa=2=0.01");
    assert_galerkin(pool, made, PLAIN(1, DG0), PLAIN(1, DG2));
    for (Continuity kind = CONTINUITY_WEAK; kind <= CONTINUITY_SPLIT; kind++) {
        const Choice linear = {1, ELEMENT_P1, kind};
        const Choice quadratic = {1, ELEMENT_P2, kind};
        assert_galerkin(pool, made, linear, PLAIN(1, DG1));
        assert_galerkin(pool, made, linear, PLAIN(1, DG2));
        assert_galerkin(pool, made, quadratic, PLAIN(1, DG2));
        assert_galerkin(pool, made, linear, quadratic);
    }
    /* Without a penalty nothing in the form depends on the level. */
    const Case *const bare = case_new(pool, DOMAIN_DG_FICHERA, 1, "space=dg1 penalty=0 kappa=2=9");
    for (Continuity kind = CONTINUITY_WEAK; kind <= CONTINUITY_SPLIT; kind++) {
        assert_galerkin(pool, bare, (Choice){0, ELEMENT_P1, kind}, (Choice){1, ELEMENT_P1, kind});
    }
}

TEST(the_split_space_follows_jumps_within_bounds) {
    const struct {
        Domain domain;
        const char *options;
        bool jumps;
        Index least;
        Index most;
    } rows[] = {{DOMAIN_DG_FICHERA, "kappa=2=0.1", true, 7 * 125, 7 * 125},
                {DOMAIN_DG_FICHERA, "kappa=exp(5*x)", false, 665, 665},
                {DOMAIN_CUBE, "kappa=exp(9*sin(1e4*x+3e4*y*z))", true, 4913, 3 * 4913 + 1000}};
    for (int i = 0; i < COUNT_OF(rows); i++) {
        const Case *const made = case_new(pool, rows[i].domain, 2, rows[i].options);
        Space split;
        bool jumps = false;
        assert_ok(problem_has_jumps(&made->problem, 2, &jumps, error));
        assert_int_equal(jumps, rows[i].jumps);
        assert_ok(
            space_create(pool, &made->problem, 2, ELEMENT_P1, CONTINUITY_SPLIT, &split, error));
        assert_in_range(split.unknown_count, rows[i].least, rows[i].most);
    }
}

TEST(a_box_gives_what_its_cells_give) {
    const char *const options[] = {"kappa=1+x*y rho=y source=sin(x) dirichlet=xmax=y", "",
                                   "space=q1 kappa=1+x*y rho=y source=x neumann=0", "space=q1"};
    for (int i = 0; i < 2 * COUNT_OF(options); i++) {
        const Case *const box = case_new(pool, DOMAIN_BOX_2D + i % 2, 0, options[i / 2]);
        const Case *const stored = case_new(pool, DOMAIN_STORED_2D + i % 2, 0, options[i / 2]);
        assert_between(matrix_gap(&box->system.matrix, &stored->system.matrix), 0, 1e-14);
        assert_close(case_energy(pool, &box->system), case_energy(pool, &stored->system), 1e-12);
    }
    const Csr *const matrix = &case_new(pool, DOMAIN_CUBE, 0, "kappa=1+x")->system.matrix;
    assert_int_equal(matrix->row_start[14] - matrix->row_start[13], 7);
}

TEST(batches_and_parents_of_tetrahedra_give_what_single_cells_give) {
    const char *const data = "kappa=[3,4,5,1,0.5,-1] rho=2 dirichlet=xmin=1 source=7";
    Text formula = {.pool = pool};
    assert_ok(text_append(&formula, error, "%s+0*x", data));
    for (int level = 0; level <= 2; level++) {
        const Case *const fast = case_new(pool, DOMAIN_WARPED_3D, level, data);
        const Case *const single = case_new(pool, DOMAIN_WARPED_3D, level, formula.chars);
        assert_true(tetrahedra_suit(&fast->space) && !tetrahedra_suit(&single->space));
        assert_int_equal(refined_suits(&fast->space), level > 0);
        assert_true(level == 0 || csr_is_symmetric(&fast->system.matrix, 0));
        assert_between(matrix_gap(&fast->system.matrix, &single->system.matrix), 0, 1e-14);
        assert_close(case_energy(pool, &fast->system), case_energy(pool, &single->system), 1e-12);
    }
    /* The couplings that vanish on Kuhn simplices are left out. */
    assert_int_equal(csr_entries(&case_new(pool, DOMAIN_STORED_3D, 2, "")->system.matrix),
                     csr_entries(&case_new(pool, DOMAIN_BOX_3D, 2, "")->system.matrix));
}

TEST(any_thread_count_gives_the_same_bits) {
    const struct {
        Domain domain;
        int level;
        const char *options;
    } rows[] = {{DOMAIN_SQUARE, 6, "kappa=1+x*y"},
                {DOMAIN_SQUARE, 5, "space=cr source=x"},
                {DOMAIN_SQUARE, 5, "space=dg1 kappa=1+x"},
                {DOMAIN_WARPED_3D, 4, "rho=1"}};
    const int threads = omp_get_max_threads();
    for (int i = 0; i < COUNT_OF(rows); i++) {
        omp_set_num_threads(1);
        const System *const one =
            &case_new(pool, rows[i].domain, rows[i].level, rows[i].options)->system;
        omp_set_num_threads(3);
        const System *const many =
            &case_new(pool, rows[i].domain, rows[i].level, rows[i].options)->system;
        omp_set_num_threads(threads);
        assert_true(matrix_gap(&one->matrix, &many->matrix) == 0);
        assert_memory_equal(one->rhs, many->rhs, one->matrix.rows * sizeof(double));
    }
}

TEST(a_kappa_file_gives_the_coarse_cells_their_values) {
    const char *const path = temporary_file(pool, "kappa.txt", "1 2 3 4", 7);
    Text options = {.pool = pool};
    assert_ok(text_append(&options, error, "kappa-file=%s", path));
    const Case *const read = case_new(pool, DOMAIN_BOX_2D, 2, options.chars);
    const Case *const formula = case_new(pool, DOMAIN_BOX_2D, 2, "kappa=1+(x>0.5)+2*(y>0.45)");
    assert_between(matrix_gap(&read->system.matrix, &formula->system.matrix), 0, 1e-14);
    Case made;
    assert_fails(case_create(pool, DOMAIN_BOX_3D, 0, options.chars, &made, error),
                 CAIRN_ERROR_INPUT, "holds 4 values, but there are 8");
}

/* Three tetrahedra apart, listed from right to left; the left one has a tagged face. */
static const char three_bodies[] =
    "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n12\n"
    "1 4 0 0\n2 5 0 0\n3 4 1 0\n4 4 0 1\n5 2 0 0\n6 3 0 0\n7 2 1 0\n8 2 0 1\n"
    "9 0 0 0\n10 1 0 0\n11 0 1 0\n12 0 0 1\n$EndNodes\n$Elements\n4\n"
    "1 4 2 1 1 1 2 3 4\n2 4 2 2 2 5 6 7 8\n3 4 2 3 3 9 10 11 12\n4 2 2 9 9 9 10 11\n$EndElements\n";

TEST(a_kappa_file_follows_the_order_of_the_mesh_file) {
    Text options = {.pool = pool};
    assert_ok(text_append(&options, error, "rho=1 neumann=0 kappa-file=%s",
                          temporary_file(pool, "kappa.txt", "2 3 5", 5)));
    const Case *const read = case_read(pool, three_bodies, 1, options.chars);
    const Case *const formula =
        case_read(pool, three_bodies, 1, "rho=1 neumann=0 kappa=2+(x<3.5)+2*(x<1.5)");
    assert_int_not_equal(mesh_file_cell(read->levels.meshes, 0), 0);
    assert_between(matrix_gap(&read->system.matrix, &formula->system.matrix), 0, 1e-14);
}

/* Of the three bodies, a Dirichlet face holds one and a reaction term another. */
TEST(only_a_floating_body_has_a_null_vector) {
    const struct {
        const char *space;
        Index unknowns;
    } rows[] = {{"p1", 10}, {"p2", 35}, {"cr", 24}, {"dg1", 32}};
    for (int i = 0; i < COUNT_OF(rows); i++) {
        Text options = {.pool = pool};
        assert_ok(
            text_append(&options, error, "space=%s dirichlet=9=0 rho=1=1 source=0", rows[i].space));
        const Case *const made = case_read(pool, three_bodies, 1, options.chars);
        const NullSpace *const null_space = &made->system.null_space;
        assert_int_equal(null_space->count, 1);
        for (Index cell = 0; cell < made->space.mesh->cell_count; cell++) {
            double centre[3];
            Index unknowns[MAX_CELL_NODES];
            mesh_cell_centroid(made->space.mesh, cell, centre);
            space_cell_unknowns(&made->space, cell, unknowns);
            const bool floats = centre[0] > 2 && centre[0] < 3;
            for (int k = 0; k < made->space.cell_nodes && unknowns[k] != NO_INDEX; k++) {
                assert_int_equal(null_space->vector_of[unknowns[k]], floats ? 0 : NO_INDEX);
                if (floats) {
                    assert_close(fabs(null_space->entry[unknowns[k]]), 1 / sqrt(rows[i].unknowns),
                                 1e-13);
                }
            }
        }
    }
}

/* The mean of a bilinear function over a side is that of its values at the ends. */
TEST(q1_goes_to_rt_by_facet_means) {
    const Case *const made = case_new(pool, DOMAIN_BOX_2D, 1, "space=rt rho=1 neumann=0");
    const Mesh *const mesh = made->space.mesh;
    Space corners;
    Csr prolongation;
    assert_ok(space_create(pool, &made->problem, 1, ELEMENT_Q1, CONTINUITY_PLAIN, &corners, error));
    assert_ok(space_prolongation(pool, &corners, &made->space, &prolongation, error));
    for (Index cell = 0; cell < mesh->cell_count; cell++) {
        Index facets[MAX_CELL_NODES];
        space_cell_unknowns(&made->space, cell, facets);
        for (int side = 0; side < mesh_side_count(mesh, cell); side++) {
            Index vertices[MAX_FACET_CORNERS];
            const int count = mesh_facet_corners(mesh, cell, side, vertices);
            const Index row = facets[side];
            assert_int_equal(prolongation.row_start[row + 1] - prolongation.row_start[row], count);
            for (int k = 0; k < count; k++) {
                assert_close(csr_entry(&prolongation, row, vertices[k]), 1.0 / count, 1e-14);
            }
        }
    }
}

TEST(bad_data_names_its_option) {
    const char *const rows[][2] = {{"kappa=0", "--kappa must be positive"},
                                   {"kappa=x", "--kappa must be positive"},
                                   {"kappa=1/0", "--kappa must be positive"},
                                   {"kappa=[1,1,2]", "positive definite"},
                                   {"kappa=[1,1,1,1]", "--kappa: a tensor in 2D"},
                                   {"kappa=steel=2", "--kappa: unknown region"},
                                   {"kappa=1,5", "comma"},
                                   {"kappa=1=x=2", "=="},
                                   {"kappa=1=", "--kappa: bad formula"},
                                   {"rho=-1", "--rho must be"},
                                   {"source=sin(x", "--source: bad formula"},
                                   {"source=t+1", "--source: bad formula"},
                                   {"source=sqrt(x)", "--source must be finite"},
                                   {"exact=1=x", "--exact must cover"},
                                   {"dirichlet=1/(x+1)", "--dirichlet must be finite"},
                                   {"space=dg0 form=baumann-oden", "needs a penalty"}};
    Case made;
    for (int i = 0; i < COUNT_OF(rows); i++) {
        assert_fails(case_create(pool, DOMAIN_SQUARE, 0, rows[i][0], &made, error),
                     CAIRN_ERROR_INPUT, rows[i][1]);
    }
    assert_fails(case_create(pool, DOMAIN_DG_CUBE, 0, "space=q1", &made, error), CAIRN_ERROR_INPUT,
                 "--space q1 needs");
    assert_ok(problem_check_option("kappa", "any=[1,x>=1]", error));
    assert_fails(problem_check_option("rho", "any=1+", error), CAIRN_ERROR_INPUT, "bad formula");
}

TEST(a_mesh_without_free_nodes_gives_an_empty_system) {
    assert_int_equal(case_new(pool, DOMAIN_DG_FICHERA, 0, "dirichlet=x")->system.matrix.rows, 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(galerkin_products_are_the_coarse_matrices),
        cmocka_unit_test(subspaces_of_dg_inherit_its_form),
        cmocka_unit_test(the_split_space_follows_jumps_within_bounds),
        cmocka_unit_test(a_box_gives_what_its_cells_give),
        cmocka_unit_test(batches_and_parents_of_tetrahedra_give_what_single_cells_give),
        cmocka_unit_test(any_thread_count_gives_the_same_bits),
        cmocka_unit_test(a_kappa_file_gives_the_coarse_cells_their_values),
        cmocka_unit_test(a_kappa_file_follows_the_order_of_the_mesh_file),
        cmocka_unit_test(only_a_floating_body_has_a_null_vector),
        cmocka_unit_test(q1_goes_to_rt_by_facet_means),
        cmocka_unit_test(bad_data_names_its_option),
        cmocka_unit_test(a_mesh_without_free_nodes_gives_an_empty_system)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
