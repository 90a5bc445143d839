#include "io/vtk/vtk_xml.h"

#include "io/xml.h"

#include <math.h>
#include <string.h>

enum { DATA_SET_DEPTH = 2, PIECE_DEPTH, SECTION_DEPTH, ARRAY_DEPTH };

/* clang-format off */
static const char *const role_names[] = {
    "Points", "connectivity", "offsets", "types", "faces", "faceoffsets", "face_connectivity",
    "face_offsets", "polyhedron_to_faces", "polyhedron_offsets", "regions", "vtkGhostType"};
/* clang-format on */

static const char *const data_set_names[] = {"UnstructuredGrid", "PUnstructuredGrid", "ImageData"};

typedef struct {
    MeshReader *reader;
    VtkXml *xml;
    XmlWalk walk;
    enum { IN_OTHER, IN_POINTS, IN_CELLS, IN_CELL_DATA, IN_POINT_DATA } section;
    VtkArray *open_array;
    Offset piece_capacity;
} Parser;

static bool same(const char *a, const char *b) {
    return word_is(word_from(a), b);
}

/* Whether the text is exactly so many numbers. */
static bool parse_numbers(const char *text, int count, double *values) {
    const char *const end = strchr(text, '\0');
    for (int k = 0; k < count && text != NULL; k++) {
        text = number_parse(text + strspn(text, " "), end, &values[k]);
    }
    return text != NULL && text[strspn(text, " ")] == '\0';
}

static Status count_attribute(const Scanner *scanner, const char **attributes, const char *name,
                              const char *fallback, Offset limit, Offset *count, Error *error) {
    const char *const text = xml_attribute(attributes, name, fallback);
    double value = 0;
    SCAN_REQUIRE(scanner,
                 parse_numbers(text, 1, &value) && value >= 0 && value <= (double)limit &&
                     value == floor(value),
                 "%s must be a whole number from 0 to %lld, not '%s'", name, (long long)limit,
                 word_excerpt(word_from(text)).chars);
    *count = (Offset)value;
    return CAIRN_OK;
}

static Status list_attribute(const Scanner *scanner, const char **attributes, const char *name,
                             const char *fallback, int count, double *values, Error *error) {
    const char *const text = xml_attribute(attributes, name, fallback);
    SCAN_REQUIRE(scanner, parse_numbers(text, count, values), "%s must be %d numbers, not '%s'",
                 name, count, word_excerpt(word_from(text)).chars);
    return CAIRN_OK;
}

static Status begin_file(VtkXml *xml, const char *name, const char **attributes, Error *error) {
    Scanner *const scanner = &xml->scanner;
    SCAN_REQUIRE(scanner, same(name, "VTKFile"), "this is XML, but not a VTK file: it has <%s>",
                 word_excerpt(word_from(name)).chars);
    const char *const type = xml_attribute(attributes, "type", "");
    while (!same(type, data_set_names[xml->data_set])) {
        SCAN_REQUIRE(scanner, ++xml->data_set <= DATA_SET_IMAGE,
                     "the data set is '%s'; save it as an UnstructuredGrid (.vtu or .pvtu) or as "
                     "ImageData (.vti)",
                     word_excerpt(word_from(type)).chars);
    }
    const char *const compressor = xml_attribute(attributes, "compressor", "");
    SCAN_REQUIRE(scanner, vtu_find_compressor(compressor, &xml->layout.compressor),
                 "%s is not supported; save the file with zlib, LZ4, LZMA or no compression",
                 word_excerpt(word_from(compressor)).chars);
    xml->layout.header_bytes = same(xml_attribute(attributes, "header_type", ""), "UInt64") ? 8 : 4;
    scanner->big_endian = same(xml_attribute(attributes, "byte_order", ""), "BigEndian");
    return CAIRN_OK;
}

static Status begin_image(VtkXml *xml, const char **attributes, Error *error) {
    const Scanner *const scanner = &xml->scanner;
    VtkImage *const image = &xml->image;
    TRY(list_attribute(scanner, attributes, "WholeExtent", "", 6, image->extent, error));
    TRY(list_attribute(scanner, attributes, "Origin", "0 0 0", 3, image->origin, error));
    TRY(list_attribute(scanner, attributes, "Spacing", "1 1 1", 3, image->spacing, error));
    TRY(list_attribute(scanner, attributes, "Direction", "1 0 0 0 1 0 0 0 1", 9, image->direction,
                       error));
    return vtk_image_check(scanner, image, error);
}

static Status begin_piece(Parser *parser, const char **attributes, Error *error) {
    VtkXml *const xml = parser->xml;
    const Scanner *const scanner = &xml->scanner;
    Pool *const pool = parser->reader->scratch;
    RESERVE(pool, xml->pieces, parser->piece_capacity, xml->piece_count + 1);
    VtkPiece *const piece = &xml->pieces[xml->piece_count++];
    *piece =
        (VtkPiece){.element = scanner->item, .choice.of_image = xml->data_set == DATA_SET_IMAGE};
    if (xml->data_set == DATA_SET_IMAGE) {
        return list_attribute(scanner, attributes, "Extent", "", 6, piece->extent, error);
    }
    if (xml->data_set == DATA_SET_GRID_INDEX) {
        const char *const source = xml_attribute(attributes, "Source", "");
        char *copy = NULL;
        TRY(text_copy(pool, source, strlen(source), &copy, error));
        piece->source = copy;
        return CAIRN_OK;
    }
    TRY(count_attribute(scanner, attributes, "NumberOfPoints", "", INDEX_MAX - 1,
                        &piece->point_count, error));
    return count_attribute(scanner, attributes, "NumberOfCells", "", INDEX_MAX - 1,
                           &piece->cell_count, error);
}

/* ROLE_COUNT for an array that does not matter. */
static Status find_role(const Parser *parser, VtkPiece *piece, const char *name, bool is_scalar,
                        VtkRole *role, Error *error) {
    *role = parser->section == IN_POINTS ? ROLE_POINTS : ROLE_COUNT;
    for (VtkRole r = ROLE_CONNECTIVITY; parser->section == IN_CELLS && r < ROLE_CHOSEN; r++) {
        *role = same(name, role_names[r]) ? r : *role;
    }
    const bool on_cells = parser->section == IN_CELL_DATA;
    if (!is_scalar || !(on_cells || (parser->section == IN_POINT_DATA && piece->choice.of_image))) {
        return CAIRN_OK;
    }
    if (word_starts_with(word_from(name), "vtkGhost")) {
        *role = on_cells ? ROLE_GHOSTS : ROLE_COUNT;
        return CAIRN_OK;
    }
    char *copy = NULL;
    bool best = false;
    TRY(text_copy(parser->reader->scratch, name, strlen(name), &copy, error));
    piece->choice.on_points = !on_cells;
    TRY(region_choice_offer(parser->reader, &piece->choice, copy, &best, error));
    *role = best ? ROLE_CHOSEN : ROLE_COUNT;
    return CAIRN_OK;
}

static Status begin_array(Parser *parser, const char **attributes, Error *error) {
    const Scanner *const scanner = &parser->xml->scanner;
    VtkPiece *const piece = &parser->xml->pieces[parser->xml->piece_count - 1];
    const char *const format = xml_attribute(attributes, "format", "ascii");
    const Word type = word_from(xml_attribute(attributes, "type", ""));
    VtkArray array = {.element = scanner->item,
                      .offset = -1,
                      .text = same(format, "ascii"),
                      .on_points = parser->section == IN_POINT_DATA};
    const bool numeric = vtk_number_type(type, &array.type);
    TRY(count_attribute(scanner, attributes, "NumberOfComponents",
                        parser->section == IN_POINTS ? "3" : "1", INDEX_MAX, &array.components,
                        error));
    VtkRole role = ROLE_COUNT;
    TRY(find_role(parser, piece, xml_attribute(attributes, "Name", ""),
                  numeric && array.components <= 1, &role, error));
    if (role == ROLE_COUNT) {
        return CAIRN_OK;
    }
    SCAN_REQUIRE(scanner, numeric, "'%s' is not a type of number", word_excerpt(type).chars);
    if (same(format, "appended")) {
        TRY(count_attribute(scanner, attributes, "offset", "", MAX_INPUT_BYTES, &array.offset,
                            error));
    }
    piece->arrays[role] = array;
    parser->open_array = &piece->arrays[role];
    return CAIRN_OK;
}

/* The data starts after an underscore, and need not be XML. */
static Status begin_appended(VtkXml *xml, const char **attributes, Error *error) {
    Scanner *const scanner = &xml->scanner;
    const bool base64 = same(xml_attribute(attributes, "encoding", "raw"), "base64");
    xml->layout.encoding = base64 ? ENCODING_BASE64 : ENCODING_RAW;
    if (scan_at_end(scanner) || *scanner->cursor != '_') {
        return scan_fail_expected(scanner, "'_' and the appended data", error);
    }
    xml->appended = scanner->cursor + 1;
    return CAIRN_OK;
}

static Status begin_element(void *context, const char *name, const char **attributes,
                            Error *error) {
    Parser *const parser = context;
    VtkXml *const xml = parser->xml;
    const int depth = parser->walk.depth;
    if (depth == 1) {
        return begin_file(xml, name, attributes, error);
    }
    if (same(name, "AppendedData")) {
        parser->walk.stop = true;
        return begin_appended(xml, attributes, error);
    }
    if (depth == DATA_SET_DEPTH && same(name, "ImageData")) {
        return begin_image(xml, attributes, error);
    }
    if (depth == PIECE_DEPTH && same(name, "Piece")) {
        return begin_piece(parser, attributes, error);
    }
    if (depth == SECTION_DEPTH && xml->piece_count > 0) {
        parser->section = same(name, "Points")      ? IN_POINTS
                          : same(name, "Cells")     ? IN_CELLS
                          : same(name, "CellData")  ? IN_CELL_DATA
                          : same(name, "PointData") ? IN_POINT_DATA
                                                    : IN_OTHER;
    }
    if (depth == ARRAY_DEPTH && parser->section != IN_OTHER && same(name, "DataArray")) {
        return begin_array(parser, attributes, error);
    }
    return CAIRN_OK;
}

static void end_element(void *context) {
    Parser *const parser = context;
    if (parser->walk.depth == ARRAY_DEPTH) {
        parser->open_array = NULL;
    }
}

static Status find_data(void *context, Word text, __attribute__((unused)) Error *error) {
    Parser *const parser = context;
    for (int i = 0;
         parser->open_array != NULL && parser->walk.depth == ARRAY_DEPTH && i < text.length; i++) {
        if (text.chars[i] > ' ') {
            parser->open_array->data = parser->xml->scanner.item;
            parser->open_array = NULL;
        }
    }
    return CAIRN_OK;
}

Status vtk_xml_parse(MeshReader *reader, const InputFile *file, VtkXml *xml, Error *error) {
    *xml = (VtkXml){.scanner = scan_start(file, "")};
    Parser parser = {.reader = reader, .xml = xml};
    parser.walk = (XmlWalk){.scanner = &xml->scanner,
                            .context = &parser,
                            .begin = begin_element,
                            .end = end_element,
                            .text = find_data};
    return xml_walk(&parser.walk, error);
}

Scanner vtk_xml_place(const VtkXml *xml, const VtkPiece *piece) {
    Scanner scanner = xml->scanner;
    scanner.item = piece->element;
    return scanner;
}

Status vtk_xml_read_array(Pool *pool, const VtkXml *xml, const VtkPiece *piece, VtkRole role,
                          Offset *count, double **values, Error *error) {
    const VtkArray *const array = &piece->arrays[role];
    Scanner scanner = vtk_xml_place(xml, piece);
    SCAN_REQUIRE(&scanner, array->element != NULL, "this piece has no array '%s'",
                 role_names[role]);
    scanner.item = array->element;
    VtuLayout layout = xml->layout;
    layout.name = role == ROLE_CHOSEN ? piece->choice.chosen : role_names[role];
    layout.type = array->type;
    if (array->offset >= 0) {
        SCAN_REQUIRE(&scanner, xml->appended != NULL && array->offset < scanner.end - xml->appended,
                     "the appended data of array '%s' is missing: the file is cut off",
                     layout.name);
        scanner.cursor = scanner.item = xml->appended + array->offset;
        scanner.has_binary = layout.encoding == ENCODING_RAW;
    } else {
        SCAN_REQUIRE(&scanner, array->data != NULL, "array '%s' is empty", layout.name);
        layout.encoding = array->text ? ENCODING_TEXT : ENCODING_BASE64;
        scanner.cursor = scanner.item = array->data;
        scanner.end = array->data + strcspn(array->data, "<");
    }
    return vtu_data_read(pool, &scanner, &layout, count, values, error);
}
