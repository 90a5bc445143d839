/* From the text of a study to the settings of its runs. */
#include "study/checksum.h"
#include "study/file/grid.h"
#include "study/file/values.h"
#include "support/testing.h"

#include <string.h>

/* Every run, as "[section] key=value ...;". */
static Status expand_bytes(Pool *pool, const void *bytes, size_t size, Text *runs, Error *error) {
    StudyFile file;
    TRY(study_file_read(pool, temporary_file(pool, "s.ini", bytes, size), &file, error));
    *runs = (Text){.pool = pool};
    for (int section = 0; section < file.count; section++) {
        GridPoints grid;
        TRY(grid_expand(pool, &file.sections[section], &grid, error));
        for (const GridPoint *point = grid.points; point < grid.points + grid.count; point++) {
            TRY(text_append(runs, error, "[%s]", file.sections[section].name));
            for (int i = 0; i < point->count; i++) {
                const StudyLine *const line = &point->choices[i].line;
                TRY(text_append(runs, error, " %s=%s", line->key, line->value));
            }
            TRY(text_append(runs, error, ";"));
        }
    }
    return check_parameters_used(&file, error);
}

static const char *runs_of(Pool *pool, const char *study, Error *error) {
    Text runs;
    assert_ok(expand_bytes(pool, study, strlen(study), &runs, error));
    return runs.chars;
}

#define assert_runs(study, expected) assert_string_equal(runs_of(pool, study, error), expected)

TEST(lists_form_a_grid) {
    assert_runs("a = 1 | 2\nbox = 8,8 | 4,4\n",
                "[study] a=1 box=8,8;[study] a=1 box=4,4;[study] a=2 box=8,8;[study] a=2 box=4,4;");
    assert_runs("kappa = x<0 || y<0 ? 1 : 2 | 3",
                "[study] kappa=x<0 || y<0 ? 1 : 2;[study] kappa=3;");
    assert_runs("pc = a\nkappa = 1=2\nkappa = 2=3\npc = b",
                "[study] pc=a kappa=1=2 kappa=2=3;[study] pc=b kappa=1=2 kappa=2=3;");
}

TEST(ranges_include_their_ends) {
    assert_runs("a = 0 | 2..3", "[study] a=0;[study] a=2;[study] a=3;");
    assert_runs("a = 0.3..0 by -0.1", "[study] a=0.3;[study] a=0.2;[study] a=0.1;[study] a=0;");
    assert_runs("a = 1e-2 .. 1e2 times 100", "[study] a=0.01;[study] a=1;[study] a=100;");
    assert_runs("mesh = ../a.msh | 1/../b", "[study] mesh=../a.msh;[study] mesh=1/../b;");
}

TEST(sections_replace_and_remove_defaults) {
    assert_runs("k = 1\nk = 2\n[a]\n[b]\nk = 3\n[c]\nk =\n[Defaults]\nz = 0",
                "[a] k=1 k=2 z=0;[b] z=0 k=3;[c] z=0;");
}

TEST(parameters_vary_only_where_they_are_used) {
    assert_runs("$t = 8 | 9\npc = gmg | agglom:theta=$T",
                "[study] pc=gmg;[study] $t=8 pc=agglom:theta=8;[study] $t=9 pc=agglom:theta=9;");
    assert_runs("box = ${n}0,$m$$\n$m = 2*$n\n$n = 3", "[study] box=30,2*3$ $m=2*3 $n=3;");
}

TEST(comments_quotes_and_continuations) {
    assert_runs("; a\n[x #1] # b\n  --Mesh: \"a #2|.msh\" ; c\n", "[x #1] mesh=a #2|.msh;");
    assert_runs("a = 1 | # one\n  # 2 |\n  '3 ;'\nb = x,\\\n  y#z",
                "[study] a=1 b=x,y#z;[study] a=3 ; b=x,y#z;");
}

TEST(long_lines_and_names_stay_whole) {
    Text study = {.pool = pool};
    Text expected = {.pool = pool};
    assert_ok(text_append(&study, error, "[%0300d]\nkappa = %070000d\n", 1, 2));
    assert_ok(text_append(&expected, error, "[%0300d] kappa=%070000d;", 1, 2));
    assert_runs(study.chars, expected.chars);
}

TEST(encodings_and_line_endings_read_the_same) {
    assert_runs("\xEF\xBB\xBF[s]\r\nA = 1\rb\xC2\xA0= 2\r\n", "[s] a=1 b=2;");
    assert_runs("[caf\xE9]\n\xA0\nk = \xC3\xA9", "[caf\xC3\xA9] k=\xC3\xA9;");
    static const char wide[] = "\xFF\xFE[\0s\0]\0\n\0a\0=\0\x31\0";
    Text runs;
    assert_ok(expand_bytes(pool, wide, sizeof wide - 1, &runs, error));
    assert_string_equal(runs.chars, "[s] a=1;");
}

TEST(slips_are_named_with_their_line) {
    static const char *const cases[][2] = {
        {"# nothing\n", "the study is empty"},
        {"version = 2\n{new syntax}", "s.ini:1: this study has version 2 and needs a newer Cairn"},
        {"a = 1\nrefine 2\n", "s.ini:2: 'refine 2' is not 'key = value'"},
        {"# \x81\n[\x81]", "s.ini:2: the text is neither UTF-8 nor Windows-1252"},
        {"[a\n", "s.ini:1: a section's line must end"},
        {"[a]\n[A]\n", "s.ini:2: there is a section [A] already"},
        {"[a]\nrefine =\n", "s.ini:2: 'refine' needs a value"},
        {"a = 1 | | 2", "empty item"},
        {"a = 3..1", "do not lead"},
        {"a = 1..8 times 1", "do not lead"},
        {"a = 1..2 by 0", "do not lead"},
        {"a = 1e-8..1e8", "needs a step"},
        {"a = 1..4 step 2", "is not a range"},
        {"a = 1..1e12", "more than 100000 values"},
        {"a = 1..9999\nb = 1..9999\nc = 1..9999", "combinations"},
        {"$eps = 1\nk = $esp", "s.ini:2: unknown parameter '$esp'; did you mean '$eps'?"},
        {"$eps = 1\nk = eps", "s.ini:1: nothing uses the parameter $eps"},
        {"$a = $b\n$b = $a\nk = $a", "depends on itself"},
        {"$a = 1\n$a = 2\nk = $a", "s.ini:2: $a is set at"},
        {"k = ${a", "must start $name"},
    };
    for (int i = 0; i < COUNT_OF(cases); i++) {
        Text runs;
        assert_fails(expand_bytes(pool, cases[i][0], strlen(cases[i][0]), &runs, error),
                     CAIRN_ERROR_INPUT, cases[i][1]);
    }
}

TEST(amounts_have_units) {
    double amount = 0;
    assert_ok(value_to_seconds("1.5 m", &amount, error));
    assert_close(amount, 90, 1e-15);
    assert_ok(value_to_bytes("4g", &amount, error));
    assert_close(amount, 4e9, 1e-15);
    assert_fails(value_to_bytes("4", &amount, error), CAIRN_ERROR_INPUT, "with a unit");
    assert_fails(value_to_seconds("-1", &amount, error), CAIRN_ERROR_INPUT, "not a time");
}

TEST(the_checksum_is_fnv_1a) {
    uint64_t sum = CHECKSUM_START;
    assert_ok(checksum_file(temporary_file(pool, "f", "foobar", 6), &sum, error));
    assert_string_equal(checksum_format(sum).digits, "85944171f73967e8");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(lists_form_a_grid),
        cmocka_unit_test(ranges_include_their_ends),
        cmocka_unit_test(sections_replace_and_remove_defaults),
        cmocka_unit_test(parameters_vary_only_where_they_are_used),
        cmocka_unit_test(comments_quotes_and_continuations),
        cmocka_unit_test(long_lines_and_names_stay_whole),
        cmocka_unit_test(encodings_and_line_endings_read_the_same),
        cmocka_unit_test(slips_are_named_with_their_line),
        cmocka_unit_test(amounts_have_units),
        cmocka_unit_test(the_checksum_is_fnv_1a),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
