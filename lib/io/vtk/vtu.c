/* VTK's XML format for unstructured grids. Expat finds the arrays, and stops at appended data,
 * which need not be XML; the arrays that matter are then decoded where they lie in the file. */
#include "io/formats/vtk_cells.h"
#include "io/vtk/vtk_grid.h"
#include "io/vtk/vtu_data.h"

#include <expat.h>
#include <math.h>
#include <string.h>

enum { MAX_DEPTH = 64, FIRST_CHUNK = 1 << 16, LARGEST_CHUNK = 1 << 28 };
enum { PIECE_DEPTH = 3, SECTION_DEPTH, ARRAY_DEPTH };

typedef enum {
    POINTS,
    CONNECTIVITY,
    OFFSETS,
    TYPES,
    FACE_STREAM,
    FACE_STREAM_OFFSETS,
    FACE_POINTS,
    FACE_OFFSETS,
    FACE_NUMBERS,
    FACE_NUMBER_OFFSETS,
    REGIONS,
    ROLE_COUNT
} Role;

static const char *const role_names[] = {"Points",
                                         "connectivity",
                                         "offsets",
                                         "types",
                                         "faces",
                                         "faceoffsets",
                                         "face_connectivity",
                                         "face_offsets",
                                         "polyhedron_to_faces",
                                         "polyhedron_offsets",
                                         "regions"};

typedef struct {
    const char *element; /* where it stands in the file, or NULL if it is absent */
    const char *data;    /* NULL if it is appended or empty */
    Offset offset;       /* in the appended data, or -1 */
    Offset components;
    NumberType type;
    bool text;
} Array;

typedef struct {
    const char *element;
    Offset point_count;
    Offset cell_count;
    Array arrays[ROLE_COUNT];
    RegionChoice regions;
} Piece;

typedef struct {
    MeshReader *reader;
    XML_Parser parser;
    const char *start; /* of the XML */
    Scanner scanner;   /* its item is the current element */
    Status status;
    Error *error;
    int depth;
    enum { IN_OTHER, IN_POINTS, IN_CELLS, IN_CELL_DATA } section;
    Array *open_array;
    VtuLayout layout; /* as far as the whole file fixes it */
    const char *appended;
    Piece *pieces;
    Offset piece_count;
    Offset piece_capacity;
} Vtu;

bool vtu_recognise(const InputFile *file) {
    Scanner scanner = scan_start(file, "");
    return word_starts_with(scan_word(&scanner), "<");
}

static bool same(const char *a, const char *b) {
    return word_is(word_from(a), b);
}

static const char *attribute(const char **attributes, const char *name, const char *fallback) {
    for (int i = 0; attributes[i] != NULL; i += 2) {
        if (same(attributes[i], name)) {
            return attributes[i + 1];
        }
    }
    return fallback;
}

static Status count_attribute(const Vtu *vtu, const char **attributes, const char *name,
                              const char *fallback, Offset limit, Offset *count, Error *error) {
    const char *const text = attribute(attributes, name, fallback);
    double value = 0;
    const char *const end = number_parse(text + strspn(text, " "), strchr(text, '\0'), &value);
    SCAN_REQUIRE(&vtu->scanner,
                 end != NULL && end[strspn(end, " ")] == '\0' && value >= 0 &&
                     value <= (double)limit && value == floor(value),
                 "%s must be a whole number from 0 to %lld, not '%s'", name, (long long)limit,
                 word_excerpt(word_from(text)).chars);
    *count = (Offset)value;
    return CAIRN_OK;
}

static Status begin_file(Vtu *vtu, const char *name, const char **attributes, Error *error) {
    Scanner *const scanner = &vtu->scanner;
    SCAN_REQUIRE(scanner, same(name, "VTKFile"), "this is XML, but not a VTK file: it has <%s>",
                 word_excerpt(word_from(name)).chars);
    const char *const type = attribute(attributes, "type", "");
    SCAN_REQUIRE(scanner, same(type, "UnstructuredGrid"),
                 "the data set is '%s'; save it as one UnstructuredGrid (.vtu)",
                 word_excerpt(word_from(type)).chars);
    const char *const compressor = attribute(attributes, "compressor", "");
    SCAN_REQUIRE(scanner, vtu_find_compressor(compressor, &vtu->layout.compressor),
                 "%s is not supported; save the file with zlib, LZ4, LZMA or no compression",
                 word_excerpt(word_from(compressor)).chars);
    vtu->layout.header_bytes = same(attribute(attributes, "header_type", ""), "UInt64") ? 8 : 4;
    scanner->big_endian = same(attribute(attributes, "byte_order", ""), "BigEndian");
    return CAIRN_OK;
}

static Status begin_piece(Vtu *vtu, const char **attributes, Error *error) {
    RESERVE(vtu->reader->scratch, vtu->pieces, vtu->piece_capacity, vtu->piece_count + 1);
    Piece *const piece = &vtu->pieces[vtu->piece_count++];
    *piece = (Piece){.element = vtu->scanner.item};
    TRY(count_attribute(vtu, attributes, "NumberOfPoints", "", INDEX_MAX - 1, &piece->point_count,
                        error));
    return count_attribute(vtu, attributes, "NumberOfCells", "", INDEX_MAX - 1, &piece->cell_count,
                           error);
}

static Status begin_array(Vtu *vtu, const char **attributes, Error *error) {
    Piece *const piece = &vtu->pieces[vtu->piece_count - 1];
    const char *const name = attribute(attributes, "Name", "");
    const char *const format = attribute(attributes, "format", "ascii");
    const Word type = word_from(attribute(attributes, "type", ""));
    Array array = {.element = vtu->scanner.item, .offset = -1, .text = same(format, "ascii")};
    const bool numeric = vtk_number_type(type, &array.type);
    TRY(count_attribute(vtu, attributes, "NumberOfComponents",
                        vtu->section == IN_POINTS ? "3" : "1", INDEX_MAX, &array.components,
                        error));
    Role role = vtu->section == IN_POINTS ? POINTS : ROLE_COUNT;
    for (Role cells = CONNECTIVITY; vtu->section == IN_CELLS && cells < REGIONS; cells++) {
        role = same(name, role_names[cells]) ? cells : role;
    }
    if (vtu->section == IN_CELL_DATA && numeric && array.components <= 1) {
        char *copy = NULL;
        bool best = false;
        TRY(text_copy(vtu->reader->scratch, name, strlen(name), &copy, error));
        TRY(region_choice_offer(vtu->reader, &piece->regions, copy, &best, error));
        role = best ? REGIONS : role;
    }
    if (role == ROLE_COUNT) {
        return CAIRN_OK;
    }
    SCAN_REQUIRE(&vtu->scanner, numeric, "'%s' is not a type of number", word_excerpt(type).chars);
    if (same(format, "appended")) {
        TRY(count_attribute(vtu, attributes, "offset", "", MAX_INPUT_BYTES, &array.offset, error));
    }
    piece->arrays[role] = array;
    vtu->open_array = &piece->arrays[role];
    return CAIRN_OK;
}

/* The data starts after an underscore. */
static Status begin_appended(Vtu *vtu, const char **attributes, Error *error) {
    Scanner *const scanner = &vtu->scanner;
    const bool base64 = same(attribute(attributes, "encoding", "raw"), "base64");
    vtu->layout.encoding = base64 ? ENCODING_BASE64 : ENCODING_RAW;
    scanner->cursor = scanner->item + XML_GetCurrentByteCount(vtu->parser);
    if (scan_at_end(scanner) || *scanner->cursor != '_') {
        return scan_fail_expected(scanner, "'_' and the appended data", error);
    }
    vtu->appended = scanner->cursor + 1;
    return CAIRN_OK;
}

static Status begin_element(Vtu *vtu, const char *name, const char **attributes, Error *error) {
    vtu->depth++;
    SCAN_REQUIRE(&vtu->scanner, vtu->depth <= MAX_DEPTH, "elements nest more than %d deep",
                 MAX_DEPTH);
    if (vtu->depth == 1) {
        return begin_file(vtu, name, attributes, error);
    }
    if (same(name, "AppendedData")) {
        return begin_appended(vtu, attributes, error);
    }
    if (vtu->depth == PIECE_DEPTH && same(name, "Piece")) {
        return begin_piece(vtu, attributes, error);
    }
    if (vtu->depth == SECTION_DEPTH && vtu->piece_count > 0) {
        vtu->section = same(name, "Points")     ? IN_POINTS
                       : same(name, "Cells")    ? IN_CELLS
                       : same(name, "CellData") ? IN_CELL_DATA
                                                : IN_OTHER;
    }
    if (vtu->depth == ARRAY_DEPTH && vtu->section != IN_OTHER && same(name, "DataArray")) {
        return begin_array(vtu, attributes, error);
    }
    return CAIRN_OK;
}

static const char *parser_position(const Vtu *vtu) {
    return vtu->start + MAX(0, XML_GetCurrentByteIndex(vtu->parser));
}

static void on_begin(void *data, const char *name, const char **attributes) {
    Vtu *const vtu = data;
    vtu->scanner.item = parser_position(vtu);
    vtu->status = begin_element(vtu, name, attributes, vtu->error);
    if (vtu->status != CAIRN_OK || vtu->appended != NULL) {
        XML_StopParser(vtu->parser, XML_FALSE);
    }
}

static void on_end(void *data, __attribute__((unused)) const char *name) {
    Vtu *const vtu = data;
    if (vtu->depth-- == ARRAY_DEPTH) {
        vtu->open_array = NULL;
    }
}

static void on_text(void *data, const char *text, int length) {
    Vtu *const vtu = data;
    for (int i = 0; vtu->open_array != NULL && vtu->depth == ARRAY_DEPTH && i < length; i++) {
        if (text[i] > ' ') {
            vtu->open_array->data = parser_position(vtu);
            vtu->open_array = NULL;
        }
    }
}

/* VTK files have no document type, and the entities of one could expand without bound. */
static void on_document_type(void *data, __attribute__((unused)) const char *name,
                             __attribute__((unused)) const char *system,
                             __attribute__((unused)) const char *public,
                             __attribute__((unused)) int internal) {
    Vtu *const vtu = data;
    Error *const error = vtu->error;
    vtu->scanner.item = parser_position(vtu);
    vtu->status = SCAN_FAIL(&vtu->scanner, "a document type has no place in a VTK file");
    XML_StopParser(vtu->parser, XML_FALSE);
}

static void free_parser(void *parser) {
    XML_ParserFree(parser);
}

static Status find_arrays(Vtu *vtu, Error *error) {
    Scanner *const scanner = &vtu->scanner;
    scan_at_end(scanner);
    vtu->start = scanner->cursor;
    /* The text has been converted already, whatever wide encoding it declares. */
    const Excerpt declaration = word_excerpt(scan_line(scanner));
    vtu->parser = XML_ParserCreate(strcasestr(declaration.chars, "utf-") != NULL ? "UTF-8" : NULL);
    REQUIRE(vtu->parser != NULL, CAIRN_ERROR_MEMORY, "out of memory");
    SCRATCH_POOL(scratch);
    TRY(pool_defer(&scratch, free_parser, vtu->parser, error));
    XML_SetUserData(vtu->parser, vtu);
    XML_SetElementHandler(vtu->parser, on_begin, on_end);
    XML_SetCharacterDataHandler(vtu->parser, on_text);
    XML_SetStartDoctypeDeclHandler(vtu->parser, on_document_type);
    enum XML_Status result = XML_STATUS_OK;
    for (const char *next = vtu->start; result == XML_STATUS_OK && next < scanner->end;) {
        /* Chunks grow, so that a huge token is not scanned again and again. */
        const Offset chunk = MIN(FIRST_CHUNK + (next - vtu->start) / 8, LARGEST_CHUNK);
        const int size = (int)MIN(chunk, scanner->end - next);
        result = XML_Parse(vtu->parser, next, size, next + size == scanner->end);
        next += size;
    }
    TRY(vtu->status);
    if (result == XML_STATUS_OK || vtu->appended != NULL) {
        return CAIRN_OK;
    }
    const enum XML_Error code = XML_GetErrorCode(vtu->parser);
    REQUIRE(code != XML_ERROR_NO_MEMORY, CAIRN_ERROR_MEMORY, "out of memory");
    scanner->item = parser_position(vtu);
    SCAN_REQUIRE(scanner, code != XML_ERROR_NO_ELEMENTS && code != XML_ERROR_UNCLOSED_TOKEN,
                 "the XML ends too early: the file is cut off");
    return SCAN_FAIL(scanner, "the XML is malformed: %s", XML_ErrorString(code));
}

static Status read_array(const Vtu *vtu, Pool *pool, const Piece *piece, Role role, Offset *count,
                         double **values, Error *error) {
    const Array *const array = &piece->arrays[role];
    Scanner scanner = vtu->scanner;
    scanner.item = array->element != NULL ? array->element : piece->element;
    SCAN_REQUIRE(&scanner, array->element != NULL, "this piece has no array '%s'",
                 role_names[role]);
    VtuLayout layout = vtu->layout;
    layout.name = role == REGIONS ? piece->regions.chosen : role_names[role];
    layout.type = array->type;
    if (array->offset >= 0) {
        SCAN_REQUIRE(&scanner, vtu->appended != NULL && array->offset < scanner.end - vtu->appended,
                     "the appended data of array '%s' is missing: the file is cut off",
                     layout.name);
        scanner.cursor = scanner.item = vtu->appended + array->offset;
        scanner.has_binary = layout.encoding == ENCODING_RAW;
    } else {
        SCAN_REQUIRE(&scanner, array->data != NULL, "array '%s' is empty", layout.name);
        layout.encoding = array->text ? ENCODING_TEXT : ENCODING_BASE64;
        scanner.cursor = scanner.item = array->data;
        scanner.end = array->data + strcspn(array->data, "<");
    }
    return vtu_data_read(pool, &scanner, &layout, count, values, error);
}

/* The offsets follow their items among the roles. */
static Status read_lists(const Vtu *vtu, Pool *pool, const Piece *piece, Role items, Offset count,
                         VtkLists *lists, Error *error) {
    *lists = (VtkLists){.count = count, .size = ANY_COUNT};
    TRY(read_array(vtu, pool, piece, items + 1, &lists->count, &lists->ends, error));
    if (items == CONNECTIVITY) {
        const double size = lists->ends[count - 1];
        SCAN_REQUIRE(&vtu->scanner, size >= 0 && size <= (double)MAX_INPUT_BYTES,
                     "the offsets of this piece are corrupt");
        lists->size = (Offset)size;
    }
    return read_array(vtu, pool, piece, items, &lists->size, &lists->items, error);
}

static Status read_polyhedra(const Vtu *vtu, Pool *pool, const Piece *piece, VtkGrid *grid,
                             Error *error) {
    bool has_any = false;
    for (Offset cell = 0; cell < piece->cell_count; cell++) {
        has_any |= grid->types[cell] == VTK_POLYHEDRON;
    }
    if (!has_any) {
        return CAIRN_OK;
    }
    if (piece->arrays[FACE_POINTS].element == NULL) {
        return read_lists(vtu, pool, piece, FACE_STREAM, piece->cell_count, &grid->polyhedra,
                          error);
    }
    TRY(read_lists(vtu, pool, piece, FACE_POINTS, ANY_COUNT, &grid->faces, error));
    return read_lists(vtu, pool, piece, FACE_NUMBERS, piece->cell_count, &grid->polyhedra, error);
}

static Status read_piece(Vtu *vtu, const Piece *piece, Error *error) {
    SCRATCH_POOL(scratch);
    VtkGrid grid = {.point_count = (Index)piece->point_count};
    Offset cells = piece->cell_count;
    vtu->scanner.item = piece->element;
    TRY(region_choice_conclude(vtu->reader, &piece->regions, error));
    SCAN_REQUIRE(&vtu->scanner,
                 piece->arrays[POINTS].element == NULL || piece->arrays[POINTS].components == 3,
                 "the points of this piece do not have three components");
    TRY(read_array(vtu, &scratch, piece, POINTS, &(Offset){3 * piece->point_count}, &grid.points,
                   error));
    TRY(read_lists(vtu, &scratch, piece, CONNECTIVITY, cells, &grid.cells, error));
    TRY(read_array(vtu, &scratch, piece, TYPES, &cells, &grid.types, error));
    TRY(read_polyhedra(vtu, &scratch, piece, &grid, error));
    if (piece->regions.chosen != NULL) {
        TRY(read_array(vtu, &scratch, piece, REGIONS, &cells, &grid.regions, error));
    }
    return vtk_grid_add(vtu->reader, &grid, error);
}

Status vtu_read(MeshReader *reader, Error *error) {
    reader->report.format = "VTU";
    Vtu vtu = {.reader = reader, .scanner = scan_start(reader->file, ""), .error = error};
    TRY(find_arrays(&vtu, error));
    for (Offset i = 0; i < vtu.piece_count; i++) {
        if (vtu.pieces[i].cell_count == 0) {
            continue;
        }
        TRY(read_piece(&vtu, &vtu.pieces[i], error));
    }
    return CAIRN_OK;
}
