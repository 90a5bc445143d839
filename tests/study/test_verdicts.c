/* Published tables, judged against made-up runs whose `iterations` is the setting `n`. */
#include "run/records/results.h"
#include "study/published/verdicts.h"
#include "support/testing.h"

#include <string.h>

/* An `n` that is no number names the way in which the run failed. */
static json_t *made_up_record(const GridPoint *point) {
    const char *const text = point_find(point, "n")->line.value;
    double n = 0;
    return text_to_real(text, &n)
               ? json_pack("{ss sf sf}", "status", "converged", "iterations", n, "factor", 0.25)
               : json_pack("{ss ss}", "status", "failed", "failure", text);
}

/* A letter for each verdict: ok, shown, not run or miss. */
static Status judge(Pool *pool, const char *table, Text *letters, Error *error) {
    StudyFile file;
    Figures figures;
    TRY(study_file_read(pool, temporary_file(pool, "t.ini", table, strlen(table)), &file, error));
    TRY(figures_read(pool, &file.sections[0], &figures, error));
    CellRun runs[64];
    int count = 0;
    for (int row = 0; row < figures.row_count; row++) {
        GridPoints grid;
        TRY(grid_expand(pool, &figures.rows[row].settings, &grid, error));
        for (const GridPoint *point = grid.points; point < grid.points + grid.count; point++) {
            json_t *const record = made_up_record(point);
            TRY(json_keep(pool, record, error));
            runs[count++] = (CellRun){row, figures_column(&figures, point), point, record};
        }
    }
    Verdicts verdicts;
    TRY(figures_judge(pool, &figures, runs, count, &verdicts, error));
    *letters = (Text){.pool = pool};
    for (int i = 0; i < verdicts.count; i++) {
        TRY(text_append(letters, error, "%c", "osnm"[verdicts.items[i].kind]));
    }
    return CAIRN_OK;
}

static void check_tables(Pool *pool, const char *start, const char *const cases[][2], int count,
                         Error *error) {
    for (int i = 0; i < count; i++) {
        Text table = {.pool = pool};
        Text letters;
        assert_ok(text_append(&table, error, "%s%s", start, cases[i][0]));
        assert_ok(judge(pool, table.chars, &letters, error));
        assert_string_equal(letters.chars, cases[i][1]);
    }
}

TEST(each_kind_of_bound) {
    static const char *const cases[][2] = {
        {"", "ssssss"},
        {"tolerance = iterations 2", "mmoomm"},
        {"tolerance = iterations +2", "oooomm"},
        {"tolerance = iterations -20% +2", "mooomm"},
        {"tolerance = iterations 1 20%", "moooom"},
        {"tolerance = iterations 3 1%", "moooom"},
        {"tolerance = iterations 0\ntolerance = iterations none if n >= 17 and n != 18", "mmmsms"},
        {"tolerance = iterations 9\ntolerance = iterations 0 if published > 15", "oooooo"},
        {"tolerance = iterations 9\ntolerance = iterations 0 if published=1.5e1", "mmmmmm"},
    };
    check_tables(
        pool, "n = 11 | 12 | 13 | 17 | 18 | 19\ncolumns = n\nrow = 15 | 15 | 15 | 15 | 15 | 15\n",
        cases, COUNT_OF(cases), error);
}

TEST(cells_maxima_and_failures) {
    static const char *const cases[][2] = {
        {"n = 3 | 9 | 5\nrow = 9", "o"},
        {"n = 9 | time_limit | 9\nrow = 9", "n"},
        {"n = crash | memory_limit\nrow = 9", "m"},
        {"$a = 1 | 2\n$b = 3 | 4\nn = $a$b\ncolumns = $a $b\nrow = 13 | 14 | - | 24", "ooo"},
        {"rows = label n\nrow = first | 4 | 4\nrow = second | 5 | 4", "om"},
        {"n = 4\ncell = iterations (factor) 1-iterations/absent\nrow = 4 (.25) -3/1\n"
         "tolerance = factor 0\ntolerance = 1-iterations 0",
         "ooom"},
    };
    check_tables(pool, "tolerance = iterations 0\n", cases, COUNT_OF(cases), error);
}

TEST(trends_judge_the_computed_figures) {
    static const char *const cases[][2] = {
        {"trend = iterations across rises", "ssssssoo"},
        {"trend = iterations across rises if $c >= 1", "ssssssmm"},
        {"trend = iterations down falls", "ssssssmmm"},
        {"trend = iterations down 1.95..2", "ssssssomm"},
    };
    check_tables(pool,
                 "n = $r$c\n$c = 0 | 1 | 1.0\nrows = $r\ncolumns = $c\n"
                 "row = 1 | 1 | 1 | 1\nrow = 2 | 1 | 1 | 1\n",
                 cases, COUNT_OF(cases), error);
}

TEST(slips_in_a_table_are_named) {
    static const char *const cases[][2] = {
        {"n = 1 | 2\ncolumns = n\nrow = 1", "t.ini:3: the row has 1 items"},
        {"n = 1\ncolumns = m\nrow = 1", "'m' must have one line"},
        {"n = 1\nrow = 1/2", "more figures"},
        {"n = 1\nrow = 8.39+03", "not a number"},
        {"n = 1\nrow = 1\ntolerance = iteration 2", "did you mean 'iterations'"},
        {"n = 1\nrow = 1\ntolerance = iterations two", "not a bound"},
        {"n = 1\nrow = 1\nquick = level < 2", "unknown key in a condition 'level'"},
        {"n = 1\nrow = 1\ntrend = iterations up", "'across' or 'down'"},
    };
    for (int i = 0; i < COUNT_OF(cases); i++) {
        Text letters;
        assert_fails(judge(pool, cases[i][0], &letters, error), CAIRN_ERROR_INPUT, cases[i][1]);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_kind_of_bound),
        cmocka_unit_test(cells_maxima_and_failures),
        cmocka_unit_test(trends_judge_the_computed_figures),
        cmocka_unit_test(slips_in_a_table_are_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
