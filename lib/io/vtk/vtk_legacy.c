/* The legacy format of VTK (Schroeder, Martin and Lorensen): unstructured grids, polygonal
 * data and images, as text or big-endian binary, with cells in the old layout or that of
 * version 5.1. */
#include "io/formats/vtk_cells.h"
#include "io/vtk/vtk_image.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>

enum { MAX_TITLE_LINES = 8 };

typedef enum { UNSTRUCTURED_GRID, POLYDATA, STRUCTURED_POINTS } DataSet;

typedef struct {
    DataSet data_set;
    MeshReader *reader;
    Scanner *scanner;
    VtkGrid grid;
    Index typed_cells;
    Index tuples;  /* in each array of the current POINT_DATA or CELL_DATA */
    bool on_cells; /* inside CELL_DATA */
    RegionChoice regions;
    double *values; /* of the chosen array */
    bool values_on_points;
    VtkImage image;
} Legacy;

bool vtk_legacy_recognise(const InputFile *file) {
    Scanner scanner = scan_start(file, "");
    return scan_accept(&scanner, "#vtk") ||
           (scan_accept(&scanner, "#") && scan_accept(&scanner, "vtk") &&
            scan_accept(&scanner, "DataFile"));
}

static Status read_header(Scanner *scanner, DataSet *data_set, Error *error) {
    for (int line = 0; line < MAX_TITLE_LINES && !scan_at_end(scanner); line++) {
        Scanner ahead = *scanner;
        ahead.has_binary = scan_accept(&ahead, "BINARY");
        if ((ahead.has_binary || scan_accept(&ahead, "ASCII")) && scan_accept(&ahead, "DATASET")) {
            *scanner = ahead;
            const Word kind = scan_word(scanner);
            *data_set = word_is(kind, "POLYDATA")            ? POLYDATA
                        : word_is(kind, "STRUCTURED_POINTS") ? STRUCTURED_POINTS
                                                             : UNSTRUCTURED_GRID;
            SCAN_REQUIRE(scanner,
                         *data_set != UNSTRUCTURED_GRID || word_is(kind, "UNSTRUCTURED_GRID"),
                         "the data set is '%s', but Cairn reads UNSTRUCTURED_GRID, POLYDATA and "
                         "STRUCTURED_POINTS",
                         word_excerpt(kind).chars);
            return CAIRN_OK;
        }
        scan_line(scanner);
    }
    return scan_fail_expected(scanner, "ASCII or BINARY, and then DATASET", error);
}

/* A binary string starts with its length, whose top two bits tell the width of that number. */
static Status skip_strings(Scanner *scanner, Offset count, Error *error) {
    scan_line(scanner);
    for (Offset i = 0; i < count; i++) {
        if (!scanner->has_binary) {
            scan_line(scanner);
            continue;
        }
        const int width = 8 >> ((unsigned char)*scanner->cursor >> 6);
        const char *bytes = NULL;
        TRY(scan_bytes(scanner, "a string", 1, width, &bytes, error));
        const int64_t mask = ((int64_t)1 << (8 * width - 2)) - 1;
        TRY(scan_bytes(scanner, "a string", number_decode_integer(bytes, width, true) & mask, 1,
                       &bytes, error));
    }
    return CAIRN_OK;
}

/* The notes that may follow an array end with an empty line. */
static void skip_metadata(Scanner *scanner) {
    if (scan_accept(scanner, "METADATA")) {
        scan_line(scanner);
        while (scan_line(scanner).length > 0) {
        }
    }
}

/* Reads the data after the current line, or skips it if `values` is NULL. */
static Status read_array(Legacy *legacy, Word type_name, Offset count, double **values,
                         Error *error) {
    Scanner *const scanner = legacy->scanner;
    NumberType type = {NUMBER_UNSIGNED, 1};
    const bool bits = values == NULL && word_is(type_name, "bit");
    SCAN_REQUIRE(scanner, count >= 0 && count / 8 <= scanner->end - scanner->cursor,
                 "an array of %lld values does not fit in the file: it is cut off or corrupt",
                 (long long)count);
    if (values == NULL && (word_is(type_name, "string") || word_is(type_name, "utf8_string"))) {
        return skip_strings(scanner, count, error);
    }
    SCAN_REQUIRE(scanner, bits || vtk_number_type(type_name, &type), "'%s' is not a type of number",
                 word_excerpt(type_name).chars);
    const char *bytes = NULL;
    if (scanner->has_binary) {
        scan_line(scanner);
        TRY(scan_bytes(scanner, "the values of an array", bits ? (count + 7) / 8 : count,
                       type.bytes, &bytes, error));
    }
    if (values == NULL) {
        return bytes != NULL ? CAIRN_OK : scan_skip_words(scanner, "a value", count, error);
    }
    ALLOCATE(legacy->reader->scratch, *values, count);
    for (Offset i = 0; i < count && bytes != NULL; i++) {
        (*values)[i] = number_decode(bytes + i * type.bytes, type, true);
    }
    return bytes != NULL ? CAIRN_OK : scan_reals(scanner, "a finite number", count, *values, error);
}

/* The old layout puts the size of each cell before its points; this takes the sizes out. */
static Status split_old_layout(Legacy *legacy, VtkLists *part, Error *error) {
    ALLOCATE(legacy->reader->scratch, part->ends, part->count);
    double *const list = part->items;
    Offset read = 0;
    Offset kept = 0;
    for (Index cell = 0; cell < part->count; cell++) {
        const Offset left = part->size - read;
        SCAN_REQUIRE(legacy->scanner, left > 0 && list[read] >= 0 && list[read] < (double)left,
                     "cell %d runs past the declared size of its list", cell);
        for (Offset size = (Offset)list[read++]; size > 0; size--) {
            list[kept++] = list[read++];
        }
        part->ends[cell] = (double)kept;
    }
    SCAN_REQUIRE(legacy->scanner, read == part->size,
                 "the cells do not fill the declared size of their list");
    part->size = kept;
    return CAIRN_OK;
}

static Status read_cell_list(Legacy *legacy, VtkLists *part, Error *error) {
    Scanner *const scanner = legacy->scanner;
    Index count = 0;
    TRY(scan_count(scanner, "cells", &count, error));
    part->count = count;
    TRY(scan_integer(scanner, "the size of the cell list", &part->size, error));
    Scanner ahead = *scanner;
    if (!scan_accept(&ahead, "OFFSETS")) {
        TRY(read_array(legacy, word_from("int"), part->size, &part->items, error));
        return split_old_layout(legacy, part, error);
    }
    *scanner = ahead;
    TRY(read_array(legacy, scan_word(scanner), part->count, &part->ends, error));
    if (part->count > 0) {
        SCAN_REQUIRE(scanner, part->ends[0] == 0, "the offsets do not start at 0");
        part->ends++;
        part->count--;
    }
    skip_metadata(scanner);
    TRY(scan_expect(scanner, "CONNECTIVITY", error));
    return read_array(legacy, scan_word(scanner), part->size, &part->items, error);
}

/* Polygonal data has a list for each type of cell; they join to make one grid. */
static Status read_polygonal_cells(Legacy *legacy, int type, Error *error) {
    Pool *const pool = legacy->reader->scratch;
    VtkGrid *const grid = &legacy->grid;
    VtkLists part = {0};
    TRY(read_cell_list(legacy, &part, error));
    SCAN_REQUIRE(legacy->scanner, part.count < INDEX_MAX - grid->cells.count,
                 "there are too many cells");
    RESIZE(pool, grid->cells.items, grid->cells.size + part.size);
    RESIZE(pool, grid->cells.ends, grid->cells.count + part.count);
    RESIZE(pool, grid->types, grid->cells.count + part.count);
    for (Index cell = 0; cell < part.count; cell++) {
        const double size = part.ends[cell] - (cell > 0 ? part.ends[cell - 1] : 0);
        const int polygon = size == 3 ? VTK_TRIANGLE : size == 4 ? VTK_QUAD : VTK_POLYGON;
        grid->types[grid->cells.count] = type == VTK_POLYGON ? polygon : type;
        grid->cells.ends[grid->cells.count++] = (double)grid->cells.size + part.ends[cell];
    }
    for (Offset k = 0; k < part.size; k++) {
        grid->cells.items[grid->cells.size++] = part.items[k];
    }
    legacy->typed_cells = (Index)grid->cells.count;
    return CAIRN_OK;
}

/* Names spell blanks and other bytes as %20 and the like. */
static Status decode_name(Pool *pool, Word word, char **name, Error *error) {
    TRY(text_copy(pool, word.chars, word.length, name, error));
    char *target = *name;
    for (const char *c = *name; *c != '\0'; c++) {
        if (c[0] == '%' && isxdigit((unsigned char)c[1]) && isxdigit((unsigned char)c[2])) {
            *target++ = (char)strtol((char[]){c[1], c[2], '\0'}, NULL, 16);
            c += 2;
        } else {
            *target++ = *c;
        }
    }
    *target = '\0';
    return CAIRN_OK;
}

static Status read_named_array(Legacy *legacy, Word name, Word type, int components, Index tuples,
                               Error *error) {
    bool best = false;
    NumberType number;
    if ((legacy->on_cells || legacy->data_set == STRUCTURED_POINTS) && components == 1 &&
        tuples == legacy->tuples && tuples > 0 && vtk_number_type(type, &number) &&
        !word_starts_with(name, "vtkGhost")) {
        legacy->regions.on_points = !legacy->on_cells;
        char *decoded = NULL;
        TRY(decode_name(legacy->reader->scratch, name, &decoded, error));
        TRY(region_choice_offer(legacy->reader, &legacy->regions, decoded, &best, error));
        legacy->values_on_points = best ? !legacy->on_cells : legacy->values_on_points;
    }
    return read_array(legacy, type, (Offset)components * tuples, best ? &legacy->values : NULL,
                      error);
}

static Status read_field(Legacy *legacy, Error *error) {
    Scanner *const scanner = legacy->scanner;
    Index arrays = 0;
    scan_word(scanner);
    TRY(scan_count(scanner, "arrays", &arrays, error));
    for (Index i = 0; i < arrays; i++) {
        const Word name = scan_word(scanner);
        if (!word_is(name, "NULL_ARRAY")) {
            int components = 0;
            Index tuples = 0;
            TRY(scan_int(scanner, "the number of components", &components, error));
            TRY(scan_int(scanner, "the number of tuples", &tuples, error));
            TRY(read_named_array(legacy, name, scan_word(scanner), components, tuples, error));
            skip_metadata(scanner);
        }
    }
    return CAIRN_OK;
}

static Status read_scalars(Legacy *legacy, Word name, Error *error) {
    Scanner *const scanner = legacy->scanner;
    Word type = scan_word(scanner);
    type.length -= word_is(type, "int1"); /* FreeFEM leaves out the blank before the count */
    int components = 1;
    if (!scan_at_line_end(scanner)) {
        TRY(scan_int(scanner, "the number of components", &components, error));
    }
    Scanner ahead = *scanner;
    if (scan_accept(&ahead, "LOOKUP_TABLE")) {
        scan_word(&ahead);
        *scanner = ahead;
    }
    return read_named_array(legacy, name, type, components, legacy->tuples, error);
}

/* VTK saves an image of bytes as colours, which as text run from 0 to 1. */
static Status read_grey_levels(Legacy *legacy, Word name, Error *error) {
    const double *const before = legacy->values;
    TRY(read_named_array(legacy, name, word_from("unsigned_char"), 1, legacy->tuples, error));
    for (Index i = 0;
         i < legacy->tuples && legacy->values != before && !legacy->scanner->has_binary; i++) {
        legacy->values[i] = rint(UINT8_MAX * legacy->values[i]);
    }
    return CAIRN_OK;
}

static Status read_attribute(Legacy *legacy, Word keyword, Error *error) {
    static const struct {
        const char *keyword;
        int components;
    } plain[] = {{"VECTORS", 3},    {"NORMALS", 3},      {"TENSORS", 9},   {"TENSORS6", 6},
                 {"GLOBAL_IDS", 1}, {"PEDIGREE_IDS", 1}, {"EDGE_FLAGS", 1}};
    Scanner *const scanner = legacy->scanner;
    const Scanner at_keyword = *scanner;
    const Word name = scan_word(scanner);
    if (word_is(keyword, "SCALARS")) {
        return read_scalars(legacy, name, error);
    }
    for (int i = 0; i < COUNT_OF(plain); i++) {
        if (word_is(keyword, plain[i].keyword)) {
            return read_named_array(legacy, name, scan_word(scanner), plain[i].components,
                                    legacy->tuples, error);
        }
    }
    const bool table = word_is(keyword, "LOOKUP_TABLE");
    const bool texture = word_is(keyword, "TEXTURE_COORDINATES");
    if (!table && !texture && !word_is(keyword, "COLOR_SCALARS")) {
        return scan_fail_expected(&at_keyword, "a keyword such as CELLS or CELL_DATA", error);
    }
    int size = 0;
    TRY(scan_int(scanner, "the size of an array", &size, error));
    if (!table && !texture && size == 1 && legacy->data_set == STRUCTURED_POINTS) {
        return read_grey_levels(legacy, name, error);
    }
    return read_array(legacy, texture ? scan_word(scanner) : word_from("unsigned_char"),
                      (Offset)size * (table ? 4 : legacy->tuples), NULL, error);
}

static Status read_data_section(Legacy *legacy, Word keyword, Error *error) {
    if (!word_is(keyword, "POINT_DATA") && !word_is(keyword, "CELL_DATA")) {
        return word_is(keyword, "FIELD") ? read_field(legacy, error)
                                         : read_attribute(legacy, keyword, error);
    }
    Scanner *const scanner = legacy->scanner;
    legacy->on_cells = word_is(keyword, "CELL_DATA");
    TRY(scan_int(scanner, "the number of values", &legacy->tuples, error));
    Index expected = legacy->on_cells ? (Index)legacy->grid.cells.count : legacy->tuples;
    if (legacy->data_set == STRUCTURED_POINTS) {
        Index counts[3];
        TRY(vtk_image_check(scanner, &legacy->image, error));
        expected = vtk_extent_counts(legacy->image.extent, !legacy->on_cells, counts);
    }
    SCAN_REQUIRE(scanner, legacy->tuples == expected, "%s is for %d %s, but there are %d",
                 legacy->on_cells ? "CELL_DATA" : "POINT_DATA", legacy->tuples,
                 legacy->on_cells ? "cells" : "points", expected);
    return CAIRN_OK;
}

static Status read_image_section(Legacy *legacy, Error *error) {
    Scanner *const scanner = legacy->scanner;
    VtkImage *const image = &legacy->image;
    const Word keyword = scan_word(scanner);
    if (word_is(keyword, "DIMENSIONS") || word_is(keyword, "EXTENT")) {
        SCAN_REQUIRE(scanner, legacy->tuples == 0, "the size of the image follows its data");
        const bool has_first = word_is(keyword, "EXTENT");
        for (int k = !has_first; k < 6; k += 2 - has_first) {
            TRY(scan_reals(scanner, "a number of points", 1, &image->extent[k], error));
            image->extent[k] -= !has_first;
        }
        return CAIRN_OK;
    }
    if (word_is(keyword, "SPACING") || word_is(keyword, "ASPECT_RATIO")) {
        return scan_reals(scanner, "a spacing", 3, image->spacing, error);
    }
    if (word_is(keyword, "ORIGIN")) {
        return scan_reals(scanner, "a coordinate", 3, image->origin, error);
    }
    return word_is(keyword, "DIRECTION")
               ? scan_reals(scanner, "a direction", 9, image->direction, error)
               : read_data_section(legacy, keyword, error);
}

static Status read_grid_section(Legacy *legacy, Error *error) {
    static const struct {
        const char *keyword;
        int type;
    } lists[] = {{"VERTICES", VTK_POLY_VERTEX},
                 {"LINES", VTK_POLY_LINE},
                 {"POLYGONS", VTK_POLYGON},
                 {"TRIANGLE_STRIPS", VTK_TRIANGLE_STRIP}};
    Scanner *const scanner = legacy->scanner;
    VtkGrid *const grid = &legacy->grid;
    const Word keyword = scan_word(scanner);
    const bool polygonal = legacy->data_set == POLYDATA;
    const bool cells_open = legacy->regions.offered.count == 0 &&
                            !legacy->on_cells; /* CELL_DATA fixes the number of cells */
    if (word_is(keyword, "POINTS")) {
        TRY(scan_count(scanner, "points", &grid->point_count, error));
        return read_array(legacy, scan_word(scanner), 3 * (Offset)grid->point_count, &grid->points,
                          error);
    }
    if (!polygonal && cells_open && word_is(keyword, "CELLS")) {
        SCAN_REQUIRE(scanner, grid->cells.ends == NULL,
                     "a second CELLS section would replace the first");
        return read_cell_list(legacy, &grid->cells, error);
    }
    if (!polygonal && word_is(keyword, "CELL_TYPES")) {
        TRY(scan_count(scanner, "cell types", &legacy->typed_cells, error));
        return read_array(legacy, word_from("int"), legacy->typed_cells, &grid->types, error);
    }
    for (int i = 0; polygonal && cells_open && i < COUNT_OF(lists); i++) {
        if (word_is(keyword, lists[i].keyword)) {
            return read_polygonal_cells(legacy, lists[i].type, error);
        }
    }
    return read_data_section(legacy, keyword, error);
}

Status vtk_legacy_read(MeshReader *reader, Error *error) {
    reader->report.format = "legacy VTK";
    Scanner scanner = scan_start(reader->file, "");
    Legacy legacy = {.reader = reader,
                     .scanner = &scanner,
                     .image = {.spacing = {1, 1, 1}, .direction = {1, 0, 0, 0, 1, 0, 0, 0, 1}}};
    TRY(read_header(&scanner, &legacy.data_set, error));
    const bool is_image = legacy.regions.of_image = legacy.data_set == STRUCTURED_POINTS;
    while (!scan_at_end(&scanner)) {
        TRY((is_image ? read_image_section : read_grid_section)(&legacy, error));
        skip_metadata(&scanner);
    }
    if (is_image) {
        TRY(vtk_image_check(&scanner, &legacy.image, error));
        TRY(region_choice_conclude(reader, &legacy.regions, error));
        return vtk_image_add(reader, &legacy.image, legacy.values_on_points, legacy.values, error);
    }
    if (legacy.grid.cells.ends == NULL || legacy.grid.types == NULL) {
        return scan_fail_expected(&scanner, "the cells and their types", error);
    }
    SCAN_REQUIRE(&scanner, legacy.typed_cells == legacy.grid.cells.count,
                 "there are %d cells, but %d cell types", (Index)legacy.grid.cells.count,
                 legacy.typed_cells);
    TRY(region_choice_conclude(reader, &legacy.regions, error));
    int *tags = NULL;
    if (legacy.values != NULL) {
        TRY(vtk_tags_from_values(reader, legacy.values, legacy.grid.cells.count, &tags, error));
    }
    legacy.grid.tags = tags;
    return vtk_grid_add(reader, reader->file, &legacy.grid, error);
}
