#include "io/number.h"

#include "core/text.h"

#include <float.h>
#include <string.h>

enum { MAX_EXACT_DIGITS = 19, MAX_DOUBLE_POWER = 22, MAX_WIDE_POWER = 27, HUGE_EXPONENT = 100000 };

static const long double powers_of_ten[MAX_WIDE_POWER + 1] = {
    1e0L,  1e1L,  1e2L,  1e3L,  1e4L,  1e5L,  1e6L,  1e7L,  1e8L,  1e9L,
    1e10L, 1e11L, 1e12L, 1e13L, 1e14L, 1e15L, 1e16L, 1e17L, 1e18L, 1e19L,
    1e20L, 1e21L, 1e22L, 1e23L, 1e24L, 1e25L, 1e26L, 1e27L};

/* Clinger's fast path: with both factors exact, one operation rounds correctly. Done in a wider
 * type it rounds twice, which errs only if the first result lies halfway between two doubles. */
static bool scale_exactly(uint64_t digits, int64_t exponent, double *value) {
    const int64_t power = exponent < 0 ? -exponent : exponent;
    if (digits >> DBL_MANT_DIG == 0 && power <= MAX_DOUBLE_POWER && FLT_EVAL_METHOD == 0) {
        const double scale = (double)powers_of_ten[power];
        *value = exponent < 0 ? (double)digits / scale : (double)digits * scale;
        return true;
    }
    if (power > MAX_WIDE_POWER || (LDBL_MANT_DIG != 64 && LDBL_MANT_DIG != 113)) {
        return false;
    }
    const long double wide = exponent < 0 ? (long double)digits / powers_of_ten[power]
                                          : (long double)digits * powers_of_ten[power];
    *value = (double)wide;
    const long double mirrored = wide + (wide - *value);
    return wide == *value || mirrored != (double)mirrored;
}

static bool is_exponent_letter(char c) {
    return (c | 0x20) == 'e' || (c | 0x20) == 'd';
}

static bool parse_slowly(const char *text, const char *end, double *value) {
    char copy[MAX_NUMBER_LENGTH + 1];
    const ptrdiff_t length = end - text;
    if (length > MAX_NUMBER_LENGTH) {
        return false;
    }
    for (ptrdiff_t i = 0; i < length; i++) {
        copy[i] = is_exponent_letter(text[i]) ? 'e' : text[i];
    }
    copy[length] = '\0';
    return text_to_real(copy, value);
}

/* Appends a run of digits; `significant` counts those after the leading zeros. */
static const char *append_digits(const char *cursor, const char *end, uint64_t *digits,
                                 int64_t *significant) {
    while (*significant == 0 && *cursor == '0') {
        cursor++;
    }
    const char *const first = cursor;
    uint64_t sum = *digits;
    for (uint64_t eight = 0; end - cursor >= 8 && load_digits(cursor, &eight) == 8; cursor += 8) {
        sum = 100000000 * sum + digits_value(eight, 8);
    }
    for (; is_digit(*cursor); cursor++) {
        sum = 10 * sum + (uint64_t)(*cursor - '0');
    }
    *digits = sum;
    *significant += cursor - first;
    return cursor;
}

const char *number_parse(const char *text, const char *end, double *value) {
    const char *cursor = text + (*text == '-' || *text == '+');
    if (!is_digit(cursor[*cursor == '.'])) {
        return NULL;
    }
    uint64_t digits = 0;
    int64_t significant = 0;
    int64_t exponent = 0;
    cursor = append_digits(cursor, end, &digits, &significant);
    if (*cursor == '.') {
        const char *const fraction = cursor + 1;
        cursor = append_digits(fraction, end, &digits, &significant);
        exponent = fraction - cursor;
    }
    if (is_exponent_letter(*cursor)) {
        const bool negative = cursor[1] == '-';
        cursor += 1 + (negative || cursor[1] == '+');
        if (!is_digit(*cursor)) {
            return NULL;
        }
        int64_t written = 0;
        for (; is_digit(*cursor); cursor++) {
            written = MIN(10 * written + (*cursor - '0'), HUGE_EXPONENT);
        }
        exponent += negative ? -written : written;
    }
    if (significant <= MAX_EXACT_DIGITS && cursor - text <= MAX_NUMBER_LENGTH &&
        scale_exactly(digits, exponent, value)) {
        *value = *text == '-' ? -*value : *value;
        return cursor;
    }
    return parse_slowly(text, cursor, value) ? cursor : NULL;
}

/* The bytes as an unsigned number. */
static uint64_t decode_bits(const char *bytes, int width, bool big_endian) {
    uint64_t bits = 0;
    if (width == 8) {
        memcpy(&bits, bytes, sizeof bits);
        return big_endian == HOST_IS_BIG_ENDIAN ? bits : __builtin_bswap64(bits);
    }
    for (int i = 0; i < width; i++) {
        bits = bits << 8 | (unsigned char)bytes[big_endian ? i : width - 1 - i];
    }
    return bits;
}

int64_t number_decode_integer(const char *bytes, int width, bool big_endian) {
    const uint64_t sign = (uint64_t)1 << (8 * width - 1);
    return (int64_t)((decode_bits(bytes, width, big_endian) ^ sign) - sign);
}

double number_decode(const char *bytes, NumberType type, bool big_endian) {
    if (type.kind == NUMBER_SIGNED) {
        return (double)number_decode_integer(bytes, type.bytes, big_endian);
    }
    const uint64_t bits = decode_bits(bytes, type.bytes, big_endian);
    if (type.kind == NUMBER_UNSIGNED) {
        return (double)bits;
    }
    const union {
        uint32_t bits;
        float real;
    } narrow = {(uint32_t)bits};
    const union {
        uint64_t bits;
        double real;
    } wide = {bits};
    return type.bytes == 4 ? narrow.real : wide.real;
}
