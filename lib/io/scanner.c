#include "io/scanner.h"

#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

enum { MAX_WORD_LENGTH = 1 << 20, DOS_END_OF_FILE = 0x1A };

static bool is_line_break(char c) {
    return c == '\n' || c == '\r';
}

static bool is_blank(char c) {
    return c == ' ' || (c >= '\t' && c <= '\r') || c == DOS_END_OF_FILE;
}

/* Text copied from a web page has no-break spaces. */
static bool is_no_break_space(const char *cursor) {
    return cursor[0] == '\xC2' && cursor[1] == '\xA0';
}

static bool starts_comment(const Scanner *scanner, char c) {
    return !is_digit(c) && c != '\0' && strchr(scanner->comments, c) != NULL;
}

static bool ends_word(const Scanner *scanner, const char *cursor) {
    return is_blank(*cursor) || cursor >= scanner->end || starts_comment(scanner, *cursor) ||
           is_no_break_space(cursor);
}

static char lower_case(char c) {
    return (char)(c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c);
}

Word word_from(const char *text) {
    return (Word){text, (int)strnlen(text, MAX_WORD_LENGTH)};
}

bool word_starts_with(Word word, const char *prefix) {
    for (int i = 0; prefix[i] != '\0'; i++) {
        if (i == word.length || lower_case(word.chars[i]) != lower_case(prefix[i])) {
            return false;
        }
    }
    return true;
}

bool word_is(Word word, const char *text) {
    return word_starts_with(word, text) && strlen(text) == (size_t)word.length;
}

Excerpt word_excerpt(Word word) {
    Excerpt excerpt = {""};
    const int room = (int)sizeof excerpt.chars - 4;
    for (int i = 0; i < MIN(word.length, room); i++) {
        excerpt.chars[i] = word.chars[i] >= ' ' && word.chars[i] <= '~' ? word.chars[i] : '?';
    }
    if (word.length > room) {
        memset(excerpt.chars + room, '.', 3);
    }
    return excerpt;
}

Scanner scan_start(const InputFile *file, const char *comments) {
    return (Scanner){.file = file,
                     .cursor = file->bytes,
                     .end = file->bytes + file->size,
                     .item = file->bytes,
                     .comments = comments,
                     .integer_bytes = 4,
                     .real_bytes = 8};
}

Status scan_locate(const Scanner *scanner, Error *error) {
    const InputFile *const file = scanner->file;
    if (scanner->has_binary) {
        return error_prefix(error, "%s: byte %td", file->path, scanner->item - file->bytes);
    }
    long long line = 1;
    for (const char *c = file->bytes; c < MIN(scanner->item, file->bytes + file->size - 1); c++) {
        line += *c == '\n' || (*c == '\r' && c[1] != '\n');
    }
    return error_prefix(error, "%s:%lld", file->path, line);
}

static inline void skip_blanks(Scanner *scanner, bool within_line) {
    const char *cursor = scanner->cursor;
    while (cursor < scanner->end && !is_digit(*cursor)) {
        if (is_blank(*cursor) && !(within_line && is_line_break(*cursor))) {
            cursor++;
        } else if (is_no_break_space(cursor)) {
            cursor += 2;
        } else if (starts_comment(scanner, *cursor)) {
            while (cursor < scanner->end && !is_line_break(*cursor)) {
                cursor++;
            }
        } else {
            break;
        }
    }
    scanner->cursor = scanner->item = cursor;
}

static Word word_at(const Scanner *scanner, const char *start) {
    int length = 0;
    while (length < MAX_WORD_LENGTH && !ends_word(scanner, start + length)) {
        length++;
    }
    return (Word){start, length};
}

Status scan_fail_expected(const Scanner *scanner, const char *what, Error *error) {
    const Word found = word_at(scanner, scanner->item);
    SCAN_REQUIRE(scanner, scanner->item < scanner->file->bytes + scanner->file->size,
                 "expected %s, but the file ends: it is cut off", what);
    SCAN_REQUIRE(scanner, found.length > 0, "expected %s, but the %s ends", what,
                 scanner->item < scanner->end ? "line" : "data");
    const bool has_comma = memchr(found.chars, ',', found.length) != NULL;
    return SCAN_FAIL(scanner, "expected %s, but found '%s'%s", what, word_excerpt(found).chars,
                     has_comma ? " (numbers take a decimal point, and blanks between them)" : "");
}

bool scan_at_end(Scanner *scanner) {
    skip_blanks(scanner, false);
    return scanner->cursor >= scanner->end;
}

bool scan_at_line_end(Scanner *scanner) {
    skip_blanks(scanner, true);
    return scanner->cursor >= scanner->end || is_line_break(*scanner->cursor);
}

bool scan_at_number(Scanner *scanner) {
    skip_blanks(scanner, false);
    const char c = *scanner->cursor;
    return is_digit(c) || c == '-' || c == '+' || c == '.';
}

Word scan_line(Scanner *scanner) {
    const char *first = scanner->cursor;
    const char *last = first;
    while (last < scanner->end && !is_line_break(*last)) {
        last++;
    }
    scanner->item = first;
    scanner->cursor = last + (last < scanner->end) + (last[0] == '\r' && last[1] == '\n');
    while (first < last && is_blank(*first)) {
        first++;
    }
    while (first < last && is_blank(last[-1])) {
        last--;
    }
    return (Word){first, (int)MIN(last - first, MAX_WORD_LENGTH)};
}

bool scan_find_line(Scanner *scanner, const char *word) {
    for (Scanner ahead = *scanner; !scan_at_end(&ahead); scan_line(&ahead)) {
        if (scan_accept(&ahead, word)) {
            *scanner = ahead;
            return true;
        }
    }
    return false;
}

Word scan_word(Scanner *scanner) {
    skip_blanks(scanner, false);
    const Word word = word_at(scanner, scanner->cursor);
    scanner->cursor += word.length;
    return word;
}

bool scan_accept(Scanner *scanner, const char *word) {
    const bool matches = word_is(scan_word(scanner), word);
    scanner->cursor = matches ? scanner->cursor : scanner->item;
    return matches;
}

Status scan_expect(Scanner *scanner, const char *word, Error *error) {
    return scan_accept(scanner, word) ? CAIRN_OK : scan_fail_expected(scanner, word, error);
}

Status scan_bytes(Scanner *scanner, const char *what, int64_t count, int size, const char **bytes,
                  Error *error) {
    const Offset left = scanner->end - scanner->cursor;
    *bytes = scanner->item = scanner->cursor;
    SCAN_REQUIRE(scanner, count >= 0 && count <= left && count * size <= left,
                 "expected %s, but the file ends: it is cut off", what);
    scanner->cursor += count * size;
    return CAIRN_OK;
}

Status scan_skip_words(Scanner *scanner, const char *what, Offset count, Error *error) {
    for (Offset i = 0; i < count; i++) {
        if (scan_word(scanner).length == 0) {
            return scan_fail_expected(scanner, what, error);
        }
    }
    return CAIRN_OK;
}

static Status scan_real(Scanner *scanner, const char *what, double *value, Error *error) {
    if (scanner->binary) {
        const NumberType type = {NUMBER_REAL, scanner->real_bytes};
        const char *bytes = NULL;
        TRY(scan_bytes(scanner, what, 1, type.bytes, &bytes, error));
        *value = number_decode(bytes, type, scanner->big_endian);
        SCAN_REQUIRE(scanner, isfinite(*value), "%s is not a finite number", what);
        return CAIRN_OK;
    }
    skip_blanks(scanner, scanner->within_line);
    const char *const after = number_parse(scanner->cursor, scanner->end, value);
    if (after == NULL || !ends_word(scanner, after)) {
        return scan_fail_expected(scanner, what, error);
    }
    scanner->cursor = after;
    return CAIRN_OK;
}

Status scan_reals(Scanner *scanner, const char *what, Offset count, double *values, Error *error) {
    for (Offset i = 0; i < count; i++) {
        TRY(scan_real(scanner, what, &values[i], error));
    }
    return CAIRN_OK;
}

static Status scan_binary_integer(Scanner *scanner, const char *what, int width, int64_t *value,
                                  Error *error) {
    const char *bytes = NULL;
    TRY(scan_bytes(scanner, what, 1, width, &bytes, error));
    *value = number_decode_integer(bytes, width, scanner->big_endian);
    return CAIRN_OK;
}

__attribute__((noinline)) static Status scan_any_integer(Scanner *scanner, const char *what,
                                                         int64_t *value, Error *error) {
    if (scanner->binary) {
        return scan_binary_integer(scanner, what, scanner->integer_bytes, value, error);
    }
    double real = 0;
    TRY(scan_real(scanner, what, &real, error));
    if (real != floor(real) || fabs(real) >= 0x1p53) {
        return scan_fail_expected(scanner, what, error);
    }
    *value = (int64_t)real;
    return CAIRN_OK;
}

/* Takes as many of `count` integers as have up to seven digits and plain blanks round them, which
 * is most of a mesh file, without a branch on their lengths. Returns how many. */
static inline int scan_short_integers(Scanner *scanner, int count, int64_t *values) {
    const char *next = scanner->cursor;
    const char *item = NULL;
    const char *after = NULL;
    const char *const end = scanner->end;
    const char line_break = scanner->within_line ? ' ' : '\n';
    int taken = 0;
    while (taken < count && end - next >= 8) {
        if (*next == ' ' || *next == line_break || (*next == '\r' && line_break == '\n')) {
            next++;
            continue;
        }
        uint64_t digits = 0;
        const int length = load_digits(next, &digits);
        if (length % 8 == 0 || (next[length] != ' ' && !is_blank(next[length]))) {
            break;
        }
        values[taken++] = (int64_t)digits_value(digits, length);
        item = next;
        after = next + length;
        if (line_break == ' ' && *after != ' ') {
            break;
        }
        next = after + 1;
    }
    if (taken > 0) {
        scanner->item = item;
        scanner->cursor = after;
    }
    return taken;
}

Status scan_integer(Scanner *scanner, const char *what, int64_t *value, Error *error) {
    return !scanner->binary && scan_short_integers(scanner, 1, value) == 1
               ? CAIRN_OK
               : scan_any_integer(scanner, what, value, error);
}

Status scan_integers(Scanner *scanner, const char *what, int count, int64_t *values, Error *error) {
    for (int i = 0; i < count; i++) {
        i += scanner->binary ? 0 : scan_short_integers(scanner, count - i, values + i);
        if (i < count) {
            TRY(scan_any_integer(scanner, what, &values[i], error));
        }
    }
    return CAIRN_OK;
}

Status scan_int(Scanner *scanner, const char *what, int *value, Error *error) {
    int64_t wide = 0;
    TRY(scanner->binary ? scan_binary_integer(scanner, what, 4, &wide, error)
                        : scan_integer(scanner, what, &wide, error));
    SCAN_REQUIRE(scanner, wide >= -INT_MAX && wide <= INT_MAX, "%lld is out of range for %s",
                 (long long)wide, what);
    *value = (int)wide;
    return CAIRN_OK;
}

Status scan_check_count(const Scanner *scanner, const char *items, int64_t count, Error *error) {
    const Offset left = scanner->end - scanner->cursor;
    SCAN_REQUIRE(scanner, count >= 0, "the number of %s is negative", items);
    SCAN_REQUIRE(scanner, count <= left / 2,
                 "%lld %s are declared, but only %lld bytes follow: the file is cut off or corrupt",
                 (long long)count, items, (long long)left);
    SCAN_REQUIRE(scanner, count < INDEX_MAX, "%lld %s are more than the limit of %d",
                 (long long)count, items, INDEX_MAX - 1);
    return CAIRN_OK;
}

Status scan_count(Scanner *scanner, const char *items, Index *count, Error *error) {
    int64_t wide = 0;
    Scanner retry = *scanner;
    if (scan_integer(scanner, items, &wide, error) != CAIRN_OK) {
        /* Counts are frequent, so the full name is spelt only for the message. */
        char what[80];
        snprintf(what, sizeof what, "the number of %s", items);
        return scan_integer(&retry, what, &wide, error);
    }
    TRY(scan_check_count(scanner, items, wide, error));
    *count = (Index)wide;
    return CAIRN_OK;
}
