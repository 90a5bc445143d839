#include "io/mesh_reader.h"

#include "core/order.h"

#include <limits.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

Shape element_shape(ElementKind kind) {
    static const Shape shapes[] = {[ELEMENT_TRIANGLE] = SHAPE_TRIANGLE,
                                   [ELEMENT_QUADRILATERAL] = SHAPE_QUADRILATERAL,
                                   [ELEMENT_TETRAHEDRON] = SHAPE_TETRAHEDRON,
                                   [ELEMENT_HEXAHEDRON] = SHAPE_HEXAHEDRON,
                                   [ELEMENT_PRISM] = SHAPE_PRISM,
                                   [ELEMENT_PYRAMID] = SHAPE_PYRAMID};
    return shapes[kind];
}

int element_corner_count(ElementKind kind) {
    return kind == ELEMENT_POINT     ? 1
           : kind == ELEMENT_SEGMENT ? 2
                                     : shape_info(element_shape(kind))->corner_count;
}

Status reader_note(MeshReader *reader, Error *error, const char *format, ...) {
    enum { MOST_NOTES = 20, LONGEST_NOTE = 1024 };
    char note[LONGEST_NOTE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(note, sizeof note, format, arguments);
    va_end(arguments);
    TextList *const notes = &reader->report.notes;
    if (notes->count >= MOST_NOTES) {
        return CAIRN_OK;
    }
    for (int i = 0; i < notes->count; i++) {
        if (strcmp(notes->items[i], note) == 0) {
            return CAIRN_OK;
        }
    }
    char *copy = NULL;
    TRY(text_copy(reader->pool, note, strlen(note), &copy, error));
    return text_list_add(reader->pool, notes, copy, error);
}

static Status located(Status status, const Scanner *scanner, Error *error) {
    return status == CAIRN_OK || scanner == NULL ? status : scan_locate(scanner, error);
}

Status reader_add_point(MeshReader *reader, const Scanner *scanner, int64_t id,
                        const double position[3], Error *error) {
    bool added = false;
    reader->leaves_xy_plane |= position[2] != 0;
    TRY(id_map_add(&reader->points, id, &added, error));
    return located(added ? mesh_builder_add_point(reader->builder, position, error)
                         : FAIL(CAIRN_ERROR_INPUT, "node %lld is defined twice", (long long)id),
                   scanner, error);
}

Status reader_scan_point(MeshReader *reader, Scanner *scanner, int64_t id, int dim, Error *error) {
    double position[3] = {0};
    TRY(scan_reals(scanner, "a coordinate", dim, position, error));
    return reader_add_point(reader, scanner, id, position, error);
}

Status reader_scan_corners(MeshReader *reader, Scanner *scanner, ElementType type,
                           Index corners[MAX_CORNERS], Error *error) {
    const int corner_count = element_corner_count(type.kind);
    reader->higher_order |= type.nodes > corner_count;
    for (int node = 0; node < type.nodes; node++) {
        int64_t id = 0;
        TRY(scan_integer(scanner, "a node of an element", &id, error));
        if (node < corner_count) {
            corners[node] = id_map_find(&reader->points, id);
            SCAN_REQUIRE(scanner, corners[node] != NO_INDEX,
                         "an element uses node %lld, which is not defined", (long long)id);
        }
    }
    return CAIRN_OK;
}

Status reader_add_element(MeshReader *reader, const Scanner *scanner, ElementKind kind,
                          const Index *corners, const int *tags, int tag_count, Error *error) {
    Status status = CAIRN_OK;
    if (kind == ELEMENT_SEGMENT) {
        status = mesh_builder_add_segment(reader->builder, corners, tags, tag_count, error);
    } else if (kind != ELEMENT_POINT) {
        status = mesh_builder_add_element(reader->builder, element_shape(kind), corners,
                                          element_corner_count(kind), tags, tag_count, error);
    }
    return located(status, scanner, error);
}

Status reader_copy_name(MeshReader *reader, Word word, char **name, Error *error) {
    TRY(text_copy(reader->scratch, word.chars, word.length, name, error));
    Offset length = word.length;
    bool recoded = false;
    TRY(input_repair_utf8(reader->scratch, name, &length, &recoded, error));
    return recoded ? reader_note(reader, error, "names that are not UTF-8 are read as Windows-1252")
                   : CAIRN_OK;
}

Status reader_scan_name(MeshReader *reader, Scanner *scanner, bool ends_line, char **name,
                        Error *error) {
    if (scan_at_line_end(scanner)) {
        return scan_fail_expected(scanner, "a name", error);
    }
    Word word = ends_line || *scanner->cursor == '"' ? scan_line(scanner) : scan_word(scanner);
    if (word.chars[0] == '"') {
        const char *const quote = memrchr(word.chars + 1, '"', word.length - 1);
        SCAN_REQUIRE(scanner, quote != NULL, "a name lacks its closing quote");
        scanner->cursor = quote + 1;
        word = (Word){word.chars + 1, (int)(quote - word.chars - 1)};
    }
    return located(reader_copy_name(reader, word, name, error), scanner, error);
}

Status reader_tags_from_values(MeshReader *reader, const double *values, Index count, int **tags,
                               Error *error) {
    ALLOCATE(reader->scratch, *tags, count);
    Index whole = 0;
    for (; whole < count && fabs(values[whole]) <= INT_MAX && values[whole] == floor(values[whole]);
         whole++) {
        (*tags)[whole] = (int)values[whole];
    }
    if (whole == count) {
        return CAIRN_OK;
    }
    double *sorted = NULL;
    ALLOCATE(reader->scratch, sorted, count);
    memcpy(sorted, values, count * sizeof *sorted);
    qsort(sorted, count, sizeof *sorted, compare_reals);
    Index distinct = 1;
    for (Index i = 1; i < count; i++) {
        if (sorted[i] != sorted[distinct - 1]) {
            sorted[distinct++] = sorted[i];
        }
    }
    for (Index i = 0; i < count; i++) {
        const double *const found =
            bsearch(&values[i], sorted, distinct, sizeof *sorted, compare_reals);
        (*tags)[i] = (int)(found - sorted) + 1;
    }
    return reader_note(reader, error,
                       "the region values are not all whole numbers, so the regions are numbered "
                       "from 1 in ascending order of value");
}
