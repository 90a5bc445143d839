/* Takes words and numbers from a loaded file, as text or binary, and says where a failure lies.
 * `what` names the expected item in messages, as in "a node tag". */
#ifndef CAIRN_IO_SCANNER_H
#define CAIRN_IO_SCANNER_H

#include "io/input_file.h"
#include "io/number.h"

/* A copy of a scanner is a bookmark. */
typedef struct {
    const InputFile *file;
    const char *cursor;
    const char *end;
    const char *item;     /* the start of the latest item, to which messages point */
    const char *comments; /* each of these starts a comment that runs to the end of its line */
    bool within_line;     /* a number must stand on the current line */
    bool has_binary;      /* messages give byte offsets instead of lines */

    bool binary; /* numbers are bytes, as the next three fields describe */
    bool big_endian;
    int integer_bytes;
    int real_bytes;
} Scanner;

/* A piece of the file, with no zero byte after it. */
typedef struct {
    const char *chars;
    int length;
} Word;

/* A word made safe for a message. */
typedef struct {
    char chars[48];
} Excerpt;

Excerpt word_excerpt(Word word);

/* Ignores the case of ASCII letters. */
bool word_is(Word word, const char *text);
bool word_starts_with(Word word, const char *prefix);
Word word_from(const char *text);

Scanner scan_start(const InputFile *file, const char *comments);

/* Puts the file and the place of the latest item in front of the stored message. */
Status scan_locate(const Scanner *scanner, Error *error);

#define SCAN_FAIL(scanner, ...)                                                                    \
    (error_set(error, CAIRN_ERROR_INPUT, __VA_ARGS__), scan_locate(scanner, error),                \
     CAIRN_ERROR_INPUT)

#define SCAN_REQUIRE(scanner, condition, ...)                                                      \
    do {                                                                                           \
        if (!(condition)) {                                                                        \
            return SCAN_FAIL(scanner, __VA_ARGS__);                                                \
        }                                                                                          \
    } while (0)

/* Fails with "expected WHAT", and with what stands at the latest item instead. */
Status scan_fail_expected(const Scanner *scanner, const char *what, Error *error);

/* Skip blanks and comments, and tell whether the file, or the line, ends there. */
bool scan_at_end(Scanner *scanner);
bool scan_at_line_end(Scanner *scanner);

/* Whether the next word starts as a number does. */
bool scan_at_number(Scanner *scanner);

/* Takes the rest of the line with its line break, and returns it trimmed. */
Word scan_line(Scanner *scanner);

/* Moves past the next line start that holds this word; stays put if there is none. */
bool scan_find_line(Scanner *scanner, const char *word);

/* Empty at the end of the file. */
Word scan_word(Scanner *scanner);

/* Takes the next word if it is this one. */
bool scan_accept(Scanner *scanner, const char *word);
Status scan_expect(Scanner *scanner, const char *word, Error *error);

/* Takes `count` items of `size` bytes. */
Status scan_bytes(Scanner *scanner, const char *what, int64_t count, int size, const char **bytes,
                  Error *error);

/* Takes `count` words, whatever they are. */
Status scan_skip_words(Scanner *scanner, const char *what, Offset count, Error *error);

/* Finite numbers only. */
Status scan_reals(Scanner *scanner, const char *what, Offset count, double *values, Error *error);

/* As text, a whole number may be spelt like a real one. */
Status scan_integer(Scanner *scanner, const char *what, int64_t *value, Error *error);
Status scan_integers(Scanner *scanner, const char *what, int count, int64_t *values, Error *error);

/* Four bytes in binary, whatever `integer_bytes` says. */
Status scan_int(Scanner *scanner, const char *what, int *value, Error *error);

/* The number of `items` that follow, which is refused if the rest of the file cannot hold them. */
Status scan_count(Scanner *scanner, const char *items, Index *count, Error *error);
Status scan_check_count(const Scanner *scanner, const char *items, int64_t count, Error *error);

#endif
