/* Published tables, judged against made-up runs whose `iterations` is the setting `n`. */
#include "run/records/results.h"
#include "study/published/verdicts.h"
#include "support/testing.h"

#include <glob.h>
#include <math.h>
#include <string.h>

/* An `n` that is no number names the way in which the run failed. */
static json_t *made_up_record(const GridPoint *point) {
    const char *const text = point_find(point, "n")->line.value;
    double n = 0;
    return text_to_real(text, &n)
               ? json_pack("{ss sf sf}", "status", "converged", "iterations", n, "factor", 0.25)
               : json_pack("{ss ss}", "status", "failed", "failure", text);
}

/* What a direct solver would give for a count, here for every quantity. */
static json_t *record_of_ones(const Figures *figures) {
    json_t *const record = json_pack("{ss}", "status", "converged");
    for (int i = 0; i < figures->quantities.count; i++) {
        const char *const name = figures->quantities.items[i];
        json_object_set_new(record, name + (strncmp(name, "1-", 2) == 0 ? 2 : 0), json_real(1));
    }
    return record;
}

static Status judge_section(Pool *pool, const StudySection *section, Verdicts *verdicts,
                            Error *error) {
    Figures figures;
    TRY(figures_read(pool, section, &figures, error));
    CellRun *runs = NULL;
    int count = 0;
    for (int row = 0; row < figures.row_count; row++) {
        GridPoints grid;
        TRY(grid_expand(pool, &figures.rows[row].settings, &grid, error));
        RESIZE(pool, runs, count + grid.count);
        for (const GridPoint *point = grid.points; point < grid.points + grid.count; point++) {
            json_t *const record =
                point_find(point, "n") != NULL ? made_up_record(point) : record_of_ones(&figures);
            TRY(json_keep(pool, record, error));
            runs[count++] = (CellRun){row, figures_column(&figures, point), point, record};
        }
    }
    return figures_judge(pool, &figures, runs, count, verdicts, error);
}

/* A letter for each verdict: ok, shown, not run or miss. A reproduced figure gets a capital. */
static Status judge(Pool *pool, const char *table, Text *letters, Error *error) {
    StudyFile file;
    Verdicts verdicts;
    TRY(study_file_read(pool, temporary_file(pool, "t.ini", table, strlen(table)), &file, error));
    TRY(judge_section(pool, &file.sections[0], &verdicts, error));
    *letters = (Text){.pool = pool};
    for (int i = 0; i < verdicts.count; i++) {
        const Verdict *const verdict = &verdicts.items[i];
        const bool is_reproduced = verdict_agreement(verdict) == AGREEMENT_REPRODUCED;
        TRY(text_append(letters, error, "%c", is_reproduced ? 'O' : "osnm"[verdict->kind]));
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

TEST(only_a_close_figure_between_two_bounds_is_reproduced) {
    static const char *const cases[][2] = {
        {"n = 8 | 9 | 11 | 12\nrow = 10 | 10 | 10 | 10", "oOOo"},
        {"n = 94 | 95 | 105 | 106\nrow = 100 | 100 | 100 | 100", "oOOo"},
        {"n = 10 | 11\nrow = 10 | 10\ntolerance = iterations 0", "Om"},
        {"n = 10 | 1\nrow = 10 | 10\ntolerance = iterations +10%", "oo"},
        {"n = 1 | 2\ncell = iterations factor\nrow = - 0.26 | - 0.27\ntolerance = factor 1", "Oo"},
    };
    check_tables(pool, "columns = n\ntolerance = iterations 50%\n", cases, COUNT_OF(cases), error);
}

TEST(cells_maxima_and_failures) {
    static const char *const cases[][2] = {
        {"n = 3 | 9 | 5\nrow = 9", "O"},
        {"n = 9 | time_limit | 9\nrow = 9", "n"},
        {"n = crash | memory_limit\nrow = 9", "m"},
        {"$a = 1 | 2\n$b = 3 | 4\nn = $a$b\ncolumns = $a $b\nrow = 13 | 14 | - | 24", "OOO"},
        {"rows = label n\nrow = first | 4 | 4\nrow = second | 5 | 4", "Om"},
        {"n = 4\ncell = iterations (factor) 1-iterations/absent\nrow = 4 (.25) -3/1\n"
         "tolerance = factor 0\ntolerance = 1-iterations 0",
         "OOOm"},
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

TEST(bounds_tie_a_trend_to_the_published_ratio) {
    static const char *const cases[][2] = {
        {"n = 10 | 28\nrow = 1 | 2\ntrend = iterations across rises 40%", "sso"},
        {"n = 10 | 29\nrow = 1 | 2\ntrend = iterations across rises 40%", "ssm"},
        {"n = 10 | 11\nrow = 1 | 2\ntrend = iterations across rises 40%", "ssm"},
        {"n = 10 | 9\nrow = 10 | 11\ntrend = iterations across rises 40%", "ssm"},
        {"n = 10 | 2\nrow = 2 | 1\ntrend = iterations across falls 40% if n > 0", "ssm"},
        {"n = 10 | 4\nrow = 2 | 1\ntrend = iterations across falls 40% if n > 0", "sso"},
        {"n = 10 | 99\nrow = 0 | 2\ntrend = iterations across rises 40%", "sso"},
    };
    check_tables(pool, "columns = n\n", cases, COUNT_OF(cases), error);
}

/* A lower bound of zero is no side: every quantity is positive. */
static void assert_two_sides(const char *path, const Verdict *verdict) {
    const bool is_bounded = verdict->low > 0 && isfinite(verdict->high);
    const bool passes_one_step =
        strcmp(verdict->quantity, "iterations") == 0 && verdict->kind == VERDICT_OK;
    if (verdict->kind != VERDICT_SHOWN && (!is_bounded || passes_one_step)) {
        fail_msg("%s accepts %g to %g for %s at %s; %s", path, verdict->low, verdict->high,
                 verdict->quantity, verdict->row, verdict->column);
    }
}

TEST(every_shipped_check_has_two_sides_on_every_level) {
    glob_t tables;
    assert_int_equal(glob(source_path(pool, "data/published/*.ini"), 0, NULL, &tables), 0);
    assert_int_equal(tables.gl_pathc, 55);
    for (char **path = tables.gl_pathv; *path != NULL; path++) {
        StudyFile file;
        assert_ok(study_file_read(pool, *path, &file, error));
        int checks = 0;
        for (int section = 0; section < file.count; section++) {
            Verdicts verdicts = {0};
            assert_ok(judge_section(pool, &file.sections[section], &verdicts, error));
            for (int i = 0; i < verdicts.count; i++) {
                assert_two_sides(*path, &verdicts.items[i]);
                checks += verdicts.items[i].kind != VERDICT_SHOWN;
            }
        }
        assert_true(checks > 0);
    }
    globfree(&tables);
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
        {"n = 1\nrow = 1\ntrend = iterations down rises fast", "not a bound"},
        {"n = 1\nrow = 1\ntrend = iterations down 1..2 40%", "LOW..HIGH"},
    };
    for (int i = 0; i < COUNT_OF(cases); i++) {
        Text letters;
        assert_fails(judge(pool, cases[i][0], &letters, error), CAIRN_ERROR_INPUT, cases[i][1]);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_kind_of_bound),
        cmocka_unit_test(only_a_close_figure_between_two_bounds_is_reproduced),
        cmocka_unit_test(cells_maxima_and_failures),
        cmocka_unit_test(trends_judge_the_computed_figures),
        cmocka_unit_test(bounds_tie_a_trend_to_the_published_ratio),
        cmocka_unit_test(every_shipped_check_has_two_sides_on_every_level),
        cmocka_unit_test(slips_in_a_table_are_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
