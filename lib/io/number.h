/* Numbers as files spell them: in decimal, or as bytes. */
#ifndef CAIRN_IO_NUMBER_H
#define CAIRN_IO_NUMBER_H

#include "core/types.h"

enum { MAX_NUMBER_LENGTH = 400 };

#define HOST_IS_BIG_ENDIAN (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__)

static inline bool is_digit(char c) {
    return (unsigned)(c - '0') < 10;
}

/* Reads a finite decimal number, correctly rounded and in any locale; the exponent may start with
 * Fortran's D. Returns where the number ends, or NULL if there is none. */
const char *number_parse(const char *text, double *value);

typedef enum { NUMBER_SIGNED, NUMBER_UNSIGNED, NUMBER_REAL } NumberKind;

typedef struct {
    NumberKind kind;
    int bytes; /* 1, 2, 4 or 8 */
} NumberType;

int64_t number_decode_integer(const char *bytes, int width, bool big_endian);
double number_decode(const char *bytes, NumberType type, bool big_endian);

#endif
