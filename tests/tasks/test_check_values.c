/* b'x of exact discrete solutions, from an independent calculation, with every method. */
#include "support/task_calls.h"

typedef struct {
    const char *options;
    double energy;
} CheckValue;

static void check_all(const CheckValue *values, int count, int least_solved) {
    for (int i = 0; i < count; i++) {
        SCRATCH_POOL(scratch);
        Error *const error = &(Error){0};
        CairnOptions *const options =
            options_from(&scratch, cairn_compare_options, values[i].options);
        assert_ok(cairn_options_set(options, "rtol", "1e-11", error));
        assert_all_find_energy(&scratch, options, values[i].energy, 1e-9, least_solved);
    }
}

TEST(linear_elements_on_the_square_and_the_cube) {
    static const CheckValue values[] = {
        {"problem=square", 4.60937500000e-01},
        {"problem=square refine=3", 5.60528312675e-01},
        {"problem=square refine=3 kappa=1=0.001", 5.27392577561e+02},
        {"problem=square refine=3 kappa=1=0.01 rho=1 rho=2=100", 2.33659475490e+00},
        {"problem=cube", 1.42271752451e-02},
        {"problem=cube refine=2", 1.97065724711e-02},
        {"problem=cube refine=2 rho=1=1 rho=2=1e4", 9.68349286232e-03},
        {"problem=cube refine=2 kappa=1=0.01 rho=0.01", 1.86143200102e+00},
        {"box=16,16,16", 1.97065724711e-02},
        {"box=4,4 extent=-1,1,-1,1 refine=3", 5.60528312675e-01},
    };
    check_all(values, COUNT_OF(values), 10);
}

TEST(crouzeix_raviart_elements) {
    static const CheckValue values[] = {
        {"problem=square space=cr", 5.76388888889e-01},
        {"problem=square space=cr refine=3 kappa=1=0.001", 5.31221163168e+02},
        {"problem=cube space=cr", 2.15751627201e-02},
    };
    check_all(values, COUNT_OF(values), 10);
}

TEST(interior_penalty_on_the_dg_presets) {
    static const CheckValue values[] = {
        {"problem=dg-cube penalty=10", 1.75507876783e-2},
        {"problem=dg-cube penalty=10 refine=1", 1.86305749070e-2},
        {"problem=dg-cube penalty=10 refine=1 face-size=sqrt-2area", 1.96079451605e-2},
        {"problem=dg-cube penalty=10 refine=2", 1.89216714690e-2},
        {"problem=dg-cube penalty=10 refine=2 face-size=sqrt-2area", 1.93589453576e-2},
        {"problem=dg-cube penalty=20 refine=1 space=dg2", 1.98707895885e-2},
        {"problem=dg-fichera penalty=10 refine=1 face-size=sqrt-2area", 1.16906630326e-2},
        {"problem=dg-fichera penalty=10 refine=1 kappa=2=1e-3", 1.60109921741},
        {"problem=dg-fichera penalty=10 refine=1 kappa=2=1e-3 face-size=sqrt-2area", 1.64602081473},
    };
    check_all(values, COUNT_OF(values), 10);
}

TEST(harder_cases_with_the_default_method) {
    static const CheckValue values[] = {
        {"pc=auto problem=cube refine=3 kappa=1=1e8 rho=1e8", 4.23977449914e-10},
        {"pc=auto problem=dg-fichera penalty=10 refine=2 kappa=2=1e-6 face-size=sqrt-2area",
         1.71974798224e3},
        {"pc=auto problem=dg-cube penalty=10 refine=4 face-size=sqrt-2area", 2.00622936409e-2},
        {"pc=auto problem=dg-cube refine=1 space=dg2 form=baumann-oden", 2.06660276855e-2},
    };
    check_all(values, COUNT_OF(values), 1);
}

TEST(a_nonsymmetric_form) {
    static const CheckValue nipg = {
        "problem=dg-cube penalty=10 refine=1 face-size=sqrt-2area form=nipg", 2.12986681456e-2};
    check_all(&nipg, 1, 4);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(linear_elements_on_the_square_and_the_cube),
        cmocka_unit_test(crouzeix_raviart_elements),
        cmocka_unit_test(interior_penalty_on_the_dg_presets),
        cmocka_unit_test(harder_cases_with_the_default_method),
        cmocka_unit_test(a_nonsymmetric_form),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
