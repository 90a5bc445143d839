/* Numbers as files spell them: in decimal, or as bytes. */
#ifndef CAIRN_IO_NUMBER_H
#define CAIRN_IO_NUMBER_H

#include "core/types.h"

#include <string.h>

enum { MAX_NUMBER_LENGTH = 400 };

#define HOST_IS_BIG_ENDIAN (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__)

static inline bool is_digit(char c) {
    return (unsigned)(c - '0') < 10;
}

/* Loads eight bytes, and returns how many of them are digits before the first that is none. */
static inline int load_digits(const char *text, uint64_t *digits) {
    const uint64_t ones = 0x0101010101010101U;
    uint64_t bytes = 0;
    memcpy(&bytes, text, sizeof bytes);
    *digits = (HOST_IS_BIG_ENDIAN ? __builtin_bswap64(bytes) : bytes) ^ ('0' * ones);
    const uint64_t others = ((*digits + (0x80 - 10) * ones) | *digits) & (0x80 * ones);
    return others != 0 ? __builtin_ctzll(others) / 8 : 8;
}

/* The number that the first `length` of them spell, for a length from 1 to 8. */
static inline uint64_t digits_value(uint64_t digits, int length) {
    digits <<= 8 * (8 - length);
    digits = (digits * (1 + (10 << 8)) >> 8) & 0x00FF00FF00FF00FFU;
    digits = (digits * (1 + (100 << 16)) >> 16) & 0x0000FFFF0000FFFFU;
    return digits * (1 + ((uint64_t)10000 << 32)) >> 32;
}

/* Reads a finite decimal number, correctly rounded and in any locale; the exponent may start with
 * Fortran's D. Returns where the number ends, or NULL if there is none. Bytes before `end`
 * may be read ahead; the number itself may go beyond it. */
const char *number_parse(const char *text, const char *end, double *value);

typedef enum { NUMBER_SIGNED, NUMBER_UNSIGNED, NUMBER_REAL } NumberKind;

typedef struct {
    NumberKind kind;
    int bytes; /* 1, 2, 4 or 8 */
} NumberType;

int64_t number_decode_integer(const char *bytes, int width, bool big_endian);
double number_decode(const char *bytes, NumberType type, bool big_endian);

#endif
