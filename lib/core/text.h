/* Strings: building them, reading numbers whatever the locale, and suggesting the nearest name. */
#ifndef CAIRN_CORE_TEXT_H
#define CAIRN_CORE_TEXT_H

#include "core/pool.h"

/* A string that grows. Start from `Text text = {.pool = pool}`; `chars` is NULL until then. */
typedef struct {
    Pool *pool;
    char *chars;
    Offset length;
    Offset capacity;
} Text;

typedef struct {
    const char **items;
    int count;
} TextList;

/* Appends like printf, always with a decimal point. */
Status text_append(Text *text, Error *error, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Appends the shortest form of the value that reads back exactly. */
Status text_append_real(Text *text, double value, Error *error);

Status text_copy(Pool *pool, const char *source, size_t length, char **copy, Error *error);

/* Without the white space at either end. */
Status text_copy_trimmed(Pool *pool, const char *begin, const char *end, char **copy, Error *error);

/* The list borrows the item. */
Status text_list_add(Pool *pool, TextList *list, const char *item, Error *error);

/* Copies the trimmed pieces between the separators that stand outside any brackets. */
Status text_split(Pool *pool, const char *text, char separator, TextList *pieces, Error *error);

/* These accept only a text that is wholly one finite number. */
bool text_to_real(const char *text, double *value);
bool text_to_integer(const char *text, int64_t *value);

/* Fails with "unknown WHAT 'name'", the nearest known name if one is near, and a short list. */
Status text_fail_unknown(const char *what, const char *name, TextList known, Error *error);

#endif
