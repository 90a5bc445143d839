#include "core/setting.h"
#include "core/suggestion.h"
#include "support/testing.h"

#include <math.h>

typedef struct {
    int count;
    double size;
    int shape;
    bool flag;
    const char *inner;
} Values;

static const Setting table[] = {
    {"count", SETTING_INTEGER, offsetof(Values, count), "auto", "", "N", 1, 9},
    {"size", SETTING_REAL, offsetof(Values, size), "0.1", "", "X", 0, INFINITY},
    {"shape", SETTING_CHOICE, offsetof(Values, shape), "round", "", "flat|round", 0, 0},
    {"flag", SETTING_FLAG, offsetof(Values, flag), "yes", "", "", 0, 0},
    {"inner", SETTING_TEXT, offsetof(Values, inner), "[a:b=1,c=[d,e]]", "", "", 0, 0},
    {0},
};
static const SettingGroup groups[] = {{table, 0}, {0}};

TEST(defaults_are_written_as_they_are_read) {
    Values values = {0};
    assert_ok(settings_reset(pool, groups, &values, error));
    assert_int_equal(values.count, SETTING_AUTO);
    assert_string_equal(values.inner, "a:b=1,c=[d,e]");
    for (const Setting *setting = table; setting->name != NULL; setting++) {
        Text text = {.pool = pool};
        assert_ok(setting_format(setting, (const char *)&values + setting->offset, &text, error));
        assert_string_equal(text.chars, setting->fallback);
    }
}

TEST(bad_values_name_their_cause) {
    const struct {
        int setting;
        const char *text;
        const char *cause;
    } cases[] = {
        {0, "1.5", "whole number"}, {0, "10", "the most is 9"}, {0, "-1", "the least is 1"},
        {1, "1,5", "not a number"}, {1, "nan", "not a number"}, {1, "auto", "not a number"},
        {1, "", "not a number"},    {3, "maybe", "yes nor no"}, {2, "ruond", "mean 'round'"},
    };
    for (int k = 0; k < COUNT_OF(cases); k++) {
        double field = 0;
        assert_fails(setting_parse(pool, &table[cases[k].setting], cases[k].text, &field, error),
                     CAIRN_ERROR_INPUT, cases[k].cause);
    }
    const Setting *setting = NULL;
    size_t offset = 0;
    assert_fails(settings_find(groups, "key", "cuont", &setting, &offset, error), CAIRN_ERROR_INPUT,
                 "unknown key 'cuont'; did you mean 'count'?");
}

TEST(splitting_respects_brackets) {
    TextList pieces;
    assert_ok(text_split(pool, " min(x,y) ,[1,2],", ',', &pieces, error));
    assert_int_equal(pieces.count, 3);
    assert_string_equal(pieces.items[0], "min(x,y)");
    assert_string_equal(pieces.items[1], "[1,2]");
    assert_string_equal(pieces.items[2], "");
}

TEST(a_name_is_suggested_only_if_it_is_near_or_another_program_s) {
    static const char *const known[] = {"gmg", "amg", "none", "lu", "boomeramg", "max-iterations"};
    static const char *const cases[][3] = {{"method", "hypre", "boomeramg"},
                                           {"method", "GAMG", "amg"},
                                           {"method", "boomer", "boomeramg"},
                                           {"method", "bomerang", "boomeramg"},
                                           {"method", "LU", "lu"},
                                           {"option", "ksp_max_it", "max-iterations"},
                                           {"method", "ilu", ""},
                                           {"method", "asm", ""},
                                           {"method", "bddc", ""},
                                           {"region", "hypre", ""},
                                           {"method", "", ""}};
    for (int i = 0; i < COUNT_OF(cases); i++) {
        const char *const name = suggest_name(cases[i][0], cases[i][1], known, COUNT_OF(known));
        assert_string_equal(name != NULL ? name : "", cases[i][2]);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_name_is_suggested_only_if_it_is_near_or_another_program_s),
        cmocka_unit_test(defaults_are_written_as_they_are_read),
        cmocka_unit_test(bad_values_name_their_cause),
        cmocka_unit_test(splitting_respects_brackets),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
