/* Each object is a class number, its sizes and its arrays, all big-endian. Nothing states the width
 * of an index or a value: the first shows in the class number, the second in where objects end. */
#include "io/formats/petsc_binary.h"

#include "io/formats/matrix_market.h"
#include "io/scanner.h"

#include <stdlib.h>

enum { CLASS_VECTOR = 1211214, CLASS_MATRIX = 1211216, CLASS_INDEX_SET = 1211218 };
enum { FIRST_CLASS = 1211211, LAST_CLASS = 1211226 };

/* In place of the number of entries: every value follows, row by row. */
enum { DENSE = -1 };

static bool has_class_at(const char *start, const char *end, int width) {
    const int64_t number = end - start >= width ? number_decode_integer(start, width, true) : 0;
    return number >= FIRST_CLASS && number <= LAST_CLASS;
}

static int index_bytes(const InputFile *file) {
    const char *const end = file->bytes + file->size;
    return has_class_at(file->bytes, end, 4) ? 4 : has_class_at(file->bytes, end, 8) ? 8 : 0;
}

bool petsc_binary_recognise(const InputFile *file) {
    return index_bytes(file) != 0;
}

static bool object_ends_after(const Scanner *scanner, Offset count, int width) {
    if (count > (scanner->end - scanner->cursor) / width) {
        return false;
    }
    const char *const after = scanner->cursor + count * width;
    return after == scanner->end || has_class_at(after, scanner->end, scanner->integer_bytes);
}

/* Complex values in single precision are as wide as ours. But the second half of a double is noise,
 * so it is an imaginary part if many differ and each is, as a float, about the size of the first.
 */
static bool are_float_pairs(const char *bytes, Offset count) {
    enum { ENOUGH = 16, NEAR = 32, MANTISSA_BITS = 23 };
    int64_t seen[ENOUGH];
    int different = 0;
    int64_t real = 0;
    for (Offset k = 0; k < count; k++) {
        const int64_t imaginary = number_decode_integer(bytes + 8 * k + 4, 4, true) & INT32_MAX;
        real = MAX(real, number_decode_integer(bytes + 8 * k, 4, true) & INT32_MAX);
        if (imaginary != 0 && llabs(imaginary - real) >> MANTISSA_BITS > NEAR) {
            return false;
        }
        bool is_new = imaginary != 0 && different < ENOUGH;
        for (int i = 0; is_new && i < different; i++) {
            is_new = seen[i] != imaginary;
        }
        if (is_new) {
            seen[different++] = imaginary;
        }
    }
    return different == ENOUGH;
}

/* Before the values are read, or room is made for them. */
static Status check_values(Scanner *scanner, Offset count, Error *error) {
    scanner->item = scanner->cursor;
    if (object_ends_after(scanner, count, 8)) {
        SCAN_REQUIRE(scanner, !are_float_pairs(scanner->cursor, count),
                     "the values are complex, in single precision; Cairn solves real systems only");
        return CAIRN_OK;
    }
    SCAN_REQUIRE(scanner, !object_ends_after(scanner, count, 16),
                 "the values take 16 bytes each, so they are complex or in quadruple precision; "
                 "Cairn reads real values in double precision");
    SCAN_REQUIRE(scanner, !object_ends_after(scanner, count, 4),
                 "the values take 4 bytes each, so they are in single precision, or the file is "
                 "cut off; Cairn reads double precision");
    SCAN_REQUIRE(scanner, count <= (scanner->end - scanner->cursor) / 8,
                 "%lld values are declared, but only %td bytes follow: the file is cut off",
                 (long long)count, scanner->end - scanner->cursor);
    return CAIRN_OK;
}

static Status read_size(Scanner *scanner, const char *what, Index *size, Error *error) {
    int64_t wide = 0;
    TRY(scan_integer(scanner, what, &wide, error));
    SCAN_REQUIRE(scanner, wide > 0 && wide < INDEX_MAX, "%s is %lld, outside 1..%d", what,
                 (long long)wide, INDEX_MAX - 1);
    *size = (Index)wide;
    return CAIRN_OK;
}

static Status read_dense(Pool *pool, Scanner *scanner, Index rows, Index columns, Csr *matrix,
                         Error *error) {
    TRY(check_values(scanner, (Offset)rows * columns, error));
    TRY(csr_allocate(pool, rows, columns, (Offset)rows * columns, matrix, error));
    Offset filled = 0;
    for (Index i = 0; i < rows; i++) {
        for (Index j = 0; j < columns; j++) {
            TRY(scan_reals(scanner, "a value", 1, &matrix->value[filled], error));
            matrix->column[filled] = j;
            filled += matrix->value[filled] != 0;
        }
        matrix->row_start[i + 1] = filled;
    }
    return CAIRN_OK;
}

static Status read_pattern(Scanner *scanner, Offset entries, const Csr *matrix, Error *error) {
    int64_t number = 0;
    for (Index i = 0; i < matrix->rows; i++) {
        TRY(scan_integer(scanner, "the length of a row", &number, error));
        SCAN_REQUIRE(scanner, number >= 0 && number <= entries - matrix->row_start[i],
                     "row %d has %lld entries, but %lld of those declared are left", i,
                     (long long)number, (long long)(entries - matrix->row_start[i]));
        matrix->row_start[i + 1] = matrix->row_start[i] + number;
    }
    SCAN_REQUIRE(scanner, csr_entries(matrix) == entries,
                 "the rows have %lld entries, but %lld are declared",
                 (long long)csr_entries(matrix), (long long)entries);
    for (Offset k = 0; k < entries; k++) {
        TRY(scan_integer(scanner, "a column index", &number, error));
        SCAN_REQUIRE(scanner, number >= 0 && number < matrix->columns,
                     "column %lld lies outside 0..%d", (long long)number, matrix->columns - 1);
        matrix->column[k] = (Index)number;
    }
    return CAIRN_OK;
}

static Status read_matrix(Pool *pool, Scanner *scanner, Csr *matrix, Error *error) {
    Index rows = 0;
    Index columns = 0;
    int64_t entries = 0;
    TRY(read_size(scanner, "the number of rows", &rows, error));
    TRY(read_size(scanner, "the number of columns", &columns, error));
    TRY(scan_integer(scanner, "the number of entries", &entries, error));
    if (entries == DENSE) {
        return read_dense(pool, scanner, rows, columns, matrix, error);
    }
    SCAN_REQUIRE(scanner, entries >= 0, "the number of entries is negative");
    SCAN_REQUIRE(scanner,
                 entries <= (scanner->end - scanner->cursor) / scanner->integer_bytes - rows,
                 "%d rows and %lld entries are declared, but only %td bytes follow: the file is "
                 "cut off or corrupt",
                 rows, (long long)entries, scanner->end - scanner->cursor);
    SCAN_REQUIRE(scanner, columns <= 2 * entries + MAX_EMPTY_ROWS,
                 "a %d x %d matrix with %lld entries is almost wholly empty", rows, columns,
                 (long long)entries);
    TRY(csr_allocate(pool, rows, columns, entries, matrix, error));
    TRY(read_pattern(scanner, entries, matrix, error));
    TRY(check_values(scanner, entries, error));
    TRY(scan_reals(scanner, "a value", entries, matrix->value, error));
    csr_sort_and_merge_rows(matrix);
    /* Repeated entries may have added up to infinity. */
    return csr_validate(matrix, error) == CAIRN_OK ? CAIRN_OK : scan_locate(scanner, error);
}

static Status read_vector(Pool *pool, Scanner *scanner, PetscFile *contents, Offset *capacity,
                          Error *error) {
    Index length = 0;
    TRY(read_size(scanner, "the length of a vector", &length, error));
    TRY(check_values(scanner, length, error));
    const Offset filled = (Offset)contents->kept_vectors * contents->length;
    RESERVE(pool, contents->vectors, *capacity, filled + length);
    TRY(scan_reals(scanner, "a value", length, contents->vectors + filled, error));
    if (contents->vector_count++ == contents->kept_vectors &&
        (filled == 0 || length == contents->length)) {
        contents->length = length;
        contents->kept_vectors++;
    }
    return CAIRN_OK;
}

Status petsc_binary_parse(Pool *pool, const InputFile *file, PetscFile *contents, Error *error) {
    Scanner scanner = scan_start(file, "");
    scanner.has_binary = scanner.binary = scanner.big_endian = true;
    scanner.integer_bytes = MAX(index_bytes(file), 4);
    *contents = (PetscFile){0};
    Offset capacity = 0;
    do {
        int64_t class = 0;
        TRY(scan_integer(&scanner, "a PETSc matrix or vector", &class, error));
        if (class == CLASS_VECTOR) {
            TRY(read_vector(pool, &scanner, contents, &capacity, error));
            continue;
        }
        SCAN_REQUIRE(&scanner, class == CLASS_MATRIX,
                     "expected a PETSc matrix or vector, but found %s",
                     class == CLASS_INDEX_SET ? "an index set" : "other data");
        SCRATCH_POOL(scratch);
        Csr unused;
        const bool is_first = contents->matrix_count++ == 0;
        TRY(read_matrix(is_first ? pool : &scratch, &scanner,
                        is_first ? &contents->matrix : &unused, error));
    } while (scanner.cursor < scanner.end);
    return CAIRN_OK;
}
