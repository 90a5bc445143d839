#include "core/text.h"

#include "core/c_locale.h"
#include "core/suggestion.h"

#include <ctype.h>
#include <errno.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

Status text_append(Text *text, Error *error, const char *format, ...) {
    USE_C_LOCALE();
    for (;;) {
        const size_t room = (size_t)(text->capacity - text->length);
        va_list arguments;
        va_start(arguments, format);
        const int length =
            vsnprintf(room > 0 ? text->chars + text->length : NULL, room, format, arguments);
        va_end(arguments);
        REQUIRE(length >= 0, CAIRN_ERROR_FAILED, "a text is too long to format");
        if ((size_t)length < room) {
            text->length += length;
            return CAIRN_OK;
        }
        RESERVE(text->pool, text->chars, text->capacity, text->length + length + 1);
    }
}

Status text_append_real(Text *text, double value, Error *error) {
    const Offset start = text->length;
    for (int digits = 15;; digits++) {
        text->length = start;
        TRY(text_append(text, error, "%.*g", digits, value));
        double read_back = 0;
        if (digits == 17 || (text_to_real(text->chars + start, &read_back) && read_back == value)) {
            return CAIRN_OK;
        }
    }
}

Status text_copy(Pool *pool, const char *source, size_t length, char **copy, Error *error) {
    ALLOCATE(pool, *copy, length + 1);
    memcpy(*copy, source, length);
    (*copy)[length] = '\0';
    return CAIRN_OK;
}

Status text_list_add(Pool *pool, TextList *list, const char *item, Error *error) {
    /* The capacity is implied: the array doubles when the count is a power of two. */
    if ((list->count & (list->count - 1)) == 0) {
        RESIZE(pool, list->items, MAX(1, 2 * list->count));
    }
    list->items[list->count++] = item;
    return CAIRN_OK;
}

Status text_copy_trimmed(Pool *pool, const char *begin, const char *end, char **copy,
                         Error *error) {
    while (begin < end && isspace((unsigned char)*begin)) {
        begin++;
    }
    while (begin < end && isspace((unsigned char)end[-1])) {
        end--;
    }
    return text_copy(pool, begin, (size_t)(end - begin), copy, error);
}

static Status add_trimmed(Pool *pool, TextList *list, const char *begin, const char *end,
                          Error *error) {
    char *piece = NULL;
    TRY(text_copy_trimmed(pool, begin, end, &piece, error));
    return text_list_add(pool, list, piece, error);
}

Status text_split(Pool *pool, const char *text, char separator, TextList *pieces, Error *error) {
    *pieces = (TextList){0};
    int depth = 0;
    const char *begin = text;
    const char *cursor = text;
    for (; *cursor != '\0'; cursor++) {
        depth += (*cursor == '(' || *cursor == '[') - (*cursor == ')' || *cursor == ']');
        if (*cursor == separator && depth <= 0) {
            TRY(add_trimmed(pool, pieces, begin, cursor, error));
            begin = cursor + 1;
        }
    }
    return add_trimmed(pool, pieces, begin, cursor, error);
}

bool text_to_real(const char *text, double *value) {
    char *end = NULL;
    USE_C_LOCALE();
    *value = strtod(text, &end);
    return end != text && *end == '\0' && isfinite(*value);
}

bool text_to_integer(const char *text, int64_t *value) {
    char *end = NULL;
    errno = 0;
    *value = strtoll(text, &end, 10);
    return end != text && *end == '\0' && errno == 0;
}

enum { LONGEST_LISTING = 24 };

Status text_fail_unknown(const char *what, const char *name, TextList known, Error *error) {
    SCRATCH_POOL(scratch);
    Text message = {.pool = &scratch};
    TRY(text_append(&message, error, "unknown %s '%.200s'", what, name));
    const char *const nearest = suggest_name(what, name, known.items, known.count);
    if (nearest != NULL) {
        TRY(text_append(&message, error, "; did you mean '%s'?", nearest));
    }
    for (int i = 0; i < known.count && known.count <= LONGEST_LISTING; i++) {
        TRY(text_append(&message, error, "%s%s%s", i == 0 ? " (known: " : ", ", known.items[i],
                        i + 1 == known.count ? ")" : ""));
    }
    return FAIL(CAIRN_ERROR_INPUT, "%s", message.chars);
}
