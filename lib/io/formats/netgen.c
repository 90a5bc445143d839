/* The .vol files of Netgen (Schöberl). A section is a keyword, a count and so many records. */
#include "io/element_list.h"

/* By the number of nodes. */
static const ElementKind surface_kinds[] = {[3] = ELEMENT_TRIANGLE,
                                            [4] = ELEMENT_QUADRILATERAL,
                                            [6] = ELEMENT_TRIANGLE,
                                            [8] = ELEMENT_QUADRILATERAL};
static const ElementKind volume_kinds[] = {
    [4] = ELEMENT_TETRAHEDRON, [5] = ELEMENT_PYRAMID,      [6] = ELEMENT_PRISM,
    [8] = ELEMENT_HEXAHEDRON,  [10] = ELEMENT_TETRAHEDRON, [12] = ELEMENT_PRISM,
    [13] = ELEMENT_PYRAMID,    [15] = ELEMENT_PRISM,       [20] = ELEMENT_HEXAHEDRON};

/* A record has `before` fields, the nodes or their number and the nodes, and further fields. */
typedef struct {
    const char *keyword;
    int dim;
    int before;
    int tag_field; /* which of the first fields; -1 for one more at the end, that counts from 0 */
    int after;
    int after_each_node;
} ElementSection;

static const ElementSection element_sections[] = {
    {"volumeelements", 3, 1, 0, 0, 0},    {"surfaceelements", 2, 4, 1, 0, 0},
    {"surfaceelementsgi", 2, 4, 1, 0, 1}, {"surfaceelementsuv", 2, 4, 1, 0, 2},
    {"edgesegments", 1, 2, 0, 0, 0},      {"edgesegmentsgi", 1, 2, 0, 2, 0},
    {"edgesegmentsgi2", 1, 2, 0, 8, 0},   {"edgesegmentsgi3", 1, 0, -1, 4, 0}};

bool netgen_recognise(const InputFile *file) {
    Scanner scanner = scan_start(file, "#");
    return scan_accept(&scanner, "mesh3d");
}

static Status read_type(Scanner *scanner, int dim, ElementType *type, Error *error) {
    *type = (ElementType){ELEMENT_SEGMENT, 2};
    if (dim == 1) {
        return CAIRN_OK;
    }
    const ElementKind *const kinds = dim == 2 ? surface_kinds : volume_kinds;
    const int known = dim == 2 ? COUNT_OF(surface_kinds) : COUNT_OF(volume_kinds);
    TRY(scan_int(scanner, "the number of nodes", &type->nodes, error));
    SCAN_REQUIRE(scanner,
                 type->nodes >= 0 && type->nodes < known && kinds[type->nodes] != ELEMENT_POINT,
                 "no %dD element has %d nodes", dim, type->nodes);
    type->kind = kinds[type->nodes];
    return CAIRN_OK;
}

/* What follows a section must not be a number, or its count was too small. */
static Status end_section(Scanner *scanner, Error *error) {
    return scan_at_number(scanner) ? scan_fail_expected(scanner, "a keyword", error) : CAIRN_OK;
}

static Status read_elements(MeshReader *reader, Scanner *scanner, const ElementSection *section,
                            Error *error) {
    Index count = 0;
    TRY(scan_count(scanner, "elements", &count, error));
    for (Index i = 0; i < count; i++) {
        int tag = 0;
        for (int k = 0; k < section->before; k++) {
            TRY(scan_int(scanner, "a number of an element",
                         k == section->tag_field ? &tag : &(int){0}, error));
        }
        ElementType type;
        TRY(read_type(scanner, section->dim, &type, error));
        ListedElement element = {.kind = type.kind};
        TRY(reader_scan_corners(reader, scanner, type, element.corners, error));
        TRY(scan_skip_words(scanner, "a number of an element",
                            section->after + section->after_each_node * type.nodes, error));
        if (section->tag_field < 0) {
            TRY(scan_int(scanner, "the number of an edge", &tag, error));
            tag += tag < INT32_MAX;
        }
        /* Netgen itself reads material 0 as 1. */
        tag += tag == 0 && section->dim == 3;
        TRY(reader_add_listed(reader, element, &tag, 1, error));
    }
    return end_section(scanner, error);
}

static Status read_points(MeshReader *reader, Scanner *scanner, Error *error) {
    if (!scan_find_line(scanner, "points")) {
        scanner->item = scanner->end;
        return scan_fail_expected(scanner, "the points", error);
    }
    Index count = 0;
    TRY(scan_count(scanner, "points", &count, error));
    for (Index i = 0; i < count; i++) {
        TRY(reader_scan_point(reader, scanner, i + 1, 3, error));
    }
    return end_section(scanner, error);
}

static Status read_names(MeshReader *reader, Scanner *scanner, int dim, Error *error) {
    Index count = 0;
    TRY(scan_count(scanner, "names", &count, error));
    for (Index i = 0; i < count; i++) {
        int tag = 0;
        char *name = NULL;
        TRY(scan_int(scanner, "the number that is named", &tag, error));
        if (!scan_at_line_end(scanner)) {
            TRY(reader_scan_name(reader, scanner, true, &name, error));
            TRY(mesh_builder_name_tag(reader->builder, dim, tag, name, error));
        }
    }
    return CAIRN_OK;
}

static Status read_section(MeshReader *reader, Scanner *scanner, Word keyword, int *dim,
                           Error *error) {
    for (int i = 0; i < COUNT_OF(element_sections); i++) {
        if (word_is(keyword, element_sections[i].keyword)) {
            return read_elements(reader, scanner, &element_sections[i], error);
        }
    }
    SCAN_REQUIRE(scanner,
                 !word_starts_with(keyword, "surfaceelements") &&
                     !word_starts_with(keyword, "edgesegments"),
                 "the section '%s' is unknown", word_excerpt(keyword).chars);
    if (word_is(keyword, "dimension")) {
        TRY(scan_int(scanner, "the dimension", dim, error));
        SCAN_REQUIRE(scanner, *dim == 2 || *dim == 3, "the dimension is %d, not 2 or 3", *dim);
    } else if (word_is(keyword, "materials") || word_is(keyword, "bcnames")) {
        return read_names(reader, scanner, *dim - word_is(keyword, "bcnames"), error);
    } else if (word_is(keyword, "identifications") && !scan_accept(scanner, "0")) {
        return reader_note(reader, error,
                           "identified points, as of periodic boundaries, are kept apart");
    } else if (word_is(keyword, "curvedelements")) {
        reader->higher_order = true;
    } else {
        scan_line(scanner);
    }
    return CAIRN_OK;
}

Status netgen_read(MeshReader *reader, Error *error) {
    reader->report.format = "Netgen";
    Scanner scanner = scan_start(reader->file, "#");
    /* The points follow the elements that need them. */
    Scanner tail = scanner;
    TRY(read_points(reader, &tail, error));
    int dim = 3;
    while (!scan_at_end(&scanner) && !scan_accept(&scanner, "endmesh")) {
        TRY(read_section(reader, &scanner, scan_word(&scanner), &dim, error));
    }
    return CAIRN_OK;
}
