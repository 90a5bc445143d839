#include "fem/assemble.h"
#include "fem/cases.h"
#include "fem/prolongation.h"
#include "linalg/product.h"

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

TEST(any_thread_count_gives_the_same_bits) {
    const char *const options[] = {"kappa=1+x*y", "space=cr source=x", "space=dg1 kappa=1+x"};
    const int threads = omp_get_max_threads();
    for (int i = 0; i < COUNT_OF(options); i++) {
        omp_set_num_threads(1);
        const System *const one = &case_new(pool, DOMAIN_SQUARE, 6 - (i > 0), options[i])->system;
        omp_set_num_threads(3);
        const System *const many = &case_new(pool, DOMAIN_SQUARE, 6 - (i > 0), options[i])->system;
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
        cmocka_unit_test(any_thread_count_gives_the_same_bits),
        cmocka_unit_test(a_kappa_file_gives_the_coarse_cells_their_values),
        cmocka_unit_test(bad_data_names_its_option),
        cmocka_unit_test(a_mesh_without_free_nodes_gives_an_empty_system)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
