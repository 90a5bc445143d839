#include "study/published/criteria.h"

#include "study/file/values.h"

#include <math.h>
#include <string.h>
#include <strings.h>

static Status find_name(const char *what, const char *name, TextList known, int *index,
                        Error *error) {
    for (*index = 0; *index < known.count; (*index)++) {
        if (strcasecmp(known.items[*index], name) == 0) {
            return CAIRN_OK;
        }
    }
    return text_fail_unknown(what, name, known, error);
}

static Status read_comparison(Pool *pool, const char *begin, const char *end, TextList keys,
                              Comparison *comparison, Error *error) {
    static const char *relations[] = {"=", "!=", "<", "<=", ">", ">="};
    const char *const relation = MIN(end, begin + strcspn(begin, "=!<>"));
    const char *const value = MIN(end, relation + strspn(relation, "=!<>"));
    TRY(copy_trimmed(pool, begin, relation, &comparison->key, error));
    TRY(copy_trimmed(pool, relation, value, &comparison->relation, error));
    TRY(copy_trimmed(pool, value, end, &comparison->value, error));
    REQUIRE(comparison->value[0] != '\0', CAIRN_ERROR_INPUT,
            "'%.*s' is not a comparison such as refine <= 3", (int)(end - begin), begin);
    int index = 0;
    TRY(find_name("relation", comparison->relation, (TextList){relations, COUNT_OF(relations)},
                  &index, error));
    double number = 0;
    REQUIRE(strpbrk(comparison->relation, "<>") == NULL || text_to_real(comparison->value, &number),
            CAIRN_ERROR_INPUT, "'%s' is not a number", comparison->value);
    TRY(find_name("key in a condition", comparison->key, keys, &index, error));
    comparison->key = keys.items[index];
    return CAIRN_OK;
}

Status condition_read(Pool *pool, const char *text, TextList keys, Condition *condition,
                      Error *error) {
    static const char joint[] = " and ";
    *condition = (Condition){0};
    for (const char *next = text; next != NULL; text = next != NULL ? next + strlen(joint) : NULL) {
        next = strcasestr(text, joint);
        RESIZE(pool, condition->comparisons, condition->count + 1);
        TRY(read_comparison(pool, text, next != NULL ? next : strchr(text, '\0'), keys,
                            &condition->comparisons[condition->count++], error));
    }
    return CAIRN_OK;
}

static bool comparison_holds(const Comparison *comparison, const char *value) {
    const char *const relation = comparison->relation;
    double left = 0;
    double right = 0;
    const bool are_numbers = text_to_real(value, &left) && text_to_real(comparison->value, &right);
    if (are_numbers ? left == right : strcasecmp(value, comparison->value) == 0) {
        return relation[0] != '!' && strchr(relation, '=') != NULL;
    }
    return relation[0] == '!' || (are_numbers && relation[0] == (left < right ? '<' : '>'));
}

bool condition_holds(const Condition *condition, const GridPoint *point, const char *published) {
    for (int i = 0; i < condition->count; i++) {
        const Comparison *const comparison = &condition->comparisons[i];
        const Choice *const choice = point_find(point, comparison->key);
        const char *const value = strcmp(comparison->key, "published") == 0 ? published
                                  : choice != NULL                          ? choice->line.value
                                                                            : NULL;
        if (value == NULL || !comparison_holds(comparison, value)) {
            return false;
        }
    }
    return true;
}

/* Reads "QUANTITY WORD... [if CONDITION]"; the words include the quantity. */
static Status read_criterion(Pool *pool, const char *text, const Vocabulary *vocabulary,
                             TextList *words, int *quantity, Condition *condition, Error *error) {
    const char *const clause = strcasestr(text, " if ");
    if (clause != NULL) {
        TRY(condition_read(pool, clause + strlen(" if "), vocabulary->keys, condition, error));
        TRY(copy_trimmed(pool, text, clause, &text, error));
    }
    TRY(value_words(pool, text, " \t", words, error));
    REQUIRE(words->count >= 2, CAIRN_ERROR_INPUT, "'%s' needs a quantity and what is asked of it",
            text);
    return find_name("quantity of the cell", words->items[0], vocabulary->quantities, quantity,
                     error);
}

static void widen(Margin *margin, double distance, bool is_percentage) {
    double *const part = is_percentage ? &margin->relative : &margin->absolute;
    *part = fmax(*part, is_percentage ? distance / 100 : distance);
}

/* Reads the words from `first` on. */
static Status read_bounds(Pool *pool, TextList words, int first, Bounds *bounds, Error *error) {
    *bounds = (Bounds){.below = {NAN, NAN}, .above = {NAN, NAN}};
    for (int i = first; i < words.count; i++) {
        const char *const word = words.items[i];
        const char *const last = strchr(word, '\0') - 1;
        const char *number = NULL;
        double distance = 0;
        TRY(copy_trimmed(pool, word, last + (*last != '%'), &number, error));
        REQUIRE(text_to_real(number, &distance), CAIRN_ERROR_INPUT,
                "'%s' is not a bound such as 2, +2, 10%% or -20%%", word);
        if (word[0] != '+') {
            widen(&bounds->below, fabs(distance), *last == '%');
        }
        if (word[0] != '-') {
            widen(&bounds->above, distance, *last == '%');
        }
    }
    return CAIRN_OK;
}

Status tolerance_read(Pool *pool, const char *text, const Vocabulary *vocabulary,
                      Tolerance *tolerance, Error *error) {
    *tolerance = (Tolerance){0};
    TextList words;
    TRY(read_criterion(pool, text, vocabulary, &words, &tolerance->quantity, &tolerance->condition,
                       error));
    const bool is_none = words.count == 2 && strcasecmp(words.items[1], "none") == 0;
    return read_bounds(pool, words, is_none ? 2 : 1, &tolerance->bounds, error);
}

static double margin_width(Margin margin, double published) {
    const double width = fmax(margin.absolute, margin.relative * fabs(published));
    return isnan(width) ? INFINITY : width;
}

void bounds_interval(const Bounds *bounds, double published, double *low, double *high) {
    *low = published - margin_width(bounds->below, published);
    *high = published + margin_width(bounds->above, published);
}

Status trend_read(Pool *pool, const char *text, const Vocabulary *vocabulary, Trend *trend,
                  Error *error) {
    *trend = (Trend){.low = 0, .high = INFINITY};
    TextList words;
    TRY(read_criterion(pool, text, vocabulary, &words, &trend->quantity, &trend->condition, error));
    const char *const shape = words.count > 2 ? words.items[2] : "";
    trend->is_down = strcasecmp(words.items[1], "down") == 0;
    trend->is_stepwise = value_to_interval(shape, &trend->low, &trend->high);
    const bool rises = strcasecmp(shape, "rises") == 0;
    const bool falls = strcasecmp(shape, "falls") == 0;
    REQUIRE((trend->is_down || strcasecmp(words.items[1], "across") == 0) &&
                (rises || falls || (trend->is_stepwise && words.count == 3)),
            CAIRN_ERROR_INPUT,
            "'%s' is not a quantity, 'across' or 'down', and 'rises', 'falls' or LOW..HIGH", text);
    TRY(read_bounds(pool, words, 3, &trend->bounds, error));
    trend->low = rises ? 1 : trend->low;
    trend->high = falls ? 1 : trend->high;
    Text summary = {.pool = pool};
    TRY(text_append(&summary, error, "%s %s %s", words.items[0], words.items[1], shape));
    trend->text = summary.chars;
    return CAIRN_OK;
}
