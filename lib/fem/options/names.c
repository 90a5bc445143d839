#include "fem/options/names.h"

#include <string.h>

static const char *const names[] = {"kappa1", "kappa2", "phi"};

/* The length of the word, or other character, that starts the text. `name` is its place among the
 * names, or NO_INDEX. */
static int next_token(const char *text, int *name) {
    const size_t length =
        strspn(text, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_");
    *name = NO_INDEX;
    for (int k = 0; k < COUNT_OF(names); k++) {
        if (strlen(names[k]) == length && strncmp(text, names[k], length) == 0) {
            *name = k;
        }
    }
    return (int)MAX(length, 1);
}

bool names_occur(const char *text) {
    int name = NO_INDEX;
    while (*text != '\0' && name == NO_INDEX) {
        text += next_token(text, &name);
    }
    return name != NO_INDEX;
}

Status names_parse(Pool *pool, const ProblemData *data, const char *text, Expression *expression,
                   Error *error) {
    if (!names_occur(text)) {
        return expression_parse(pool, text, expression, error);
    }
    REQUIRE(data->level_set != NULL, CAIRN_ERROR_INPUT,
            "bad formula '%.200s': phi, kappa1 and kappa2 need --interface", text);
    SCRATCH_POOL(scratch);
    Text expanded = {.pool = &scratch};
    for (const char *rest = text; *rest != '\0';) {
        int name = NO_INDEX;
        const int length = next_token(rest, &name);
        if (name == NO_INDEX) {
            TRY(text_append(&expanded, error, "%.*s", length, rest));
        } else {
            const char *const meaning =
                name < 2 ? data->materials[name].kappa.text : data->level_set;
            REQUIRE(meaning != NULL, CAIRN_ERROR_INPUT,
                    "'%.200s' uses %s, but kappa comes from a file in that region", text,
                    names[name]);
            TRY(text_append(&expanded, error, "(%s)", meaning));
        }
        rest += length;
    }
    return expression_parse(pool, expanded.chars, expression, error);
}
