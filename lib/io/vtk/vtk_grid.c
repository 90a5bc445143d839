#include "io/vtk/vtk_grid.h"

#include "io/formats/vtk_cells.h"

#include <math.h>
#include <string.h>

enum { ANY_ORDER = -1, MAX_OFFERED = 1000, MAX_LISTED = 8 };
enum { GHOST_DUPLICATE = 1, GHOST_HIDDEN = 32 };
enum { UNNAMED_MERIT = 2 }; /* the most that an array of an image gets without a usual name */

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
    "region",       "regions",     "region_id",    "material",  "materials",     "material_id",
    "MaterialID",   "MaterialIDs", "mat_id",       "attribute", "gmsh:physical", "CellEntityIds",
    "medit:ref",    "tetgen:ref",  "triangle:ref", "subdomain", "subdomains",    "cell_tags",
    "netgen:index", "su2:tag",     "name_to_read"};

static const char *const usual_kappa_arrays[] = {"kappa", "conductivity", "permeability",
                                                 "diffusivity"};

/* One of VtkLists, or what is left of it. */
typedef struct {
    const double *items;
    Offset size;
} List;

/* The cell in hand. A polyhedron has the points of one face after another. */
typedef struct {
    const VtkGrid *grid;
    Index first_point;    /* the builder's number for the grid's point 0 */
    double polyhedra_end; /* of the lists of the cells before it */
    Offset face_points_left;
    int type;
    const int *tag; /* or NULL */
    int size;
    int face_count;
    Index *points;
    int *face_sizes;
    Pool *pool;
    Offset point_capacity;
    Offset face_capacity;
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
    case VTK_PENTAGONAL_PRISM:
    case VTK_HEXAGONAL_PRISM:
    case VTK_POLYHEDRON:
        return mesh_builder_add_polyhedron(reader->builder, cell->face_sizes, cell->face_count,
                                           cell->points, cell->tag, cell->tag != NULL, error);
    default:
        return add_standard_cell(reader, cell, error);
    }
}

/* `begin` is where the list before it ends. */
static Status take_list(const VtkLists *lists, double begin, double end, List *list, Error *error) {
    REQUIRE(is_index(end, lists->size + 1) && is_index(begin, (Offset)end + 1), CAIRN_ERROR_INPUT,
            "an offset is out of order, or lies beyond its array");
    *list = (List){lists->items + (Offset)begin, (Offset)(end - begin)};
    return CAIRN_OK;
}

static Status list_at(const VtkLists *lists, Offset number, List *list, Error *error) {
    return take_list(lists, number > 0 ? lists->ends[number - 1] : 0, lists->ends[number], list,
                     error);
}

static Status append_points(Cell *cell, List points, Error *error) {
    REQUIRE(points.size < INDEX_MAX - cell->size, CAIRN_ERROR_INPUT, "it has too many points");
    RESERVE(cell->pool, cell->points, cell->point_capacity, cell->size + points.size);
    for (Offset k = 0; k < points.size; k++) {
        REQUIRE(is_index(points.items[k], cell->grid->point_count), CAIRN_ERROR_INPUT,
                "it uses point %.0f, but the %d points are numbered from 0", points.items[k],
                cell->grid->point_count);
        cell->points[cell->size++] = cell->first_point + (Index)points.items[k];
    }
    return CAIRN_OK;
}

static Status append_face(Cell *cell, List points, Error *error) {
    REQUIRE(points.size > 0, CAIRN_ERROR_INPUT, "one of its faces has no points");
    TRY(append_points(cell, points, error));
    RESERVE(cell->pool, cell->face_sizes, cell->face_capacity, cell->face_count + 1);
    cell->face_sizes[cell->face_count++] = (int)points.size;
    return CAIRN_OK;
}

/* The points go round the base, and then round the top. */
static Status take_prism(Cell *cell, List points, Error *error) {
    const int base = cell->type == VTK_PENTAGONAL_PRISM ? 5 : 6;
    REQUIRE(points.size == 2 * base, CAIRN_ERROR_INPUT, "a cell of type %d cannot have %lld points",
            cell->type, (long long)points.size);
    const double *const low = points.items;
    const double *const high = low + base;
    for (int k = 0; k < base; k++) {
        const int next = (k + 1) % base;
        TRY(append_face(cell, (List){(double[]){low[k], low[next], high[next], high[k]}, 4},
                        error));
    }
    TRY(append_face(cell, (List){low, base}, error));
    return append_face(cell, (List){high, base}, error);
}

static Status take_face_stream(Cell *cell, List stream, Error *error) {
    Offset read = 1;
    while (read < stream.size && is_index(stream.items[read], stream.size - read)) {
        const List face = {stream.items + read + 1, (Offset)stream.items[read]};
        TRY(append_face(cell, face, error));
        read += 1 + face.size;
    }
    REQUIRE(read == stream.size && stream.items[0] == cell->face_count, CAIRN_ERROR_INPUT,
            "the sizes of its faces do not fit the length of their list");
    return CAIRN_OK;
}

/* Face n is called -1 - n by a cell that sees it from behind. A face has two cells at most, which
 * keeps a small file from describing a huge mesh. */
static Status take_numbered_faces(Cell *cell, List numbers, Error *error) {
    const VtkLists *const faces = &cell->grid->faces;
    for (Offset k = 0; k < numbers.size; k++) {
        const double number = fmax(numbers.items[k], -1 - numbers.items[k]);
        REQUIRE(is_index(number, faces->count), CAIRN_ERROR_INPUT,
                "it uses face %.0f, but the %lld faces are numbered from 0", number,
                (long long)faces->count);
        List face;
        TRY(list_at(faces, (Offset)number, &face, error));
        cell->face_points_left -= face.size;
        REQUIRE(cell->face_points_left >= 0, CAIRN_ERROR_INPUT,
                "faces are shared by more than two cells");
        TRY(append_face(cell, face, error));
    }
    return CAIRN_OK;
}

/* Fills in all of the cell but its tag. Before VTK 9.4, the faces of other cells end at -1. */
static Status take_cell(Cell *cell, Index number, Error *error) {
    const VtkGrid *const grid = cell->grid;
    List list;
    TRY(list_at(&grid->cells, number, &list, error));
    REQUIRE(is_index(grid->types[number], UINT8_MAX), CAIRN_ERROR_INPUT, "its type is corrupt");
    cell->type = (int)grid->types[number];
    cell->size = cell->face_count = 0;
    if (cell->type == VTK_PENTAGONAL_PRISM || cell->type == VTK_HEXAGONAL_PRISM) {
        return take_prism(cell, list, error);
    }
    if (cell->type != VTK_POLYHEDRON) {
        return append_points(cell, list, error);
    }
    if (grid->polyhedra.ends != NULL) {
        TRY(take_list(&grid->polyhedra, cell->polyhedra_end, grid->polyhedra.ends[number], &list,
                      error));
    }
    return grid->faces.ends != NULL ? take_numbered_faces(cell, list, error)
                                    : take_face_stream(cell, list, error);
}

static Status add_grid(MeshReader *reader, const VtkGrid *grid, Error *error) {
    SCRATCH_POOL(scratch);
    Cell cell = {.grid = grid,
                 .first_point = reader->points.count,
                 .face_points_left = 2 * grid->faces.size,
                 .pool = &scratch};
    for (Index point = 0; point < grid->point_count; point++) {
        TRY(reader_add_point(reader, NULL, reader->points.count, grid->points + 3 * (Offset)point,
                             error));
    }
    for (Index i = 0; i < grid->cells.count; i++) {
        if (i > 0 && grid->polyhedra.ends != NULL) {
            cell.polyhedra_end = fmax(cell.polyhedra_end, grid->polyhedra.ends[i - 1]);
        }
        if (grid->ghosts != NULL && is_index(grid->ghosts[i], UINT8_MAX + 1) &&
            ((int)grid->ghosts[i] & (GHOST_DUPLICATE | GHOST_HIDDEN)) != 0) {
            continue;
        }
        cell.tag = grid->tags != NULL ? &grid->tags[i] : NULL;
        if (take_cell(&cell, i, error) != CAIRN_OK || add_cell(reader, &cell, error) != CAIRN_OK) {
            return error_prefix(error, "VTK cell %d", i);
        }
    }
    return CAIRN_OK;
}

Status vtk_grid_add(MeshReader *reader, const InputFile *file, const VtkGrid *grid, Error *error) {
    const Status status = add_grid(reader, grid, error);
    return status == CAIRN_OK ? CAIRN_OK : error_prefix(error, "%s", file->path);
}

Status vtk_tags_from_values(MeshReader *reader, const double *values, Offset count, int **tags,
                            Error *error) {
    const char *const path = reader->file->path;
    REQUIRE(count < INDEX_MAX, CAIRN_ERROR_INPUT, "%s: there are too many cells", path);
    for (Index i = 0; i < count; i++) {
        REQUIRE(isfinite(values[i]), CAIRN_ERROR_INPUT,
                "%s: VTK cell %d: its region is not a finite number", path, i);
    }
    return reader_tags_from_values(reader, values, (Index)count, tags, error);
}

/* 0 for a name that does not promise what is sought. */
static int name_merit(const MeshReader *reader, const char *name) {
    const char *const wanted = reader->region_array;
    if (wanted != NULL) {
        return word_is(word_from(name), wanted) + (strcmp(name, wanted) == 0);
    }
    const char *const *const usual = reader->seeks_kappa ? usual_kappa_arrays : usual_region_arrays;
    const int count =
        reader->seeks_kappa ? COUNT_OF(usual_kappa_arrays) : COUNT_OF(usual_region_arrays);
    for (int i = 0; i < count; i++) {
        if (word_is(word_from(name), usual[i])) {
            return count - i;
        }
    }
    return 0;
}

Status region_choice_offer(MeshReader *reader, RegionChoice *choice, const char *name, bool *best,
                           Error *error) {
    const int of_name = name_merit(reader, name);
    const bool will_do = of_name > 0 || (choice->of_image && reader->region_array == NULL);
    const int merit = will_do ? UNNAMED_MERIT * of_name + 1 + !choice->on_points : 0;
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
        text_fail_unknown(choice->of_image ? "scalar array" : "scalar cell array",
                          reader->region_array, choice->offered, error);
        return error_prefix(error, "%s%s", reader->file->path,
                            reader->seeks_kappa ? "" : ": --region-array");
    }
    if (choice->of_image) {
        REQUIRE(choice->chosen != NULL, CAIRN_ERROR_INPUT,
                "%s: the image has no array with one number for each voxel", reader->file->path);
        const Excerpt name = word_excerpt(word_from(choice->chosen));
        REQUIRE(!reader->seeks_kappa || choice->merit > UNNAMED_MERIT || choice->offered.count == 1,
                CAIRN_ERROR_INPUT, "%s has %d arrays; say which holds kappa, as in %s:%s",
                reader->file->path, choice->offered.count, reader->file->path, name.chars);
        return reader_note(reader, error, "the voxels have the values of the array '%s'",
                           name.chars);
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
