#include "study/file/values.h"

#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

enum { LONGEST_NUMBER = 64 };

static bool is_blank(char c) {
    return c == ' ' || c == '\t';
}

Status copy_trimmed(Pool *pool, const char *begin, const char *end, const char **copy,
                    Error *error) {
    while (begin < end && is_blank(*begin)) {
        begin++;
    }
    while (begin < end && is_blank(end[-1])) {
        end--;
    }
    char *chars = NULL;
    TRY(text_copy(pool, begin, (size_t)(end - begin), &chars, error));
    *copy = chars;
    return CAIRN_OK;
}

Status name_to_lower(Pool *pool, const char *name, const char **lower, Error *error) {
    char *chars = NULL;
    TRY(text_copy(pool, name, strlen(name), &chars, error));
    for (char *c = chars; *c != '\0'; c++) {
        *c = *c >= 'A' && *c <= 'Z' ? (char)(*c - 'A' + 'a') : *c;
    }
    *lower = chars;
    return CAIRN_OK;
}

size_t parameter_name_length(const char *text) {
    return strspn(text, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_");
}

/* Steps over the blanks before an item, and over the item if it is quoted. */
static const char *skip_quoted(const char *item) {
    const char *const start = item + strspn(item, " \t");
    const char *const closing = *start == '"' || *start == '\'' ? strchr(start + 1, *start) : NULL;
    return closing != NULL ? closing + 1 : item;
}

size_t line_length_without_comment(const char *line, size_t joint) {
    const char *const first_item = line + strcspn(line, "=:");
    /* A section's name is text as far as its last bracket. */
    const char *cursor = line[0] == '[' && strchr(line, ']') != NULL ? strchr(line, ']') : line;
    while (*cursor != '\0') {
        const bool may_start_comment =
            cursor == line + joint || (cursor > line && is_blank(cursor[-1]));
        if (may_start_comment && (*cursor == '#' || *cursor == ';')) {
            break;
        }
        cursor = cursor == first_item || *cursor == '|' ? skip_quoted(cursor + 1) : cursor + 1;
    }
    while (cursor > line + joint && is_blank(cursor[-1])) {
        cursor--;
    }
    return (size_t)(cursor - line);
}

Status value_unquote(Pool *pool, const char *value, const char **plain, Error *error) {
    const char *const end = skip_quoted(value);
    *plain = value;
    return end == value || *end != '\0' ? CAIRN_OK
                                        : copy_trimmed(pool, value + 1, end - 1, plain, error);
}

Status value_split(Pool *pool, const char *value, TextList *items, Error *error) {
    *items = (TextList){0};
    for (const char *begin = value;;) {
        const char *end = strchrnul(skip_quoted(begin), '|');
        while (end[0] == '|' && end[1] == '|') {
            end = strchrnul(end + 2, '|');
        }
        const char *item = NULL;
        TRY(copy_trimmed(pool, begin, end, &item, error));
        REQUIRE(item[0] != '\0', CAIRN_ERROR_INPUT, "the list has an empty item");
        TRY(text_list_add(pool, items, item, error));
        if (*end == '\0') {
            return CAIRN_OK;
        }
        begin = end + 1;
    }
}

Status value_words(Pool *pool, const char *value, const char *separators, TextList *words,
                   Error *error) {
    *words = (TextList){0};
    while (*(value += strspn(value, separators)) != '\0') {
        const char *const end = value + strcspn(value, separators);
        const char *word = NULL;
        TRY(copy_trimmed(pool, value, end, &word, error));
        TRY(text_list_add(pool, words, word, error));
        value = end;
    }
    return CAIRN_OK;
}

static bool span_to_real(const char *begin, const char *end, double *value) {
    while (begin < end && is_blank(end[-1])) {
        end--;
    }
    char number[LONGEST_NUMBER];
    snprintf(number, sizeof number, "%.*s", (int)(end - begin), begin);
    return end - begin < LONGEST_NUMBER && text_to_real(number, value);
}

bool value_to_interval(const char *text, double *first, double *last) {
    const char *const dots = strstr(text, "..");
    return dots != NULL && dots[2] != '.' && span_to_real(text, dots, first) &&
           text_to_real(dots + 2, last);
}

typedef struct {
    double first;
    double last;
    double step;
    bool is_geometric;
} Range;

static Status read_range(const char *item, Range *range, Error *error) {
    SCRATCH_POOL(scratch);
    const char *const by = strcasestr(item, " by ");
    const char *const times = strcasestr(item, " times ");
    const char *const word = by != NULL ? by : times;
    const char *ends = NULL;
    TRY(copy_trimmed(&scratch, item, word != NULL ? word : strchr(item, '\0'), &ends, error));
    *range = (Range){.step = 1, .is_geometric = by == NULL && times != NULL};
    REQUIRE(value_to_interval(ends, &range->first, &range->last) &&
                (word == NULL || text_to_real(strchr(word + 1, ' '), &range->step)),
            CAIRN_ERROR_INPUT, "'%s' is not a range such as 1..4, 5..20 by 2.5 or 1..1e8 times 100",
            item);
    REQUIRE(word != NULL ||
                (range->first == rint(range->first) && range->last == rint(range->last)),
            CAIRN_ERROR_INPUT, "the range '%s' needs a step: add 'by X' or 'times X'", item);
    return CAIRN_OK;
}

static Status add_range(Pool *pool, const char *item, TextList *items, Error *error) {
    Range range;
    TRY(read_range(item, &range, error));
    const double steps = range.is_geometric ? log(range.last / range.first) / log(range.step)
                                            : (range.last - range.first) / range.step;
    REQUIRE(isfinite(steps) && steps >= 0 && (!range.is_geometric || range.step > 0),
            CAIRN_ERROR_INPUT, "the steps of '%s' do not lead from its start to its end", item);
    REQUIRE(steps + items->count < MOST_RUNS, CAIRN_ERROR_INPUT,
            "'%s' makes a list of more than %d values", item, MOST_RUNS);
    /* The slack and the 13 digits hide the rounding of steps such as 0.1. */
    for (int i = 0; i <= steps + 1e-9; i++) {
        double value =
            range.is_geometric ? range.first * pow(range.step, i) : range.first + i * range.step;
        value = !range.is_geometric && i > 0 && fabs(value) < 1e-9 * fabs(range.step) ? 0 : value;
        Text member = {.pool = pool};
        TRY(text_append(&member, error, "%.13g", value));
        TRY(text_list_add(pool, items, member.chars, error));
    }
    return CAIRN_OK;
}

Status value_expand(Pool *pool, const char *value, TextList *items, Error *error) {
    TextList written;
    TRY(value_split(pool, value, &written, error));
    *items = (TextList){0};
    for (int i = 0; i < written.count; i++) {
        const char *item = NULL;
        TRY(value_unquote(pool, written.items[i], &item, error));
        const char *const dots = strstr(item, "..");
        double first = 0;
        if (dots != NULL && span_to_real(item, dots, &first)) {
            TRY(add_range(pool, item, items, error));
            continue;
        }
        REQUIRE(item[0] != '\0', CAIRN_ERROR_INPUT, "the list has an empty item");
        TRY(text_list_add(pool, items, item, error));
    }
    return CAIRN_OK;
}

typedef struct {
    const char *suffix;
    double size;
} Unit;

static bool read_amount(const char *text, const Unit *units, double *amount) {
    const char *const end = strchr(text, '\0');
    for (const Unit *unit = units; unit->suffix != NULL; unit++) {
        const char *const suffix = end - MIN(strlen(unit->suffix), strlen(text));
        if (strcasecmp(suffix, unit->suffix) == 0 && span_to_real(text, suffix, amount)) {
            *amount *= unit->size;
            return *amount > 0 && *amount < 1e18;
        }
    }
    return false;
}

Status value_to_seconds(const char *text, double *seconds, Error *error) {
    static const Unit units[] = {{"", 1},     {"ms", 1e-3}, {"s", 1}, {"m", 60},
                                 {"min", 60}, {"h", 3600},  {0}};
    REQUIRE(read_amount(text, units, seconds), CAIRN_ERROR_INPUT,
            "'%s' is not a time such as 90, 90s, 5m or 2h", text);
    return CAIRN_OK;
}

Status value_to_bytes(const char *text, double *bytes, Error *error) {
    static const Unit units[] = {{"k", 1e3},  {"kB", 1e3}, {"M", 1e6},   {"MB", 1e6}, {"G", 1e9},
                                 {"GB", 1e9}, {"T", 1e12}, {"TB", 1e12}, {0}};
    REQUIRE(read_amount(text, units, bytes), CAIRN_ERROR_INPUT,
            "'%s' is not a size with a unit, such as 500M or 4G", text);
    return CAIRN_OK;
}
