/* VTK's XML format for unstructured grids: one file, or an index of files (.pvtu). */
#include "io/formats/vtk_cells.h"
#include "io/vtk/vtk_xml.h"

#include <string.h>

/* A piece with cells, and its file. */
typedef struct {
    const VtkXml *xml;
    const VtkPiece *piece;
    Offset first_tag;
} Part;

typedef struct {
    Part *items;
    Offset count;
    Offset capacity;
} Parts;

bool vtu_recognise(const InputFile *file) {
    Scanner scanner = scan_start(file, "");
    return word_starts_with(scan_word(&scanner), "<");
}

static Status read_array(Pool *pool, Part part, VtkRole role, Offset count, double **values,
                         Error *error) {
    return vtk_xml_read_array(pool, part.xml, part.piece, role, &count, values, error);
}

static Status read_lists(Pool *pool, Part part, VtkRole items, Offset count, VtkLists *lists,
                         Error *error) {
    *lists = (VtkLists){.count = count, .size = ANY_COUNT};
    TRY(vtk_xml_read_array(pool, part.xml, part.piece, items + 1, &lists->count, &lists->ends,
                           error));
    if (items == ROLE_CONNECTIVITY) {
        const Scanner place = vtk_xml_place(part.xml, part.piece);
        const double size = lists->ends[count - 1];
        SCAN_REQUIRE(&place, size >= 0 && size <= (double)MAX_INPUT_BYTES,
                     "the offsets of this piece are corrupt");
        lists->size = (Offset)size;
    }
    return vtk_xml_read_array(pool, part.xml, part.piece, items, &lists->size, &lists->items,
                              error);
}

static Status read_polyhedra(Pool *pool, Part part, VtkGrid *grid, Error *error) {
    const Offset cells = grid->cells.count;
    bool has_any = false;
    for (Offset cell = 0; cell < cells; cell++) {
        has_any |= grid->types[cell] == VTK_POLYHEDRON;
    }
    if (!has_any) {
        return CAIRN_OK;
    }
    if (part.piece->arrays[ROLE_FACE_POINTS].element == NULL) {
        return read_lists(pool, part, ROLE_FACE_STREAM, cells, &grid->polyhedra, error);
    }
    TRY(read_lists(pool, part, ROLE_FACE_POINTS, ANY_COUNT, &grid->faces, error));
    return read_lists(pool, part, ROLE_FACE_NUMBERS, cells, &grid->polyhedra, error);
}

static Status add_part(MeshReader *reader, Part part, const int *tags, bool drops_ghosts,
                       Error *error) {
    SCRATCH_POOL(scratch);
    const VtkPiece *const piece = part.piece;
    const VtkArray *const points = &piece->arrays[ROLE_POINTS];
    const Scanner place = vtk_xml_place(part.xml, piece);
    VtkGrid grid = {.point_count = (Index)piece->point_count,
                    .tags = piece->choice.chosen != NULL ? tags + part.first_tag : NULL};
    SCAN_REQUIRE(&place, points->element == NULL || points->components == 3,
                 "the points of this piece do not have three components");
    TRY(read_array(&scratch, part, ROLE_POINTS, 3 * piece->point_count, &grid.points, error));
    TRY(read_lists(&scratch, part, ROLE_CONNECTIVITY, piece->cell_count, &grid.cells, error));
    TRY(read_array(&scratch, part, ROLE_TYPES, piece->cell_count, &grid.types, error));
    TRY(read_polyhedra(&scratch, part, &grid, error));
    if (drops_ghosts && piece->arrays[ROLE_GHOSTS].element != NULL) {
        TRY(read_array(&scratch, part, ROLE_GHOSTS, piece->cell_count, &grid.ghosts, error));
    }
    return vtk_grid_add(reader, place.file, &grid, error);
}

/* For all parts at once, since values that are not whole are numbered by their rank. */
static Status read_tags(MeshReader *reader, const Parts *parts, int **tags, Error *error) {
    SCRATCH_POOL(scratch);
    double *all = NULL;
    Offset count = 0;
    Offset capacity = 0;
    for (Offset i = 0; i < parts->count; i++) {
        const VtkPiece *const piece = parts->items[i].piece;
        TRY(region_choice_conclude(reader, &piece->choice, error));
        if (piece->choice.chosen != NULL) {
            double *values = NULL;
            TRY(read_array(&scratch, parts->items[i], ROLE_CHOSEN, piece->cell_count, &values,
                           error));
            RESERVE(&scratch, all, capacity, count + piece->cell_count);
            memcpy(all + count, values, piece->cell_count * sizeof *values);
            pool_free(&scratch, values);
            parts->items[i].first_tag = count;
            count += piece->cell_count;
        }
    }
    return vtk_tags_from_values(reader, all, count, tags, error);
}

static Status list_parts(Pool *pool, const VtkXml *xml, Parts *parts, Error *error) {
    for (Offset i = 0; i < xml->piece_count; i++) {
        if (xml->pieces[i].cell_count > 0) {
            RESERVE(pool, parts->items, parts->capacity, parts->count + 1);
            parts->items[parts->count++] = (Part){.xml = xml, .piece = &xml->pieces[i]};
        }
    }
    return CAIRN_OK;
}

/* VTK names no file for a process that has no cells. */
static Status list_parts_of_index(MeshReader *reader, const VtkXml *index, Parts *parts,
                                  Error *error) {
    for (Offset i = 0; i < index->piece_count; i++) {
        const char *const source = index->pieces[i].source;
        const Scanner place = vtk_xml_place(index, &index->pieces[i]);
        if (source[0] == '\0') {
            continue;
        }
        InputFile *file = NULL;
        VtkXml *xml = NULL;
        ALLOCATE(reader->scratch, file, 1);
        ALLOCATE(reader->scratch, xml, 1);
        if (input_file_load_beside(reader->scratch, reader->file->path, source, file, error) !=
                CAIRN_OK ||
            vtk_xml_parse(reader, file, xml, error) != CAIRN_OK) {
            return scan_locate(&place, error);
        }
        SCAN_REQUIRE(&place, xml->data_set == DATA_SET_GRID, "%s is no UnstructuredGrid",
                     file->path);
        TRY(list_parts(reader->scratch, xml, parts, error));
    }
    if (parts->count <= 1) {
        return CAIRN_OK;
    }
    mesh_builder_merge_points(reader->builder);
    return reader_note(reader, error, "the %lld pieces are joined at all points that coincide",
                       (long long)parts->count);
}

Status vtu_read(MeshReader *reader, Error *error) {
    VtkXml xml;
    TRY(vtk_xml_parse(reader, reader->file, &xml, error));
    if (xml.data_set == DATA_SET_IMAGE) {
        return vti_read(reader, &xml, error);
    }
    const bool is_index = xml.data_set == DATA_SET_GRID_INDEX;
    reader->report.format = is_index ? "PVTU" : "VTU";
    Parts parts = {0};
    TRY(is_index ? list_parts_of_index(reader, &xml, &parts, error)
                 : list_parts(reader->scratch, &xml, &parts, error));
    int *tags = NULL;
    TRY(read_tags(reader, &parts, &tags, error));
    for (Offset i = 0; i < parts.count; i++) {
        TRY(add_part(reader, parts.items[i], tags, parts.count > 1, error));
    }
    return CAIRN_OK;
}
