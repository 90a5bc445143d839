#include "study/study_testing.h"

#include <string.h>

TEST(tables_are_listed_and_chosen_by_name) {
    const json_t *const tables = cairn_records(pool, "reproduce --list dobrev-3.5 Dobrev");
    assert_string_equal(text_in(tables, 0, "table"), "dobrev-3.5");
    for (size_t i = 1; i < json_array_size(tables); i++) {
        assert_memory_equal(text_in(tables, i, "table"), "dobrev-", 7);
        assert_string_not_equal(text_in(tables, i, "table"), "dobrev-3.5");
    }
    assert_refused(pool, "unknown table 'dob'", "reproduce dob");
}

TEST(a_miss_is_marked_and_fails) {
    const char *const table =
        sweep_files(pool, "box = 2,2\npc = cholmod\nrefine = 0..2\ncolumns = refine\n"
                          "quick = refine < 2\ncell = unknowns\ntolerance = unknowns 0\n"
                          "stand-in = a square\nrow = 1 | 9 | 50\n")
            .study;
    assert_int_equal(json_array_size(cairn_records(pool, "reproduce %s", table)), 2);
    const CommandResult full = run_cairn(pool, "reproduce %s --full", table);
    assert_int_equal(full.exit_status, 1);
    assert_non_null(strstr(full.out, "STAND-IN: a square"));
    assert_non_null(strstr(full.out, "9 / 9   50 / 49! MISS"));
    const CommandResult starved =
        run_cairn(pool, "reproduce %s --memory-limit 1M --format json", table);
    assert_int_equal(starved.exit_status, 1);
    assert_string_equal(text_in(starved.records, 0, "verdict"), "not_run");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(tables_are_listed_and_chosen_by_name),
        cmocka_unit_test(a_miss_is_marked_and_fails),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
