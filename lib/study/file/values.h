/* The syntax of a value in a study: quotes, lists, ranges and amounts. */
#ifndef CAIRN_STUDY_FILE_VALUES_H
#define CAIRN_STUDY_FILE_VALUES_H

#include "core/text.h"

enum { MOST_RUNS = 100000 };

Status copy_trimmed(Pool *pool, const char *begin, const char *end, const char **copy,
                    Error *error);

/* Lowers the ASCII letters, whatever the locale. */
Status name_to_lower(Pool *pool, const char *name, const char **lower, Error *error);

/* How many of the first characters can be the name of a parameter. */
size_t parameter_name_length(const char *text);

/* The length of a line up to its comment and the spaces before that. Its last physical line starts
 * at `joint`. */
size_t line_length_without_comment(const char *line, size_t joint);

/* Removes a pair of quotes that encloses the whole value. */
Status value_unquote(Pool *pool, const char *value, const char **plain, Error *error);

/* The items between bars, with their quotes. */
Status value_split(Pool *pool, const char *value, TextList *items, Error *error);

/* The items without their quotes, and with the members of each range in its place. */
Status value_expand(Pool *pool, const char *value, TextList *items, Error *error);

/* The pieces between any of the separators, without the empty ones. */
Status value_words(Pool *pool, const char *value, const char *separators, TextList *words,
                   Error *error);

/* Reads "A..B", with nothing else in the text. */
bool value_to_interval(const char *text, double *first, double *last);

/* Positive amounts, as "90", "5m" or "2h", and as "500M" or "4G". */
Status value_to_seconds(const char *text, double *seconds, Error *error);
Status value_to_bytes(const char *text, double *bytes, Error *error);

#endif
