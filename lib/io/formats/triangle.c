/* The files of Triangle (Shewchuk) and TetGen (Si): a .node and an .ele file with one stem, and
 * boundary markers from a .face, .edge or .poly file beside them. */
#include "io/mesh_reader.h"

#include <string.h>
#include <unistd.h>

typedef struct {
    MeshReader *reader;
    int stem_length;
    int dim;
    ElementType cell_type;
} Triangle;

/* The length of the path without its suffix, or -1 if that is not one of the family. */
static int stem_length(const char *path) {
    static const char *const suffixes[] = {".node", ".ele", ".node.gz", ".ele.gz"};
    const int length = word_from(path).length;
    for (int i = 0; i < COUNT_OF(suffixes); i++) {
        const int stem = length - (int)strlen(suffixes[i]);
        if (stem >= 0 && word_is(word_from(path + stem), suffixes[i])) {
            return stem;
        }
    }
    return -1;
}

/* These files have no signature, and find each other by name. */
bool triangle_recognise(const InputFile *file) {
    Scanner scanner = scan_start(file, "#");
    return stem_length(file->path) >= 0 && scan_at_number(&scanner);
}

/* Starts a scanner on the file with this suffix, in either case and gzipped or not. If there is
 * none, and it is not `required`, the scanner's file is NULL. */
static Status open_member(const Triangle *mesh, const char *suffix, bool required, Scanner *scanner,
                          Error *error) {
    const InputFile *file = mesh->reader->file;
    const char *const given = file->path;
    Text path = {.pool = mesh->reader->scratch};
    bool found = word_starts_with(word_from(given + mesh->stem_length), suffix);
    for (int variant = 0; variant < 4 && !found; variant++) {
        path.length = 0;
        TRY(text_append(&path, error, "%.*s%s%s", mesh->stem_length, given, suffix,
                        variant % 2 == 1 ? ".gz" : ""));
        for (size_t i = 1; variant >= 2 && suffix[i] != '\0'; i++) {
            path.chars[mesh->stem_length + i] -= 'a' - 'A';
        }
        found = access(path.chars, F_OK) == 0;
    }
    *scanner = (Scanner){0};
    if (!found) {
        REQUIRE(!required, CAIRN_ERROR_INPUT, "%s: this mesh also needs '%.*s%s', which is missing",
                given, mesh->stem_length, given, suffix);
        return CAIRN_OK;
    }
    if (path.chars != NULL) {
        InputFile *loaded = NULL;
        ALLOCATE(path.pool, loaded, 1);
        TRY(input_file_load(path.pool, path.chars, loaded, error));
        file = loaded;
    }
    *scanner = scan_start(file, "#");
    scanner->within_line = true;
    return CAIRN_OK;
}

/* Reads a count, and the optional fields after it over their defaults. */
static Status read_header(Scanner *scanner, const char *items, Index *count, int *fields,
                          int field_count, Error *error) {
    scan_at_end(scanner);
    TRY(scan_count(scanner, items, count, error));
    for (int i = 0; i < field_count && !scan_at_line_end(scanner); i++) {
        TRY(scan_int(scanner, "a number of the header", &fields[i], error));
    }
    return CAIRN_OK;
}

/* Drops what is left of the current line, and reads the number that starts the next. */
static Status begin_record(Scanner *scanner, const char *what, int64_t *id, Error *error) {
    scan_line(scanner);
    scan_at_end(scanner);
    return scan_integer(scanner, what, id, error);
}

static Status end_records(Scanner *scanner, const char *items, Index count, Error *error) {
    scan_line(scanner);
    SCAN_REQUIRE(scanner, !scan_at_number(scanner), "more follows the %d %s that are declared",
                 count, items);
    return CAIRN_OK;
}

static Status read_nodes(Triangle *mesh, Error *error) {
    Scanner scanner;
    Index count = 0;
    TRY(open_member(mesh, ".node", true, &scanner, error));
    TRY(read_header(&scanner, "nodes", &count, &mesh->dim, 1, error));
    SCAN_REQUIRE(&scanner, mesh->dim == 2 || mesh->dim == 3, "the dimension is %d, not 2 or 3",
                 mesh->dim);
    for (Index i = 0; i < count; i++) {
        int64_t id = 0;
        TRY(begin_record(&scanner, "the number of a node", &id, error));
        TRY(reader_scan_point(mesh->reader, &scanner, id, mesh->dim, error));
    }
    return end_records(&scanner, "nodes", count, error);
}

static Status read_cells(Triangle *mesh, Error *error) {
    MeshReader *const reader = mesh->reader;
    Scanner scanner;
    Index count = 0;
    int fields[2] = {mesh->dim + 1, 0};
    TRY(open_member(mesh, ".ele", true, &scanner, error));
    TRY(read_header(&scanner, "elements", &count, fields, 2, error));
    const int nodes = fields[0];
    const bool attributed = fields[1] > 0;
    const bool solid = mesh->dim == 3 && (nodes == 4 || nodes == 10);
    SCAN_REQUIRE(&scanner, solid || nodes == 3 || nodes == 6,
                 "elements of %d nodes are not supported in %dD", nodes, mesh->dim);
    mesh->cell_type = (ElementType){solid ? ELEMENT_TETRAHEDRON : ELEMENT_TRIANGLE, nodes};
    reader->report.format = solid ? "TetGen" : "Triangle";

    /* Attributes are real numbers, so all must be known before any becomes a tag. */
    Index(*corners)[4] = NULL;
    double *attributes = NULL;
    int *tags = NULL;
    ALLOCATE(reader->scratch, corners, count);
    ALLOCATE_ZEROED(reader->scratch, attributes, count);
    for (Index i = 0; i < count; i++) {
        int64_t id = 0;
        Index read[MAX_CORNERS] = {0};
        TRY(begin_record(&scanner, "the number of an element", &id, error));
        TRY(reader_scan_corners(reader, &scanner, mesh->cell_type, read, error));
        memcpy(corners[i], read, sizeof corners[i]);
        TRY(scan_reals(&scanner, "an attribute", attributed, &attributes[i], error));
    }
    TRY(end_records(&scanner, "elements", count, error));
    TRY(reader_tags_from_values(reader, attributes, count, &tags, error));
    for (Index i = 0; i < count; i++) {
        TRY(reader_add_element(reader, &scanner, mesh->cell_type.kind, corners[i], &tags[i],
                               attributed, error));
    }
    return CAIRN_OK;
}

static int fields_on_line(Scanner scanner) {
    int count = 0;
    for (; count < 16 && !scan_at_line_end(&scanner); count++) {
        scan_word(&scanner);
    }
    return count;
}

/* Marker 0 means that a facet is not on the boundary. */
static Status read_marked_facets(Triangle *mesh, Scanner *scanner, Error *error) {
    Index count = 0;
    int marked = 0;
    TRY(read_header(scanner, "facets", &count, &marked, 1, error));
    for (Index i = 0; i < count && marked != 0; i++) {
        int64_t id = 0;
        TRY(begin_record(scanner, "the number of a facet", &id, error));
        ElementType type = {ELEMENT_SEGMENT, 2};
        if (mesh->cell_type.kind == ELEMENT_TETRAHEDRON) {
            /* Only the later versions of TetGen list the nodes on the edges of a face. */
            const bool quadratic = mesh->cell_type.nodes == 10 && fields_on_line(*scanner) >= 7;
            type = (ElementType){ELEMENT_TRIANGLE, quadratic ? 6 : 3};
        }
        Index corners[MAX_CORNERS];
        int marker = 0;
        TRY(reader_scan_corners(mesh->reader, scanner, type, corners, error));
        TRY(scan_int(scanner, "a boundary marker", &marker, error));
        if (marker != 0) {
            TRY(reader_add_element(mesh->reader, scanner, type.kind, corners, &marker, 1, error));
        }
    }
    return CAIRN_OK;
}

static Status read_boundary(Triangle *mesh, Error *error) {
    const bool solid = mesh->cell_type.kind == ELEMENT_TETRAHEDRON;
    Scanner scanner;
    TRY(open_member(mesh, solid ? ".face" : ".edge", false, &scanner, error));
    if (scanner.file == NULL && !solid) {
        TRY(open_member(mesh, ".poly", false, &scanner, error));
        /* One with vertices of its own is the input of the mesher, not a part of its output. */
        if (scanner.file == NULL || !scan_accept(&scanner, "0")) {
            return CAIRN_OK;
        }
        scan_line(&scanner);
    }
    return scanner.file != NULL ? read_marked_facets(mesh, &scanner, error) : CAIRN_OK;
}

Status triangle_read(MeshReader *reader, Error *error) {
    Triangle mesh = {.reader = reader, .stem_length = stem_length(reader->file->path), .dim = 2};
    TRY(read_nodes(&mesh, error));
    TRY(read_cells(&mesh, error));
    return read_boundary(&mesh, error);
}
