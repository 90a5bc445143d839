#include "support/command.h"

#include <string.h>

TEST(a_profile_accounts_for_the_run_and_does_not_change_it) {
    const char *const run = "solve --problem square --refine 4 --pc gmg:cycle=w --threads 1";
    const json_t *const plain = cairn_records(pool, "%s", run);
    const json_t *const profiled = cairn_records(pool, "%s --profile", run);
    assert_close(number_in(profiled, 0, "residual"), number_in(plain, 0, "residual"), 0);

    const json_t *const rows = json_object_get(json_array_get(profiled, 0), "profile");
    double seconds = 0;
    double sweeps[2] = {0, 0};
    for (size_t i = 0; i < json_array_size(rows); i++) {
        seconds += number_in(rows, i, "seconds");
        if (strcmp(text_in(rows, i, "phase"), "smooth, restrict") == 0) {
            sweeps[(int)number_in(rows, i, "level") > 0] += number_in(rows, i, "calls");
            assert_true(number_in(rows, i, "bandwidth_share") > 0);
        }
    }
    assert_close(seconds, number_in(profiled, 0, "total_s"), 1e-6);
    /* The last step is taken on a way down that goes no further. */
    assert_close(sweeps[0], number_in(profiled, 0, "iterations") + 1, 0);
    assert_close(sweeps[1], 2 * (sweeps[0] - 1), 0);
}

TEST(tuning_keeps_named_keys_and_gives_specs_that_run) {
    const char *const problem = "--problem square --refine 3";
    const json_t *const records = cairn_records(
        pool, "compare %s --tune --pc amg:threshold=0.2 --pc boomeramg:aggressive=0", problem);
    assert_int_equal(json_array_size(records), 2);
    for (size_t i = 0; i < 2; i++) {
        const bool is_ours = strcmp(text_in(records, i, "pc"), "amg") == 0;
        assert_non_null(strstr(text_in(records, i, "label"), "(tuned)"));
        assert_non_null(
            strstr(text_in(records, i, "settings"), is_ours ? "threshold=0.2," : "aggressive=0"));
        const json_t *const again =
            cairn_records(pool, "compare %s --pc '%s'", problem, text_in(records, i, "requested"));
        assert_close(number_in(again, 0, "residual"), number_in(records, i, "residual"), 0);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_profile_accounts_for_the_run_and_does_not_change_it),
        cmocka_unit_test(tuning_keeps_named_keys_and_gives_specs_that_run),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
