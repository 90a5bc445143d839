/* The text meshes of SU2 (Economon and others). Each zone is a region, and each marker a boundary.
 */
#include "io/element_list.h"
#include "io/name_map.h"

#include <string.h>

/* By VTK's numbers. */
static const ElementType types[] = {
    [1] = {ELEMENT_POINT, 1},        [3] = {ELEMENT_SEGMENT, 2},
    [5] = {ELEMENT_TRIANGLE, 3},     [9] = {ELEMENT_QUADRILATERAL, 4},
    [10] = {ELEMENT_TETRAHEDRON, 4}, [12] = {ELEMENT_HEXAHEDRON, 8},
    [13] = {ELEMENT_PRISM, 6},       [14] = {ELEMENT_PYRAMID, 5}};

typedef struct {
    MeshReader *reader;
    Scanner scanner;
    int zone; /* from 1 */
    int dim;
    Index first_point;        /* of the zone */
    const char *points_start; /* the keyword of the zone's points, which are read ahead */
    const char *points_end;
    NameMap markers;
} Su2;

/* Takes "KEYWORD=", with any blanks before the sign. Without one, the word is empty. */
static Word scan_keyword(Scanner *scanner) {
    Scanner ahead = *scanner;
    Word word = scan_word(&ahead);
    const char *const sign = memchr(word.chars, '=', word.length);
    if (sign != NULL) {
        word.length = (int)(sign - word.chars);
        ahead.cursor = sign;
    }
    const bool found = !scan_at_line_end(&ahead) && *ahead.cursor == '=';
    scanner->item = word.chars;
    scanner->cursor = found ? ahead.cursor + 1 : word.chars;
    return (Word){word.chars, found ? word.length : 0};
}

static Status expect_keyword(Scanner *scanner, const char *keyword, Error *error) {
    return word_is(scan_keyword(scanner), keyword) ? CAIRN_OK
                                                   : scan_fail_expected(scanner, keyword, error);
}

bool su2_recognise(const InputFile *file) {
    Scanner scanner = scan_start(file, "%");
    const Word keyword = scan_keyword(&scanner);
    return word_is(keyword, "NDIME") || word_is(keyword, "NZONE") || word_is(keyword, "IZONE");
}

static Status read_count(Scanner *scanner, const char *items, Index *count, Error *error) {
    TRY(scan_count(scanner, items, count, error));
    scan_line(scanner);
    return CAIRN_OK;
}

/* More lines than were declared would otherwise pass for those of a keyword that is not read. */
static Status end_list(Scanner *scanner, Error *error) {
    return scan_at_number(scanner) ? scan_fail_expected(scanner, "a keyword", error) : CAIRN_OK;
}

static Status begin_zone(Su2 *su2, Error *error) {
    su2->zone++;
    su2->first_point = su2->reader->points.count;
    TRY(scan_int(&su2->scanner, "the dimension", &su2->dim, error));
    SCAN_REQUIRE(&su2->scanner, su2->dim == 2 || su2->dim == 3, "the dimension is %d, not 2 or 3",
                 su2->dim);
    Scanner ahead = su2->scanner;
    for (Word keyword; !word_is(keyword = scan_keyword(&ahead), "NPOIN"); scan_line(&ahead)) {
        if (word_is(keyword, "NDIME") || scan_at_end(&ahead)) {
            return scan_fail_expected(&ahead, "NPOIN", error);
        }
    }
    su2->points_start = ahead.item;
    Index count = 0;
    TRY(read_count(&ahead, "points", &count, error));
    for (Index i = 0; i < count; i++) {
        scan_at_end(&ahead);
        TRY(reader_scan_point(su2->reader, &ahead, su2->reader->points.count, su2->dim, error));
        scan_line(&ahead);
    }
    su2->points_end = ahead.cursor;
    return end_list(&ahead, error);
}

static Status read_elements(Su2 *su2, int dim, int tag, Error *error) {
    Scanner *const scanner = &su2->scanner;
    Index count = 0;
    TRY(read_count(scanner, "elements", &count, error));
    for (Index i = 0; i < count; i++) {
        int type = 0;
        scan_at_end(scanner);
        TRY(scan_int(scanner, "an element type", &type, error));
        SCAN_REQUIRE(scanner, type >= 0 && type < COUNT_OF(types) && types[type].nodes > 0,
                     "element type %d is unknown", type);
        ListedElement element = {.kind = types[type].kind};
        SCAN_REQUIRE(scanner, element_dimension(element.kind) <= dim,
                     "element type %d has too many dimensions for this list", type);
        for (int k = 0; k < types[type].nodes; k++) {
            int point = 0;
            TRY(scan_int(scanner, "a node of an element", &point, error));
            SCAN_REQUIRE(scanner,
                         point >= 0 && point < su2->reader->points.count - su2->first_point,
                         "an element uses node %d, which is not defined", point);
            element.corners[k] = su2->first_point + point;
        }
        scan_line(scanner);
        TRY(reader_add_listed(su2->reader, element, &tag, 1, error));
    }
    return end_list(scanner, error);
}

static Status read_markers(Su2 *su2, Error *error) {
    Scanner *const scanner = &su2->scanner;
    Index count = 0;
    TRY(read_count(scanner, "markers", &count, error));
    for (Index i = 0; i < count; i++) {
        char *name = NULL;
        Index number = 0;
        bool is_new = false;
        TRY(expect_keyword(scanner, "MARKER_TAG", error));
        TRY(reader_scan_name(su2->reader, scanner, true, &name, error));
        TRY(name_map_add(&su2->markers, 0, word_from(name), &number, &is_new, error));
        if (is_new) {
            TRY(mesh_builder_name_tag(su2->reader->builder, su2->dim - 1, number + 1, name, error));
        }
        TRY(expect_keyword(scanner, "MARKER_ELEMS", error));
        SCAN_REQUIRE(scanner, strcmp(name, "SEND_RECEIVE") != 0,
                     "this mesh was partitioned or made periodic by an old SU2, and has ghost "
                     "cells; give the mesh from before that step");
        TRY(read_elements(su2, su2->dim - 1, number + 1, error));
    }
    return CAIRN_OK;
}

Status su2_read(MeshReader *reader, Error *error) {
    reader->report.format = "SU2";
    Su2 su2 = {.reader = reader,
               .scanner = scan_start(reader->file, "%"),
               .markers = {.ids.pool = reader->scratch, .heeds_case = true}};
    Scanner *const scanner = &su2.scanner;
    scanner->within_line = true;
    int zones = 1;
    while (!scan_at_end(scanner)) {
        const Word keyword = scan_keyword(scanner);
        if (word_is(keyword, "NZONE")) {
            TRY(scan_int(scanner, "the number of zones", &zones, error));
        } else if (word_is(keyword, "NDIME")) {
            TRY(begin_zone(&su2, error));
        } else if (keyword.chars == su2.points_start) {
            scanner->cursor = su2.points_end;
        } else if (word_is(keyword, "NELEM") && su2.zone > 0) {
            TRY(read_elements(&su2, su2.dim, su2.zone, error));
        } else if (word_is(keyword, "NMARK") && su2.zone > 0) {
            TRY(read_markers(&su2, error));
        } else {
            SCAN_REQUIRE(scanner,
                         !word_is(keyword, "NELEM") && !word_is(keyword, "NPOIN") &&
                             !word_is(keyword, "MARKER_TAG"),
                         "%s is out of place, or a count before it is too small",
                         word_excerpt(keyword).chars);
            scan_line(scanner);
        }
    }
    SCAN_REQUIRE(scanner, su2.zone >= zones, "%d of %d zones are here: the file is cut off",
                 su2.zone, zones);
    return CAIRN_OK;
}
