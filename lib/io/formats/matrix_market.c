#include "io/formats/matrix_market.h"

#include "core/output_file.h"
#include "io/scanner.h"

#include <string.h>

typedef struct {
    bool dense;
    int mirror; /* a_ji = mirror * a_ij, or 0 if both triangles are stored */
    Index rows;
    Index columns;
    Offset stored;
} Header;

typedef struct {
    Offset count;
    Index *row;
    Index *column;
    double *value;
} Triplets;

static bool accept_banner(Scanner *scanner) {
    return scan_accept(scanner, "%%MatrixMarket") || scan_accept(scanner, "%MatrixMarket");
}

bool matrix_market_has_banner(const InputFile *file) {
    Scanner scanner = scan_start(file, "");
    return accept_banner(&scanner);
}

bool matrix_market_recognise(const InputFile *file) {
    Scanner scanner = scan_start(file, "%");
    const char *const suffix = strcasestr(file->path, ".mtx");
    const bool named =
        suffix != NULL && (suffix[4] == '\0' || word_is(word_from(suffix + 4), ".gz"));
    return matrix_market_has_banner(file) || (named && scan_at_number(&scanner));
}

static Status read_banner(Scanner *scanner, Header *header, Error *error) {
    SCAN_REQUIRE(scanner, !scan_accept(scanner, "$MeshFormat"),
                 "this is a mesh, not a matrix; a mesh is given with --mesh");
    SCAN_REQUIRE(scanner, accept_banner(scanner),
                 "there is no Matrix Market banner, so nothing says whether one triangle or both "
                 "are stored; start the file with '%%%%MatrixMarket matrix coordinate real "
                 "general', or with 'symmetric' in place of 'general'");
    TRY(scan_expect(scanner, "matrix", error));
    header->dense = scan_accept(scanner, "array");
    if (!header->dense && !scan_accept(scanner, "coordinate")) {
        return scan_fail_expected(scanner, "'coordinate' or 'array'", error);
    }
    SCAN_REQUIRE(scanner, !scan_accept(scanner, "pattern"),
                 "this is a pattern matrix: it has positions but no values to solve with");
    SCAN_REQUIRE(scanner, !scan_accept(scanner, "complex"),
                 "this matrix is complex, and Cairn solves real systems only");
    if (!scan_accept(scanner, "real") && !scan_accept(scanner, "double") &&
        !scan_accept(scanner, "integer") && !scan_accept(scanner, "unsigned-integer")) {
        return scan_fail_expected(scanner, "'real' or 'integer'", error);
    }
    if (scan_accept(scanner, "symmetric") || scan_accept(scanner, "hermitian")) {
        header->mirror = 1;
    } else if (scan_accept(scanner, "skew-symmetric")) {
        header->mirror = -1;
    } else if (!scan_accept(scanner, "general")) {
        return scan_fail_expected(scanner, "'general', 'symmetric' or 'skew-symmetric'", error);
    }
    return CAIRN_OK;
}

static Status end_line(Scanner *scanner, Error *error) {
    if (!scan_at_line_end(scanner)) {
        return scan_fail_expected(scanner, "the end of the line", error);
    }
    return CAIRN_OK;
}

static Status read_sizes(Scanner *scanner, Header *header, Error *error) {
    scan_at_end(scanner);
    TRY(scan_int(scanner, "the number of rows", &header->rows, error));
    TRY(scan_int(scanner, "the number of columns", &header->columns, error));
    const Offset rows = header->rows;
    const Offset columns = header->columns;
    SCAN_REQUIRE(scanner, rows > 0 && columns > 0, "a matrix needs at least one row and column");
    SCAN_REQUIRE(scanner, header->mirror == 0 || rows == columns,
                 "a matrix stored by one triangle must be square, not %d x %d", header->rows,
                 header->columns);
    if (header->dense) {
        header->stored = header->mirror == 0 ? rows * columns : rows * (rows + header->mirror) / 2;
    } else {
        TRY(scan_integer(scanner, "the number of entries", &header->stored, error));
    }
    TRY(scan_check_count(scanner, "entries", header->stored, error));
    SCAN_REQUIRE(scanner, MAX(rows, columns) <= 2 * header->stored + MAX_EMPTY_ROWS,
                 "a %d x %d matrix with %lld entries is almost wholly empty", header->rows,
                 header->columns, (long long)header->stored);
    return end_line(scanner, error);
}

static void append_entry(Triplets *triplets, Index row, Index column, double value) {
    triplets->row[triplets->count] = row;
    triplets->column[triplets->count] = column;
    triplets->value[triplets->count++] = value;
}

static void add_entry(Triplets *triplets, const Header *header, Index i, Index j, double value) {
    append_entry(triplets, i, j, value);
    if (header->mirror != 0 && i != j) {
        append_entry(triplets, j, i, header->mirror * value);
    }
}

static Status read_dense(Scanner *scanner, const Header *header, Triplets *triplets, Error *error) {
    scanner->within_line = false;
    for (Index j = 0; j < header->columns; j++) {
        const Index first = header->mirror == 0 ? 0 : j + (header->mirror < 0);
        for (Index i = first; i < header->rows; i++) {
            double value = 0;
            TRY(scan_reals(scanner, "a finite value", 1, &value, error));
            if (value != 0) {
                add_entry(triplets, header, i, j, value);
            }
        }
    }
    return CAIRN_OK;
}

static Status read_sparse(Scanner *scanner, const Header *header, Triplets *triplets,
                          Error *error) {
    bool below = false;
    bool above = false;
    for (Offset entry = 0; entry < header->stored; entry++) {
        SCAN_REQUIRE(scanner, !scan_at_end(scanner),
                     "the file ends after %lld of its %lld entries: it is cut off",
                     (long long)entry, (long long)header->stored);
        int i = 0;
        int j = 0;
        double value = 0;
        TRY(scan_int(scanner, "a row index", &i, error));
        TRY(scan_int(scanner, "a column index", &j, error));
        TRY(scan_reals(scanner, "a finite value", 1, &value, error));
        SCAN_REQUIRE(scanner, i >= 1 && j >= 1 && i <= header->rows && j <= header->columns,
                     "entry (%d, %d) lies outside the %d x %d matrix; indices start at 1", i, j,
                     header->rows, header->columns);
        below |= i > j;
        above |= i < j;
        SCAN_REQUIRE(scanner, header->mirror == 0 || !(below && above),
                     "entries lie on both sides of the diagonal, but the banner says that one "
                     "triangle is stored; if both are, write 'general' there");
        SCAN_REQUIRE(scanner, header->mirror >= 0 || i != j || value == 0,
                     "a skew-symmetric matrix cannot have a diagonal entry");
        TRY(end_line(scanner, error));
        add_entry(triplets, header, i - 1, j - 1, value);
    }
    return CAIRN_OK;
}

Status matrix_market_parse(Pool *pool, const InputFile *file, Csr *matrix, Error *error) {
    Scanner scanner = scan_start(file, "");
    REQUIRE(!scan_at_end(&scanner), CAIRN_ERROR_INPUT, "%s: the file is empty", file->path);
    Header header = {0};
    TRY(read_banner(&scanner, &header, error));
    scan_line(&scanner);
    scanner.comments = "%#";
    scanner.within_line = true;
    TRY(read_sizes(&scanner, &header, error));

    SCRATCH_POOL(scratch);
    Triplets triplets = {0};
    const Offset capacity = header.stored * (header.mirror != 0 ? 2 : 1);
    ALLOCATE(&scratch, triplets.row, capacity);
    ALLOCATE(&scratch, triplets.column, capacity);
    ALLOCATE(&scratch, triplets.value, capacity);
    TRY((header.dense ? read_dense : read_sparse)(&scanner, &header, &triplets, error));
    SCAN_REQUIRE(&scanner, scan_at_end(&scanner), "more follows the %lld entries that are declared",
                 (long long)header.stored);
    TRY(csr_from_triplets(pool, header.rows, header.columns, triplets.count, triplets.row,
                          triplets.column, triplets.value, matrix, error));
    /* Repeated entries may have added up to infinity. */
    return csr_validate(matrix, error) == CAIRN_OK ? CAIRN_OK
                                                   : error_prefix(error, "%s", file->path);
}

Status matrix_market_write(const char *path, const Csr *matrix, Error *error) {
    const bool symmetric = csr_is_symmetric(matrix, 0);
    Offset stored = 0;
    for (Index row = 0; row < matrix->rows; row++) {
        for (Offset k = matrix->row_start[row]; k < matrix->row_start[row + 1]; k++) {
            stored += !symmetric || matrix->column[k] <= row;
        }
    }
    SCRATCH_POOL(scratch);
    OutputFile *file = NULL;
    TRY(output_file_open(&scratch, path, &file, error));
    output_file_print(file, "%%%%MatrixMarket matrix coordinate real %s\n%d %d %lld\n",
                      symmetric ? "symmetric" : "general", matrix->rows, matrix->columns,
                      (long long)stored);
    for (Index row = 0; row < matrix->rows; row++) {
        for (Offset k = matrix->row_start[row]; k < matrix->row_start[row + 1]; k++) {
            if (!symmetric || matrix->column[k] <= row) {
                output_file_print(file, "%d %d %.17g\n", row + 1, matrix->column[k] + 1,
                                  matrix->value[k]);
            }
        }
    }
    return output_file_commit(file, error);
}

Status matrix_market_write_columns(const char *path, const double *values, Index count,
                                   Index columns, Error *error) {
    SCRATCH_POOL(scratch);
    OutputFile *file = NULL;
    TRY(output_file_open(&scratch, path, &file, error));
    output_file_print(file, "%%%%MatrixMarket matrix array real general\n%d %d\n", count, columns);
    for (Offset i = 0; i < (Offset)count * columns; i++) {
        output_file_print(file, "%.17g\n", values[i]);
    }
    return output_file_commit(file, error);
}
