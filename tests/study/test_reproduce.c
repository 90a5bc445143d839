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

TEST(each_kind_of_agreement_is_counted_apart) {
    const char *const table =
        sweep_files(pool, "box = 2,2\npc = cholmod\nrefine = 0..4\ncolumns = refine\n"
                          "cell = unknowns\ntolerance = unknowns 30%\n"
                          "tolerance = unknowns +2 if refine = 2\n"
                          "tolerance = unknowns none if refine = 3\n"
                          "trend = unknowns across rises\nrow = 1 | 12 | 49 | 7 | 100\n")
            .study;
    static const char *const expected[][2] = {{"ok", "reproduced"}, {"ok", "loose"},
                                              {"ok", "loose"},      {"shown", "unchecked"},
                                              {"miss", "missed"},   {"ok", "trend_held"}};
    const json_t *const figures = run_cairn(pool, "reproduce %s --format json", table).records;
    assert_int_equal(json_array_size(figures), COUNT_OF(expected));
    for (int i = 0; i < COUNT_OF(expected); i++) {
        assert_string_equal(text_in(figures, i, "verdict"), expected[i][0]);
        assert_string_equal(text_in(figures, i, "agreement"), expected[i][1]);
    }
    const char *const counts = "1 reproduced, 2 loosely bounded (~), 1 unchecked, 1 missed (!).\n"
                               "Trends: 1 held, 0 missed.";
    const char *const grid = run_cairn(pool, "reproduce %s", table).out;
    assert_non_null(strstr(grid, "1 / 1   12 / 9~"));
    assert_non_null(strstr(grid, counts));
    assert_non_null(strstr(run_cairn(pool, "reproduce %s --summary", table).out, counts));
    const CommandResult csv = run_cairn(pool, "reproduce %s --summary --format csv", table);
    assert_int_equal(csv.exit_status, 1);
    assert_non_null(strstr(csv.out, ",reproduced,loose,unchecked,missed,not_run,trend_held,"));
    assert_non_null(strstr(csv.out, ",1,2,1,1,0,1,0"));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(tables_are_listed_and_chosen_by_name),
        cmocka_unit_test(a_miss_is_marked_and_fails),
        cmocka_unit_test(each_kind_of_agreement_is_counted_apart),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
