#include "core/setting.h"

#include <limits.h>
#include <string.h>
#include <strings.h>

static bool may_be_auto(const Setting *setting) {
    return setting->fallback != NULL && strcmp(setting->fallback, "auto") == 0;
}

static Status check_range(const Setting *setting, double value, const char *text, Error *error) {
    if (setting->minimum < setting->maximum) {
        REQUIRE(value >= setting->minimum, CAIRN_ERROR_INPUT, "%s is too small: the least is %.10g",
                text, setting->minimum);
        REQUIRE(value <= setting->maximum, CAIRN_ERROR_INPUT, "%s is too large: the most is %.10g",
                text, setting->maximum);
    }
    return CAIRN_OK;
}

static Status parse_number(const Setting *setting, const char *text, void *field, Error *error) {
    double value = SETTING_AUTO;
    if (!may_be_auto(setting) || strcasecmp(text, "auto") != 0) {
        REQUIRE(text_to_real(text, &value), CAIRN_ERROR_INPUT, "'%s' is not a number", text);
        TRY(check_range(setting, value, text, error));
    }
    if (setting->kind == SETTING_REAL) {
        *(double *)field = value;
        return CAIRN_OK;
    }
    REQUIRE(value >= INT_MIN && value <= INT_MAX, CAIRN_ERROR_INPUT, "%s is out of range", text);
    REQUIRE(value == (int)value, CAIRN_ERROR_INPUT, "'%s' is not a whole number", text);
    *(int *)field = (int)value;
    return CAIRN_OK;
}

static Status parse_choice(const Setting *setting, const char *text, int *choice, Error *error) {
    SCRATCH_POOL(scratch);
    TextList words;
    TRY(text_split(&scratch, setting->values, '|', &words, error));
    for (int i = 0; i < words.count; i++) {
        if (strcasecmp(text, words.items[i]) == 0) {
            *choice = i;
            return CAIRN_OK;
        }
    }
    if (may_be_auto(setting) && strcasecmp(text, "auto") == 0) {
        *choice = SETTING_AUTO;
        return CAIRN_OK;
    }
    return text_fail_unknown("value", text, words, error);
}

static Status parse_flag(const char *text, bool *flag, Error *error) {
    static const char *const words[] = {"no", "yes", "false", "true", "off", "on", "0", "1"};
    for (int i = 0; i < COUNT_OF(words); i++) {
        if (strcasecmp(text, words[i]) == 0) {
            *flag = i % 2 == 1;
            return CAIRN_OK;
        }
    }
    return FAIL(CAIRN_ERROR_INPUT, "'%s' is neither yes nor no", text);
}

static Status parse_text(Pool *pool, const Setting *setting, const char *text, void *field,
                         Error *error) {
    const size_t length = strlen(text);
    const bool bracketed =
        setting->kind == SETTING_TEXT && length >= 2 && text[0] == '[' && text[length - 1] == ']';
    char *copy = NULL;
    TRY(text_copy(pool, text + bracketed, length - (bracketed ? 2 : 0), &copy, error));
    if (setting->kind == SETTING_LIST) {
        return text_list_add(pool, field, copy, error);
    }
    *(const char **)field = copy;
    return CAIRN_OK;
}

Status setting_parse(Pool *pool, const Setting *setting, const char *text, void *field,
                     Error *error) {
    switch (setting->kind) {
    case SETTING_INTEGER:
    case SETTING_REAL:
        return parse_number(setting, text, field, error);
    case SETTING_CHOICE:
        return parse_choice(setting, text, field, error);
    case SETTING_FLAG:
        return parse_flag(text, field, error);
    default:
        return parse_text(pool, setting, text, field, error);
    }
}

static Status format_choice(const Setting *setting, int choice, Text *text, Error *error) {
    const char *word = choice == SETTING_AUTO ? "auto" : setting->values;
    for (int i = 0; i < choice; i++) {
        word = strchr(word, '|') + 1;
    }
    return text_append(text, error, "%.*s", (int)strcspn(word, "|"), word);
}

Status setting_format(const Setting *setting, const void *field, Text *text, Error *error) {
    if (setting->kind == SETTING_CHOICE) {
        return format_choice(setting, *(const int *)field, text, error);
    }
    if (setting->kind == SETTING_FLAG) {
        return text_append(text, error, "%s", *(const bool *)field ? "yes" : "no");
    }
    if (setting->kind == SETTING_TEXT) {
        const char *const value = *(const char *const *)field;
        if (value != NULL && strchr(value, ',') != NULL) {
            return text_append(text, error, "[%s]", value);
        }
        return text_append(text, error, "%s", value != NULL ? value : "");
    }
    const double value =
        setting->kind == SETTING_REAL ? *(const double *)field : *(const int *)field;
    if (may_be_auto(setting) && value == SETTING_AUTO) {
        return text_append(text, error, "auto");
    }
    return text_append_real(text, value, error);
}

Status settings_reset(Pool *pool, const SettingGroup *groups, void *values, Error *error) {
    for (const SettingGroup *group = groups; group->table != NULL; group++) {
        for (const Setting *setting = group->table; setting->name != NULL; setting++) {
            if (setting->fallback != NULL) {
                void *const field = (char *)values + group->offset + setting->offset;
                TRY(setting_parse(pool, setting, setting->fallback, field, error));
            }
        }
    }
    return CAIRN_OK;
}

Status settings_find(const SettingGroup *groups, const char *what, const char *name,
                     const Setting **setting, size_t *offset, Error *error) {
    SCRATCH_POOL(scratch);
    TextList known = {0};
    for (const SettingGroup *group = groups; group->table != NULL; group++) {
        for (const Setting *candidate = group->table; candidate->name != NULL; candidate++) {
            if (strcmp(candidate->name, name) == 0) {
                *setting = candidate;
                *offset = group->offset + candidate->offset;
                return CAIRN_OK;
            }
            TRY(text_list_add(&scratch, &known, candidate->name, error));
        }
    }
    return text_fail_unknown(what, name, known, error);
}
