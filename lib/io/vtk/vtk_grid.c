#include "io/vtk/vtk_grid.h"

#include "io/formats/vtk_cells.h"

#include <math.h>
#include <string.h>

enum { ANY_ORDER = -1, MAX_OFFERED = 1000, MAX_LISTED = 8 };

/* The cells whose corners come first. Types 21 to 37 are quadratic or cubic, 68 to 74 Lagrange
 * and 75 to 81 Bezier cells. */
/* clang-format off */
static const ElementType cell_types[] = {
    [VTK_VERTEX] = {ELEMENT_POINT, 1}, [VTK_LINE] = {ELEMENT_SEGMENT, 2},
    [VTK_TRIANGLE] = {ELEMENT_TRIANGLE, 3}, [VTK_TETRA] = {ELEMENT_TETRAHEDRON, 4},
    [VTK_PIXEL] = {ELEMENT_QUADRILATERAL, 4}, [VTK_QUAD] = {ELEMENT_QUADRILATERAL, 4},
    [VTK_VOXEL] = {ELEMENT_HEXAHEDRON, 8}, [VTK_HEXAHEDRON] = {ELEMENT_HEXAHEDRON, 8},
    [VTK_WEDGE] = {ELEMENT_PRISM, 6}, [VTK_PYRAMID] = {ELEMENT_PYRAMID, 5},
    [21] = {ELEMENT_SEGMENT, 3}, [22] = {ELEMENT_TRIANGLE, 6}, [23] = {ELEMENT_QUADRILATERAL, 8},
    [24] = {ELEMENT_TETRAHEDRON, 10}, [25] = {ELEMENT_HEXAHEDRON, 20}, [26] = {ELEMENT_PRISM, 15},
    [27] = {ELEMENT_PYRAMID, 13}, [28] = {ELEMENT_QUADRILATERAL, 9},
    [29] = {ELEMENT_HEXAHEDRON, 27}, [30] = {ELEMENT_QUADRILATERAL, 6}, [31] = {ELEMENT_PRISM, 12},
    [32] = {ELEMENT_PRISM, 18}, [33] = {ELEMENT_HEXAHEDRON, 24}, [34] = {ELEMENT_TRIANGLE, 7},
    [35] = {ELEMENT_SEGMENT, 4}, [37] = {ELEMENT_PYRAMID, 19},
    [68] = {ELEMENT_SEGMENT, ANY_ORDER},       [75] = {ELEMENT_SEGMENT, ANY_ORDER},
    [69] = {ELEMENT_TRIANGLE, ANY_ORDER},      [76] = {ELEMENT_TRIANGLE, ANY_ORDER},
    [70] = {ELEMENT_QUADRILATERAL, ANY_ORDER}, [77] = {ELEMENT_QUADRILATERAL, ANY_ORDER},
    [71] = {ELEMENT_TETRAHEDRON, ANY_ORDER},   [78] = {ELEMENT_TETRAHEDRON, ANY_ORDER},
    [72] = {ELEMENT_HEXAHEDRON, ANY_ORDER},    [79] = {ELEMENT_HEXAHEDRON, ANY_ORDER},
    [73] = {ELEMENT_PRISM, ANY_ORDER},         [80] = {ELEMENT_PRISM, ANY_ORDER},
    [74] = {ELEMENT_PYRAMID, ANY_ORDER},       [81] = {ELEMENT_PYRAMID, ANY_ORDER}};
/* clang-format on */

/* Best first. */
static const char *const usual_region_arrays[] = {
    "region",     "regions",     "region_id",    "material",  "materials",     "material_id",
    "MaterialID", "MaterialIDs", "mat_id",       "attribute", "gmsh:physical", "CellEntityIds",
    "medit:ref",  "tetgen:ref",  "triangle:ref", "subdomain", "subdomains",    "cell_tags"};

typedef struct {
    int type;
    int size;
    Index *points;
    const int *tag; /* or NULL */
} Cell;

static bool is_index(double value, Offset limit) {
    return value >= 0 && value < (double)limit && value == floor(value);
}

/* A strip or a polyline is a chain of simplices that overlap. */
static Status add_chain(MeshReader *reader, const Cell *cell, ElementKind kind, Error *error) {
    REQUIRE(kind == ELEMENT_SEGMENT || cell->size >= 3, CAIRN_ERROR_INPUT,
            "a triangle strip cannot have %d points", cell->size);
    for (int first = 0; first + element_corner_count(kind) <= cell->size; first++) {
        TRY(reader_add_element(reader, NULL, kind, cell->points + first, cell->tag,
                               cell->tag != NULL, error));
    }
    return CAIRN_OK;
}

static Status add_standard_cell(MeshReader *reader, const Cell *cell, Error *error) {
    REQUIRE(cell->type != VTK_POLYHEDRON, CAIRN_ERROR_INPUT, "general polyhedra are not supported");
    REQUIRE(cell->type < COUNT_OF(cell_types) && cell_types[cell->type].nodes != 0,
            CAIRN_ERROR_INPUT, "cell type %d is not supported", cell->type);
    const ElementType type = cell_types[cell->type];
    const int corners = element_corner_count(type.kind);
    REQUIRE(type.nodes == ANY_ORDER ? cell->size >= corners : cell->size == type.nodes,
            CAIRN_ERROR_INPUT, "a cell of type %d cannot have %d points%s", cell->type, cell->size,
            cell->size > corners
                ? "; if Gmsh wrote cells of a higher order, save them as .msh instead"
                : "");
    reader->higher_order |= cell->size > corners;
    /* Pixels and voxels list their corners row by row, instead of round each face. */
    for (int k = 2; (cell->type == VTK_PIXEL || cell->type == VTK_VOXEL) && k < corners; k += 4) {
        const Index moved = cell->points[k];
        cell->points[k] = cell->points[k + 1];
        cell->points[k + 1] = moved;
    }
    return reader_add_element(reader, NULL, type.kind, cell->points, cell->tag, cell->tag != NULL,
                              error);
}

static Status add_cell(MeshReader *reader, const Cell *cell, Error *error) {
    switch (cell->type) {
    case VTK_EMPTY_CELL:
        return reader_note(reader, error, "cells of type 0 (empty) are skipped");
    case VTK_POLY_VERTEX:
        return CAIRN_OK;
    case VTK_POLY_LINE:
        return add_chain(reader, cell, ELEMENT_SEGMENT, error);
    case VTK_TRIANGLE_STRIP:
        return add_chain(reader, cell, ELEMENT_TRIANGLE, error);
    case VTK_POLYGON:
    case VTK_QUADRATIC_POLYGON:
        reader->higher_order |= cell->type == VTK_QUADRATIC_POLYGON;
        return mesh_builder_add_element(reader->builder, SHAPE_POLYGON, cell->points,
                                        cell->type == VTK_POLYGON ? cell->size : cell->size / 2,
                                        cell->tag, cell->tag != NULL, error);
    default:
        return add_standard_cell(reader, cell, error);
    }
}

/* Fills in all of the cell but its tag. */
static Status take_cell(MeshReader *reader, const VtkGrid *grid, Index number, Cell *cell,
                        Offset *capacity, Error *error) {
    const Offset begin = number > 0 ? (Offset)grid->ends[number - 1] : 0;
    const double end = grid->ends[number];
    REQUIRE(is_index(end, MIN(grid->connectivity_size + 1, begin + INDEX_MAX)) &&
                end >= (double)begin,
            CAIRN_ERROR_INPUT, "its offset is out of order, or lies beyond the connectivity");
    REQUIRE(is_index(grid->types[number], UINT8_MAX), CAIRN_ERROR_INPUT, "its type is corrupt");
    cell->type = (int)grid->types[number];
    cell->size = (int)((Offset)end - begin);
    RESERVE(reader->scratch, cell->points, *capacity, cell->size);
    for (int k = 0; k < cell->size; k++) {
        const double point = grid->connectivity[begin + k];
        REQUIRE(is_index(point, grid->point_count), CAIRN_ERROR_INPUT,
                "it uses point %.0f, but the %d points are numbered from 0", point,
                grid->point_count);
        cell->points[k] = reader->points.count - grid->point_count + (Index)point;
    }
    return CAIRN_OK;
}

static Status add_grid(MeshReader *reader, const VtkGrid *grid, Error *error) {
    for (Index point = 0; point < grid->point_count; point++) {
        TRY(reader_add_point(reader, NULL, reader->points.count, grid->points + 3 * (Offset)point,
                             error));
    }
    int *tags = NULL;
    if (grid->regions != NULL) {
        for (Index i = 0; i < grid->cell_count; i++) {
            REQUIRE(isfinite(grid->regions[i]), CAIRN_ERROR_INPUT,
                    "VTK cell %d: its region is not a finite number", i);
        }
        TRY(reader_tags_from_values(reader, grid->regions, grid->cell_count, &tags, error));
    }
    Cell cell = {0};
    Offset capacity = 0;
    for (Index i = 0; i < grid->cell_count; i++) {
        cell.tag = tags != NULL ? &tags[i] : NULL;
        if (take_cell(reader, grid, i, &cell, &capacity, error) != CAIRN_OK ||
            add_cell(reader, &cell, error) != CAIRN_OK) {
            return error_prefix(error, "VTK cell %d", i);
        }
    }
    return CAIRN_OK;
}

Status vtk_grid_add(MeshReader *reader, const VtkGrid *grid, Error *error) {
    const Status status = add_grid(reader, grid, error);
    return status == CAIRN_OK ? CAIRN_OK : error_prefix(error, "%s", reader->file->path);
}

/* 0 for an array that does not hold regions. */
static int region_merit(const char *wanted, const char *name) {
    if (wanted != NULL) {
        return word_is(word_from(name), wanted) + (strcmp(name, wanted) == 0);
    }
    for (int i = 0; i < COUNT_OF(usual_region_arrays); i++) {
        if (word_is(word_from(name), usual_region_arrays[i])) {
            return COUNT_OF(usual_region_arrays) - i;
        }
    }
    return 0;
}

Status region_choice_offer(MeshReader *reader, RegionChoice *choice, const char *name, bool *best,
                           Error *error) {
    const int merit = region_merit(reader->region_array, name);
    *best = merit > choice->merit;
    if (*best) {
        choice->merit = merit;
        choice->chosen = name;
    }
    return choice->offered.count < MAX_OFFERED
               ? text_list_add(reader->scratch, &choice->offered, name, error)
               : CAIRN_OK;
}

Status region_choice_conclude(MeshReader *reader, const RegionChoice *choice, Error *error) {
    if (reader->region_array != NULL) {
        if (choice->chosen != NULL) {
            return CAIRN_OK;
        }
        text_fail_unknown("scalar cell array", reader->region_array, choice->offered, error);
        return error_prefix(error, "%s: --region-array", reader->file->path);
    }
    Text note = {.pool = reader->scratch};
    if (choice->chosen != NULL) {
        TRY(text_append(&note, error, "regions come from the cell array '%s'", choice->chosen));
    }
    for (int i = 0; choice->chosen == NULL && i < MIN(choice->offered.count, MAX_LISTED); i++) {
        TRY(text_append(&note, error, "%s '%s'",
                        i == 0 ? "the mesh is one region; --region-array can take regions from"
                               : ",",
                        word_excerpt(word_from(choice->offered.items[i])).chars));
    }
    return note.chars != NULL ? reader_note(reader, error, "%s", note.chars) : CAIRN_OK;
}

bool vtk_number_type(Word name, NumberType *type) {
    static const struct {
        const char *names[4];
        NumberType type;
    } types[] = {{{"Int8", "vtktypeint8", "char", "signed_char"}, {NUMBER_SIGNED, 1}},
                 {{"Int16", "vtktypeint16", "short"}, {NUMBER_SIGNED, 2}},
                 {{"Int32", "vtktypeint32", "int", "vtkIdType"}, {NUMBER_SIGNED, 4}},
                 {{"Int64", "vtktypeint64", "long"}, {NUMBER_SIGNED, 8}},
                 {{"UInt8", "vtktypeuint8", "unsigned_char"}, {NUMBER_UNSIGNED, 1}},
                 {{"UInt16", "vtktypeuint16", "unsigned_short"}, {NUMBER_UNSIGNED, 2}},
                 {{"UInt32", "vtktypeuint32", "unsigned_int"}, {NUMBER_UNSIGNED, 4}},
                 {{"UInt64", "vtktypeuint64", "unsigned_long"}, {NUMBER_UNSIGNED, 8}},
                 {{"Float32", "vtktypefloat32", "float"}, {NUMBER_REAL, 4}},
                 {{"Float64", "vtktypefloat64", "double"}, {NUMBER_REAL, 8}}};
    for (int i = 0; i < COUNT_OF(types); i++) {
        for (int k = 0; k < COUNT_OF(types[i].names) && types[i].names[k] != NULL; k++) {
            if (word_is(name, types[i].names[k])) {
                *type = types[i].type;
                return true;
            }
        }
    }
    return false;
}
