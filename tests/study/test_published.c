/* The small levels of the published tables: enough of them to touch every method of the papers. */
#include "study/study_testing.h"

#include <string.h>

/* A miss fails the command. The count shows that no figure has slipped out of being judged. */
static void assert_checks_hold(Pool *pool, const char *arguments, int expected) {
    const json_t *const figures = cairn_records(pool, "reproduce %s", arguments);
    int held = 0;
    for (size_t i = 0; i < json_array_size(figures); i++) {
        held += strcmp(text_in(figures, i, "verdict"), "ok") == 0;
    }
    assert_int_equal(held, expected);
}

TEST(crouzeix_raviart_cycle) {
    assert_checks_hold(pool, "zhu", 72 + 30 + 12 + 12);
}

TEST(jump_in_the_reaction) {
    assert_checks_hold(pool, "kolev-xu-zhu-2 kolev-xu-zhu-3 kolev-xu-zhu-4 kolev-xu-zhu-5",
                       30 + 20 + 40 + 20);
}

TEST(jump_in_the_diffusion) {
    assert_checks_hold(pool, "kolev-xu-zhu-7 kolev-xu-zhu-8 kolev-xu-zhu-9 kolev-xu-zhu-10",
                       25 + 18 + 28 + 18);
}

TEST(jumps_in_both_coefficients) {
    assert_checks_hold(pool, "kolev-xu-zhu-13 --set quick=refine=1", 9);
    assert_checks_hold(pool, "kolev-xu-zhu-15", 1);
}

TEST(two_level_methods_for_sipg) {
    assert_checks_hold(pool, "dobrev-3.1 dobrev-3.2 dobrev-3.4", 4 + 4 + 1);
}

TEST(multigrid_for_sipg) {
    assert_checks_hold(pool, "dobrev-3.5 dobrev-3.6", 10 + 10);
    assert_checks_hold(pool, "dobrev-3.7 --set quick=refine=1", 14);
}

TEST(agglomeration) {
    assert_checks_hold(pool, "dobrev-4.1 dobrev-4.3", 16 + 8);
    assert_checks_hold(pool, "dobrev-4.2 --set quick=refine=2", 8);
}

TEST(baumann_oden) {
    assert_checks_hold(pool, "dobrev-5.1 dobrev-5.2 dobrev-5.3 dobrev-5.5", 12 + 8 + 6 + 6);
}

/* A direct solver takes one step, and the cycle with its band far fewer than Jo and Kwak's. */
TEST(a_method_that_is_too_good_misses_every_count) {
    static const char *const cases[] = {
        "jo-kwak-13 --set pc=cholmod --set quick=refine=3",
        "jo-kwak-13 --set pc=gmg --set quick=refine=3",
        "jo-kwak-15 --set pc=cholmod --set quick=refine=3",
        "zhu-4.1 --section Iterations --set pc=cholmod --set quick=refine=1",
        "kolev-xu-zhu-2 --set pc=gmg --set quick=refine=2"};
    for (int i = 0; i < COUNT_OF(cases); i++) {
        const CommandResult run = run_cairn(pool, "reproduce %s --summary --format json", cases[i]);
        assert_int_equal(run.exit_status, 1);
        assert_true(number_in(run.records, 0, "missed") >= 4);
        assert_true(number_in(run.records, 0, "reproduced") + number_in(run.records, 0, "loose") ==
                    0);
    }
}

TEST(every_table_is_a_valid_study_at_every_level) {
    const json_t *const tables = cairn_records(pool, "reproduce --list");
    assert_int_equal(json_array_size(tables), 4 + 15 + 8 + 6 + 5 + 17);
    for (size_t i = 0; i < json_array_size(tables); i++) {
        const CommandResult plan =
            run_cairn(pool, "sweep '%s/%s.ini' --dry-run", source_path(pool, "data/published"),
                      text_in(tables, i, "table"));
        assert_int_equal(plan.exit_status, 0);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(crouzeix_raviart_cycle),
        cmocka_unit_test(jump_in_the_reaction),
        cmocka_unit_test(jump_in_the_diffusion),
        cmocka_unit_test(jumps_in_both_coefficients),
        cmocka_unit_test(two_level_methods_for_sipg),
        cmocka_unit_test(multigrid_for_sipg),
        cmocka_unit_test(agglomeration),
        cmocka_unit_test(baumann_oden),
        cmocka_unit_test(a_method_that_is_too_good_misses_every_count),
        cmocka_unit_test(every_table_is_a_valid_study_at_every_level),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
