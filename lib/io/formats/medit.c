/* The Gamma Mesh Format of Medit (Frey) and libMeshb (Marechal): text .mesh and binary .meshb. */
#include "io/mesh_reader.h"

#include <string.h>

enum {
    CODE_DIMENSION = 3,
    CODE_VERTICES = 4,
    CODE_POLYHEDRA = 46,
    CODE_POLYGONS = 47,
    CODE_END = 54,
    LAST_KNOWN_CODE = 198 /* the others up to here hold no cells */
};

typedef struct {
    const char *name;
    int code;         /* in binary files; 0 if it is read from text only */
    ElementType type; /* for lists of elements */
} Keyword;

static const Keyword keywords[] = {{.name = "Dimension", .code = CODE_DIMENSION},
                                   {.name = "Vertices", .code = CODE_VERTICES},
                                   {.name = "End", .code = CODE_END},
                                   {"Edges", 5, {ELEMENT_SEGMENT, 2}},
                                   {"Triangles", 6, {ELEMENT_TRIANGLE, 3}},
                                   {"Quadrilaterals", 7, {ELEMENT_QUADRILATERAL, 4}},
                                   {"Tetrahedra", 8, {ELEMENT_TETRAHEDRON, 4}},
                                   {"Prisms", 9, {ELEMENT_PRISM, 6}},
                                   {"Hexahedra", 10, {ELEMENT_HEXAHEDRON, 8}},
                                   {"Pyramids", 49, {ELEMENT_PYRAMID, 5}},
                                   {"TrianglesP2", 24, {ELEMENT_TRIANGLE, 6}},
                                   {"EdgesP2", 25, {ELEMENT_SEGMENT, 3}},
                                   {"QuadrilateralsQ2", 27, {ELEMENT_QUADRILATERAL, 9}},
                                   {"TetrahedraP2", 30, {ELEMENT_TETRAHEDRON, 10}},
                                   {"HexahedraQ2", 33, {ELEMENT_HEXAHEDRON, 27}},
                                   {"PrismsP2", 86, {ELEMENT_PRISM, 18}},
                                   {"PyramidsP2", 87, {ELEMENT_PYRAMID, 14}},
                                   {"QuadrilateralsQ3", 88, {ELEMENT_QUADRILATERAL, 16}},
                                   {"QuadrilateralsQ4", 89, {ELEMENT_QUADRILATERAL, 25}},
                                   {"TrianglesP3", 90, {ELEMENT_TRIANGLE, 10}},
                                   {"TrianglesP4", 91, {ELEMENT_TRIANGLE, 15}},
                                   {"EdgesP3", 92, {ELEMENT_SEGMENT, 4}},
                                   {"EdgesP4", 93, {ELEMENT_SEGMENT, 5}},
                                   {"TetrahedraP3", 96, {ELEMENT_TETRAHEDRON, 20}},
                                   {"TetrahedraP4", 97, {ELEMENT_TETRAHEDRON, 35}},
                                   {"HexahedraQ3", 98, {ELEMENT_HEXAHEDRON, 64}},
                                   {"HexahedraQ4", 99, {ELEMENT_HEXAHEDRON, 125}},
                                   {"PyramidsP3", 100, {ELEMENT_PYRAMID, 30}},
                                   {"PyramidsP4", 101, {ELEMENT_PYRAMID, 55}},
                                   {"PrismsP3", 102, {ELEMENT_PRISM, 40}},
                                   {"PrismsP4", 103, {ELEMENT_PRISM, 75}},
                                   {"Quadrangles", 0, {ELEMENT_QUADRILATERAL, 4}},
                                   {"Pentahedra", 0, {ELEMENT_PRISM, 6}},
                                   {"Hexaedra", 0, {ELEMENT_HEXAHEDRON, 8}}};

typedef struct {
    MeshReader *reader;
    Scanner *scanner;
    int dim;
    int position_bytes;
    bool ended;
} Medit;

/* A binary file starts with the integer 1, in its own byte order. */
static bool is_binary(const InputFile *file) {
    return file->size >= 8 && number_decode_integer(file->bytes, 4, file->bytes[0] == 0) == 1;
}

bool medit_recognise(const InputFile *file) {
    Scanner scanner = scan_start(file, "#");
    return is_binary(file) || scan_accept(&scanner, "MeshVersionFormatted");
}

static Status scan_reference(Scanner *scanner, int *reference, Error *error) {
    int64_t wide = 0;
    TRY(scan_integer(scanner, "a reference", &wide, error));
    SCAN_REQUIRE(scanner, wide >= -INT32_MAX && wide <= INT32_MAX, "a reference is out of range");
    *reference = (int)wide;
    return CAIRN_OK;
}

static Status read_section(Medit *medit, const Keyword *keyword, Error *error) {
    Scanner *const scanner = medit->scanner;
    if (keyword->code == CODE_END) {
        medit->ended = true;
        return CAIRN_OK;
    }
    if (keyword->code == CODE_DIMENSION) {
        TRY(scan_int(scanner, "the dimension", &medit->dim, error));
        SCAN_REQUIRE(scanner, medit->dim == 2 || medit->dim == 3, "the dimension is %d, not 2 or 3",
                     medit->dim);
        return CAIRN_OK;
    }
    SCAN_REQUIRE(scanner, medit->dim != 0, "%s comes before Dimension", keyword->name);
    Index count = 0;
    TRY(scan_count(scanner, keyword->name, &count, error));
    for (Index i = 0; i < count; i++) {
        int reference = 0;
        if (keyword->code == CODE_VERTICES) {
            TRY(reader_scan_point(medit->reader, scanner, i + 1, medit->dim, error));
            TRY(scan_reference(scanner, &reference, error));
        } else {
            Index corners[MAX_CORNERS];
            TRY(reader_scan_corners(medit->reader, scanner, keyword->type, corners, error));
            TRY(scan_reference(scanner, &reference, error));
            TRY(reader_add_element(medit->reader, scanner, keyword->type.kind, corners, &reference,
                                   1, error));
        }
    }
    return CAIRN_OK;
}

static bool mentions(Word name, const char *part) {
    return strcasestr(word_excerpt(name).chars, part) != NULL;
}

static bool holds_no_cells(Word name) {
    static const char *const parts[] = {
        "Required",  "Normal",     "Tangent",  "Corner",    "Ridges",    "SolAt",
        "Geom",      "Fault",      "Ordering", "Reference", "Parallel",  "BoundingBox",
        "SubDomain", "Identifier", "Comments", "Time",      "Iterations"};
    for (int i = 0; i < COUNT_OF(parts); i++) {
        if (mentions(name, parts[i])) {
            return true;
        }
    }
    return false;
}

/* Fails if the name is that of cells which are not read, and gives a note if it may be. */
static Status check_skipped(Medit *medit, Word name, Error *error) {
    if (holds_no_cells(name)) {
        return CAIRN_OK;
    }
    bool cells = mentions(name, "Polygon") || mentions(name, "Polyhedr");
    for (int i = 0; i < COUNT_OF(keywords); i++) {
        cells |= keywords[i].type.nodes > 0 && word_starts_with(name, keywords[i].name) &&
                 is_digit(name.chars[name.length - 1]);
    }
    SCAN_REQUIRE(medit->scanner, !cells, "%s are not supported", word_excerpt(name).chars);
    return reader_note(medit->reader, error,
                       "the unknown section '%s' is skipped, with any cells that it holds",
                       word_excerpt(name).chars);
}

static Status read_text_section(Medit *medit, Error *error) {
    Scanner *const scanner = medit->scanner;
    SCAN_REQUIRE(scanner, !scan_at_number(scanner),
                 "a section holds more numbers than its count declares; if Gmsh wrote elements of "
                 "a higher order, save them as .msh instead");
    const Word name = scan_word(scanner);
    for (int i = 0; i < COUNT_OF(keywords); i++) {
        if (word_is(name, keywords[i].name)) {
            return read_section(medit, &keywords[i], error);
        }
    }
    TRY(check_skipped(medit, name, error));
    while (scan_at_number(scanner) || *scanner->cursor == '"') {
        if (*scanner->cursor == '"') {
            scan_line(scanner);
        } else {
            scan_word(scanner);
        }
    }
    return CAIRN_OK;
}

/* Each keyword says where the next one starts. */
static Status read_binary_section(Medit *medit, Error *error) {
    Scanner *const scanner = medit->scanner;
    int code = 0;
    TRY(scan_int(scanner, "a keyword", &code, error));
    if (code == CODE_END) {
        medit->ended = true;
        return CAIRN_OK;
    }
    const char *bytes = NULL;
    TRY(scan_bytes(scanner, "a position", 1, medit->position_bytes, &bytes, error));
    const int64_t next = number_decode_integer(bytes, medit->position_bytes, scanner->big_endian);
    for (int i = 0; i < COUNT_OF(keywords); i++) {
        if (code != 0 && keywords[i].code == code) {
            return read_section(medit, &keywords[i], error);
        }
    }
    SCAN_REQUIRE(scanner, code != CODE_POLYGONS && code != CODE_POLYHEDRA, "%s are not supported",
                 code == CODE_POLYGONS ? "Polygons" : "Polyhedra");
    if (code <= 0 || code > LAST_KNOWN_CODE) {
        TRY(reader_note(medit->reader, error,
                        "the unknown section %d is skipped, with any cells that it holds", code));
    }
    SCAN_REQUIRE(scanner,
                 next >= scanner->cursor - scanner->file->bytes && next <= scanner->file->size,
                 "the next keyword lies outside the file: it is cut off or corrupt");
    scanner->cursor = scanner->file->bytes + next;
    return CAIRN_OK;
}

Status medit_read(MeshReader *reader, Error *error) {
    reader->report.format = "Medit";
    Scanner scanner = scan_start(reader->file, "#");
    Medit medit = {.reader = reader, .scanner = &scanner};
    if (is_binary(reader->file)) {
        scanner.binary = scanner.has_binary = true;
        scanner.big_endian = *scanner.cursor == 0;
        scanner.cursor += 4;
    } else {
        scan_word(&scanner);
    }
    int version = 0;
    TRY(scan_int(&scanner, "the format's version", &version, error));
    SCAN_REQUIRE(&scanner, version >= 0 && version <= 4, "version %d is unknown", version);
    scanner.real_bytes = version <= 1 ? 4 : 8;
    scanner.integer_bytes = version <= 3 ? 4 : 8;
    medit.position_bytes = version <= 2 ? 4 : 8;
    while (!medit.ended && (scanner.binary || !scan_at_end(&scanner))) {
        TRY(scanner.binary ? read_binary_section(&medit, error) : read_text_section(&medit, error));
    }
    if (!scanner.binary && !scan_at_end(&scanner)) {
        TRY(reader_note(reader, error,
                        "what follows End is skipped, with any cells that it holds"));
    }
    return CAIRN_OK;
}
