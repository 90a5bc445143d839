#include "io/vtk/vtu_data.h"

#include <string.h>
#include <zlib.h>

enum { BEST_DEFLATE_RATIO = 1032, PADDING = 64, NO_DIGIT = -1 };

/* A stream of bytes, stored raw or in base64. */
typedef struct {
    Scanner *scanner;
    const VtuLayout *layout;
    char spare[3]; /* decoded, but not yet taken */
    int spare_count;
    int spare_taken;
} Source;

static int base64_digit(char c) {
    /* For the characters from '+' to 'z'. */
    static const signed char digits[] = {
        62, -1, -1, -1, 63, 52, 53, 54, 55, 56, 57, 58, 59, 60, 61, -1, -1, -1, PADDING, -1,
        -1, -1, 0,  1,  2,  3,  4,  5,  6,  7,  8,  9,  10, 11, 12, 13, 14, 15, 16,      17,
        18, 19, 20, 21, 22, 23, 24, 25, -1, -1, -1, -1, -1, -1, 26, 27, 28, 29, 30,      31,
        32, 33, 34, 35, 36, 37, 38, 39, 40, 41, 42, 43, 44, 45, 46, 47, 48, 49, 50,      51};
    return c >= '+' && c <= 'z' ? digits[c - '+'] : NO_DIGIT;
}

/* Padding may also stand in the middle, because some writers encode the header on its own. */
static Status decode_group(Source *source, Error *error) {
    Scanner *const scanner = source->scanner;
    int group = 0;
    int padding = 0;
    for (int k = 0; k < 4; k++) {
        int digit = base64_digit(*scanner->cursor);
        if (digit == NO_DIGIT && !scan_at_end(scanner)) {
            digit = base64_digit(*scanner->cursor);
        }
        if (digit == NO_DIGIT || (digit == PADDING ? k < 2 : padding > 0)) {
            scanner->item = scanner->cursor;
            return scan_fail_expected(scanner, "more base64 data", error);
        }
        scanner->cursor++;
        padding += digit == PADDING;
        group = group << 6 | (digit & 63);
    }
    for (int k = 0; k < 3; k++) {
        source->spare[k] = (char)(group >> (16 - 8 * k));
    }
    source->spare_count = 3 - padding;
    source->spare_taken = 0;
    return CAIRN_OK;
}

static Status take(Source *source, Offset size, char *target, Error *error) {
    if (source->layout->encoding == ENCODING_RAW) {
        const char *bytes = NULL;
        TRY(scan_bytes(source->scanner, "the data of an array", size, 1, &bytes, error));
        memcpy(target, bytes, size);
        return CAIRN_OK;
    }
    for (Offset i = 0; i < size; i++) {
        if (source->spare_taken == source->spare_count) {
            TRY(decode_group(source, error));
        }
        target[i] = source->spare[source->spare_taken++];
    }
    return CAIRN_OK;
}

static Status take_size(Source *source, Offset *size, Error *error) {
    const NumberType type = {NUMBER_UNSIGNED, source->layout->header_bytes};
    char bytes[8];
    TRY(take(source, type.bytes, bytes, error));
    const double value = number_decode(bytes, type, source->scanner->big_endian);
    SCAN_REQUIRE(source->scanner, value <= (double)MAX_INPUT_BYTES,
                 "the header of array '%s' is corrupt", source->layout->name);
    *size = (Offset)value;
    return CAIRN_OK;
}

static Status check_size(const Source *source, Offset found, Offset size, Error *error) {
    SCAN_REQUIRE(source->scanner, found == size, "array '%s' should hold %lld bytes, not %lld",
                 source->layout->name, (long long)size, (long long)found);
    return CAIRN_OK;
}

/* The header gives the number of blocks, their size, the size of the last one unless that is
 * full, and then the compressed size of each. */
static Status take_compressed(Source *source, Offset size, char *target, Error *error) {
    Scanner *const scanner = source->scanner;
    const Offset left = scanner->end - scanner->cursor;
    Offset blocks = 0;
    Offset full = 0;
    Offset last = 0;
    TRY(take_size(source, &blocks, error));
    TRY(take_size(source, &full, error));
    TRY(take_size(source, &last, error));
    last = last != 0 ? last : full;
    SCAN_REQUIRE(scanner, blocks <= left && (blocks <= 1 || full <= size / (blocks - 1)),
                 "the blocks of array '%s' do not match its size", source->layout->name);
    TRY(check_size(source, blocks > 0 ? (blocks - 1) * full + last : 0, size, error));
    SCRATCH_POOL(scratch);
    Offset *packed_size = NULL;
    ALLOCATE(&scratch, packed_size, blocks);
    for (Offset block = 0; block < blocks; block++) {
        TRY(take_size(source, &packed_size[block], error));
        SCAN_REQUIRE(scanner, packed_size[block] <= left, "array '%s' is cut off or corrupt",
                     source->layout->name);
    }
    char *packed = NULL;
    for (Offset block = 0, capacity = 0; block < blocks; block++) {
        RESERVE(&scratch, packed, capacity, packed_size[block] + 1);
        TRY(take(source, packed_size[block], packed, error));
        const uLongf expected = block + 1 < blocks ? full : last;
        uLongf length = expected;
        const int result = uncompress((Bytef *)target + block * full, &length, (Bytef *)packed,
                                      packed_size[block]);
        REQUIRE(result != Z_MEM_ERROR, CAIRN_ERROR_MEMORY, "out of memory");
        SCAN_REQUIRE(scanner, result == Z_OK && length == expected,
                     "the compressed data of array '%s' is corrupt", source->layout->name);
    }
    return CAIRN_OK;
}

Status vtu_data_read(Pool *pool, Scanner *scanner, const VtuLayout *layout, Offset count,
                     double **values, Error *error) {
    const bool text = layout->encoding == ENCODING_TEXT;
    const Offset left = scanner->end - scanner->cursor;
    const Offset room = !text && layout->compressed ? BEST_DEFLATE_RATIO * left : left;
    SCAN_REQUIRE(scanner, count <= MIN(room, MAX_INPUT_BYTES) / (text ? 1 : layout->type.bytes),
                 "array '%s' is too short for its %lld values: the file is cut off or corrupt",
                 layout->name, (long long)count);
    ALLOCATE(pool, *values, count);
    if (text) {
        TRY(scan_reals(scanner, "a finite number", count, *values, error));
        SCAN_REQUIRE(scanner, scan_at_end(scanner), "array '%s' holds more than its %lld values",
                     layout->name, (long long)count);
        return CAIRN_OK;
    }
    SCRATCH_POOL(scratch);
    Source source = {.scanner = scanner, .layout = layout};
    const Offset size = count * layout->type.bytes;
    char *bytes = NULL;
    ALLOCATE(&scratch, bytes, size);
    if (layout->compressed) {
        TRY(take_compressed(&source, size, bytes, error));
    } else {
        Offset found = 0;
        TRY(take_size(&source, &found, error));
        TRY(check_size(&source, found, size, error));
        TRY(take(&source, size, bytes, error));
    }
    for (Offset i = 0; i < count; i++) {
        (*values)[i] =
            number_decode(bytes + i * layout->type.bytes, layout->type, scanner->big_endian);
    }
    return CAIRN_OK;
}
