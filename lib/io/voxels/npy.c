/* NumPy's format for one array, in its versions 1 to 3. The last index runs along x, whichever
 * order the bytes have. The header is a Python dictionary, and is never evaluated. */
#include "io/mesh_reader.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define SIGNATURE "\x93NUMPY"
enum { SIGNATURE_LENGTH = sizeof SIGNATURE - 1 };

typedef struct {
    NumberType type;
    bool big_endian;
    bool fortran_order;
} Layout;

bool npy_recognise(const InputFile *file) {
    return file->size >= SIGNATURE_LENGTH && memcmp(file->bytes, SIGNATURE, SIGNATURE_LENGTH) == 0;
}

/* Where the value of a key starts, or an empty text. */
static const char *value_of(const char *header, const char *key) {
    const char *const found = strstr(header, key);
    return found != NULL ? found + strlen(key) + strspn(found + strlen(key), "'\": ") : "";
}

static Status parse_type(const char *header, Layout *layout, Error *error) {
    const char *const text = value_of(header, "descr");
    const Word name = {text, (int)strcspn(text, text[0] == '[' ? "]" : "'\"")};
    const bool plain = name.length == 3 && strchr("<>|=", text[0]) != NULL &&
                       strchr("biuf", text[1]) != NULL &&
                       strchr(text[1] == 'f' ? "248" : "1248", text[2]) != NULL;
    REQUIRE(plain, CAIRN_ERROR_INPUT,
            "the array's type '%s' is no boolean, integer or real of up to 8 bytes; save "
            "array.astype(float)",
            word_excerpt(name).chars);
    const NumberKind kind = text[1] == 'f'   ? NUMBER_REAL
                            : text[1] == 'i' ? NUMBER_SIGNED
                                             : NUMBER_UNSIGNED;
    layout->type = (NumberType){kind, text[2] - '0'};
    layout->big_endian = text[0] == '>' || (text[0] == '=' && HOST_IS_BIG_ENDIAN);
    const char *const order = value_of(header, "fortran_order");
    REQUIRE(order[0] == 'T' || order[0] == 'F', CAIRN_ERROR_INPUT,
            "the header lacks fortran_order");
    layout->fortran_order = order[0] == 'T';
    return CAIRN_OK;
}

static Status parse_shape(const char *header, Voxels *voxels, Error *error) {
    const char *text = value_of(header, "shape");
    REQUIRE(*text++ == '(', CAIRN_ERROR_INPUT, "the header lacks the shape");
    Index *const cells = voxels->grid.cells;
    double total = 1;
    for (text += strspn(text, " "); is_digit(*text); text += strspn(text, "L, ")) {
        char *end = NULL;
        const long long count = strtoll(text, &end, 10);
        text = end;
        total *= (double)count;
        REQUIRE(++voxels->dim <= 3, CAIRN_ERROR_INPUT, "the array has more than three axes");
        REQUIRE(total >= 1 && total < INDEX_MAX, CAIRN_ERROR_INPUT, "the array is %s",
                total < 1 ? "empty" : "too large");
        memmove(cells + 1, cells, 2 * sizeof *cells);
        cells[0] = (Index)count;
    }
    REQUIRE(*text == ')' && voxels->dim > 0, CAIRN_ERROR_INPUT,
            "the shape is not one to three whole numbers");
    return CAIRN_OK;
}

static double decode(const char *bytes, const Layout *layout) {
    if (layout->type.kind != NUMBER_REAL || layout->type.bytes > 2) {
        return number_decode(bytes, layout->type, layout->big_endian);
    }
    const int bits =
        (int)number_decode(bytes, (NumberType){NUMBER_UNSIGNED, 2}, layout->big_endian);
    const int exponent = bits >> 10 & 31;
    const int fraction = bits & 1023;
    const double size = exponent == 31  ? NAN
                        : exponent == 0 ? ldexp(fraction, -24)
                                        : ldexp(1024 + fraction, exponent - 25);
    return bits >> 15 ? -size : size;
}

static void decode_all(const char *bytes, const Layout *layout, const Voxels *voxels) {
    const Index *const cells = voxels->grid.cells;
    const Offset by_rows[3] = {1, cells[0], (Offset)cells[0] * cells[1]};
    const Offset by_columns[3] = {(Offset)cells[1] * cells[2], cells[2], 1};
    const Offset *const stride = layout->fortran_order ? by_columns : by_rows;
    double *value = voxels->values;
    for (Index row = 0; row < cells[1] * cells[2]; row++) {
        const Offset first = row % cells[1] * stride[1] + row / cells[1] * stride[2];
        for (Index x = 0; x < cells[0]; x++) {
            *value++ = decode(bytes + (first + x * stride[0]) * layout->type.bytes, layout);
        }
    }
}

Status npy_read(MeshReader *reader, Error *error) {
    reader->report.format = "NumPy";
    Scanner scanner = scan_start(reader->file, "");
    scanner.has_binary = true;
    const char *bytes = NULL;
    TRY(scan_bytes(&scanner, "the version", SIGNATURE_LENGTH + 2, 1, &bytes, error));
    const int version = (unsigned char)bytes[SIGNATURE_LENGTH];
    SCAN_REQUIRE(&scanner, version >= 1 && version <= 3,
                 "version %d of NumPy's format is not known", version);
    const NumberType length_type = {NUMBER_UNSIGNED, version == 1 ? 2 : 4};
    TRY(scan_bytes(&scanner, "the length of the header", 1, length_type.bytes, &bytes, error));
    const Offset length = (Offset)number_decode(bytes, length_type, false);
    char *header = NULL;
    TRY(scan_bytes(&scanner, "the header", length, 1, &bytes, error));
    TRY(text_copy(reader->scratch, bytes, length, &header, error));
    Layout layout;
    Voxels *const voxels = &reader->voxels;
    *voxels = (Voxels){.grid = {.cells = {1, 1, 1}, .upper = {1, 1, 1}}, .unscaled = true};
    if (parse_type(header, &layout, error) != CAIRN_OK ||
        parse_shape(header, voxels, error) != CAIRN_OK) {
        return scan_locate(&scanner, error);
    }
    TRY(scan_bytes(&scanner, "the values of the array", voxel_count(voxels), layout.type.bytes,
                   &bytes, error));
    ALLOCATE(reader->scratch, voxels->values, voxel_count(voxels));
    decode_all(bytes, &layout, voxels);
    return scanner.cursor < scanner.end
               ? reader_note(reader, error, "what follows the first array is left out")
               : CAIRN_OK;
}
