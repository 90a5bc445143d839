#include "io/vtk/vtu_data.h"

#include <limits.h>
#include <lz4.h>
#include <lzma.h>
#include <string.h>
#include <zlib.h>

enum { PADDING = 64, NO_DIGIT = -1 };

typedef enum { UNPACKED, UNPACK_CORRUPT, UNPACK_NO_MEMORY } Unpacking;

/* Each of these fills `target` exactly. */
static Unpacking unpack_zlib(const char *packed, Offset packed_size, char *target, Offset size) {
    uLongf length = size;
    const int result = uncompress((Bytef *)target, &length, (const Bytef *)packed, packed_size);
    return result == Z_MEM_ERROR                      ? UNPACK_NO_MEMORY
           : result == Z_OK && (Offset)length == size ? UNPACKED
                                                      : UNPACK_CORRUPT;
}

static Unpacking unpack_lz4(const char *packed, Offset packed_size, char *target, Offset size) {
    return MAX(packed_size, size) <= INT_MAX &&
                   LZ4_decompress_safe(packed, target, (int)packed_size, (int)size) == size
               ? UNPACKED
               : UNPACK_CORRUPT;
}

static Unpacking unpack_lzma(const char *packed, Offset packed_size, char *target, Offset size) {
    uint64_t memory = 128 << 20; /* twice what the strongest preset needs */
    size_t read = 0;
    size_t length = 0;
    const lzma_ret result =
        lzma_stream_buffer_decode(&memory, 0, NULL, (const uint8_t *)packed, &read, packed_size,
                                  (uint8_t *)target, &length, size);
    return result == LZMA_MEM_ERROR                      ? UNPACK_NO_MEMORY
           : result == LZMA_OK && (Offset)length == size ? UNPACKED
                                                         : UNPACK_CORRUPT;
}

static const struct {
    const char *name;
    int best_ratio; /* that the method can reach */
    Unpacking (*unpack)(const char *packed, Offset packed_size, char *target, Offset size);
} compressors[] = {[COMPRESSOR_NONE] = {"", 1, NULL},
                   [COMPRESSOR_ZLIB] = {"vtkZLibDataCompressor", 1032, unpack_zlib},
                   [COMPRESSOR_LZ4] = {"vtkLZ4DataCompressor", 255, unpack_lz4},
                   [COMPRESSOR_LZMA] = {"vtkLZMADataCompressor", 7100, unpack_lzma}};

bool vtu_find_compressor(const char *name, VtuCompressor *compressor) {
    for (int i = 0; i < COUNT_OF(compressors); i++) {
        if (word_is(word_from(name), compressors[i].name)) {
            *compressor = i;
            return true;
        }
    }
    return false;
}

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

/* Checks the size in bytes that a header gives against the count and the rest of the file. */
static Status check_size(const Source *source, Offset size, Offset *count, Error *error) {
    const Scanner *const scanner = source->scanner;
    const VtuLayout *const layout = source->layout;
    *count = *count == ANY_COUNT ? size / layout->type.bytes : *count;
    SCAN_REQUIRE(scanner, size == *count * layout->type.bytes,
                 "array '%s' should hold %lld bytes, not %lld", layout->name,
                 (long long)*count * layout->type.bytes, (long long)size);
    const Offset left = scanner->end - scanner->cursor + source->spare_count;
    SCAN_REQUIRE(scanner,
                 size <= MIN(compressors[layout->compressor].best_ratio * left, MAX_INPUT_BYTES),
                 "array '%s' is too short for its %lld values: the file is cut off or corrupt",
                 layout->name, (long long)*count);
    return CAIRN_OK;
}

static Status take_plain(Pool *pool, Source *source, Offset *count, char **bytes, Error *error) {
    Offset size = 0;
    TRY(take_size(source, &size, error));
    TRY(check_size(source, size, count, error));
    ALLOCATE(pool, *bytes, size);
    return take(source, size, *bytes, error);
}

/* The header gives the number of blocks, their size, the size of the last one unless that is
 * full, and then the compressed size of each. */
static Status take_compressed(Pool *pool, Source *source, Offset *count, char **bytes,
                              Error *error) {
    Scanner *const scanner = source->scanner;
    const Offset left = scanner->end - scanner->cursor;
    Offset blocks = 0;
    Offset full = 0;
    Offset last = 0;
    TRY(take_size(source, &blocks, error));
    TRY(take_size(source, &full, error));
    TRY(take_size(source, &last, error));
    last = last != 0 ? last : full;
    SCAN_REQUIRE(scanner, blocks <= left && (blocks <= 1 || full <= MAX_INPUT_BYTES / (blocks - 1)),
                 "the blocks of array '%s' do not match its size", source->layout->name);
    const Offset size = blocks > 0 ? (blocks - 1) * full + last : 0;
    TRY(check_size(source, size, count, error));
    Offset *packed_size = NULL;
    ALLOCATE(pool, packed_size, blocks);
    for (Offset block = 0; block < blocks; block++) {
        TRY(take_size(source, &packed_size[block], error));
        SCAN_REQUIRE(scanner, packed_size[block] <= left, "array '%s' is cut off or corrupt",
                     source->layout->name);
    }
    char *packed = NULL;
    ALLOCATE(pool, *bytes, size);
    for (Offset block = 0, capacity = 0; block < blocks; block++) {
        RESERVE(pool, packed, capacity, packed_size[block] + 1);
        TRY(take(source, packed_size[block], packed, error));
        const Unpacking outcome = compressors[source->layout->compressor].unpack(
            packed, packed_size[block], *bytes + block * full, block + 1 < blocks ? full : last);
        REQUIRE(outcome != UNPACK_NO_MEMORY, CAIRN_ERROR_MEMORY, "out of memory");
        SCAN_REQUIRE(scanner, outcome == UNPACKED, "the compressed data of array '%s' is corrupt",
                     source->layout->name);
    }
    return CAIRN_OK;
}

static Status read_text(Pool *pool, Scanner *scanner, const char *name, Offset *count,
                        double **values, Error *error) {
    if (*count == ANY_COUNT) {
        *count = 0;
        for (Scanner ahead = *scanner; !scan_at_end(&ahead); scan_word(&ahead)) {
            ++*count;
        }
    }
    SCAN_REQUIRE(scanner, *count <= scanner->end - scanner->cursor,
                 "array '%s' is too short for its %lld values: the file is cut off or corrupt",
                 name, (long long)*count);
    ALLOCATE(pool, *values, *count);
    TRY(scan_reals(scanner, "a finite number", *count, *values, error));
    SCAN_REQUIRE(scanner, scan_at_end(scanner), "array '%s' holds more than its %lld values", name,
                 (long long)*count);
    return CAIRN_OK;
}

Status vtu_data_read(Pool *pool, Scanner *scanner, const VtuLayout *layout, Offset *count,
                     double **values, Error *error) {
    if (layout->encoding == ENCODING_TEXT) {
        return read_text(pool, scanner, layout->name, count, values, error);
    }
    SCRATCH_POOL(scratch);
    Source source = {.scanner = scanner, .layout = layout};
    char *bytes = NULL;
    TRY((layout->compressor != COMPRESSOR_NONE ? take_compressed : take_plain)(
        &scratch, &source, count, &bytes, error));
    ALLOCATE(pool, *values, *count);
    for (Offset i = 0; i < *count; i++) {
        (*values)[i] =
            number_decode(bytes + i * layout->type.bytes, layout->type, scanner->big_endian);
    }
    return CAIRN_OK;
}
