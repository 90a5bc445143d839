/* Arrays are written in base64 inside their elements, so the file is exact and well-formed XML. */
#include "io/formats/vtu_writer.h"

#include "io/formats/vtk_cells.h"
#include "io/number.h"
#include "mesh/polyhedra/face_lists.h"

#include <string.h>

static const uint8_t vtk_types[] = {
    [SHAPE_TRIANGLE] = VTK_TRIANGLE,     [SHAPE_QUADRILATERAL] = VTK_QUAD,
    [SHAPE_POLYGON] = VTK_POLYGON,       [SHAPE_TETRAHEDRON] = VTK_TETRA,
    [SHAPE_HEXAHEDRON] = VTK_HEXAHEDRON, [SHAPE_PRISM] = VTK_WEDGE,
    [SHAPE_PYRAMID] = VTK_PYRAMID};

enum { CHUNK = 3 * 1024 };

typedef struct {
    OutputFile *file;
    size_t filled;
    unsigned char pending[CHUNK + 2];
} Encoder;

static void encode_pending(Encoder *encoder) {
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    char text[CHUNK / 3 * 4];
    unsigned char *const bytes = encoder->pending;
    memset(bytes + encoder->filled, 0, 2);
    size_t length = 0;
    for (size_t i = 0; i < encoder->filled; i += 3) {
        const int group = bytes[i] << 16 | bytes[i + 1] << 8 | bytes[i + 2];
        for (size_t k = 0; k < 4; k++) {
            text[length++] = i + k <= encoder->filled ? digits[group >> (18 - 6 * k) & 63] : '=';
        }
    }
    output_file_write(encoder->file, text, length);
    encoder->filled = 0;
}

static void encode(Encoder *encoder, const void *data, size_t size) {
    for (size_t done = 0; done < size;) {
        const size_t step = MIN(size - done, CHUNK - encoder->filled);
        memcpy(encoder->pending + encoder->filled, (const char *)data + done, step);
        done += step;
        encoder->filled += step;
        if (encoder->filled == CHUNK) {
            encode_pending(encoder);
        }
    }
}

void vtu_write_text(OutputFile *file, const char *text) {
    for (const char *c = text; *c != '\0'; c++) {
        if (strchr("<>&\"", *c) != NULL) {
            output_file_print(file, "&#%d;", *c);
        } else {
            output_file_write(file, (unsigned char)*c < ' ' ? " " : c, 1);
        }
    }
}

static void begin_array(Encoder *encoder, const char *type, const char *name, int components,
                        uint64_t bytes) {
    output_file_print(encoder->file, "<DataArray type=\"%s\" Name=\"", type);
    vtu_write_text(encoder->file, name);
    if (components > 1) {
        output_file_print(encoder->file, "\" NumberOfComponents=\"%d", components);
    }
    output_file_print(encoder->file, "\" format=\"binary\">\n");
    encode(encoder, &bytes, sizeof bytes);
}

static void end_array(Encoder *encoder) {
    encode_pending(encoder);
    output_file_print(encoder->file, "\n</DataArray>\n");
}

/* Item i of the file is item order[i] of the arrays, or item i if there is no order. */
static Index item_at(const Index *order, Index position) {
    return order != NULL ? order[position] : position;
}

static void write_arrays(Encoder *encoder, const char *element, const VtuArray *arrays,
                         int array_count, Index count, const Index *order) {
    output_file_print(encoder->file, "<%s>\n", element);
    for (int a = 0; a < array_count; a++) {
        const VtuArray *const array = &arrays[a];
        const bool real = array->reals != NULL;
        const char *const data = real ? (const char *)array->reals : (const char *)array->integers;
        const size_t size = MAX(1, array->components) * (real ? sizeof(double) : sizeof(Index));
        begin_array(encoder, real ? "Float64" : "Int32", array->name, array->components,
                    count * size);
        for (Index i = 0; i < count; i++) {
            encode(encoder, data + item_at(order, i) * size, size);
        }
        end_array(encoder);
    }
    output_file_print(encoder->file, "</%s>\n", element);
}

static void write_points(Encoder *encoder, const VtuGrid *grid) {
    output_file_print(encoder->file, "<Points>\n");
    begin_array(encoder, "Float64", "Points", 3, grid->point_count * sizeof(double[3]));
    for (Offset point = 0; point < grid->point_count; point++) {
        double position[3] = {0};
        memcpy(position, grid->coordinates + point * grid->dim, grid->dim * sizeof *position);
        encode(encoder, position, sizeof position);
    }
    end_array(encoder);
    output_file_print(encoder->file, "</Points>\n");
}

static Offset cell_start(const VtuGrid *grid, Index cell) {
    return grid->cell_start != NULL ? grid->cell_start[cell]
                                    : (Offset)cell * shape_info(grid->shape)->corner_count;
}

static Index point_at(const VtuGrid *grid, Offset position) {
    return grid->connectivity != NULL ? grid->connectivity[position] : (Index)position;
}

static uint8_t cell_type(const VtuGrid *grid, Index cell) {
    if (grid->face_start != NULL) {
        return VTK_POLYHEDRON;
    }
    if (grid->vtk_type != 0) {
        return (uint8_t)grid->vtk_type;
    }
    return vtk_types[grid->shape == SHAPE_MIXED ? grid->cell_shapes[cell] : grid->shape];
}

static void write_cells(Encoder *encoder, const VtuGrid *grid, const Index *order) {
    const Index count = grid->cell_count;
    begin_array(encoder, "Int32", "connectivity", 1, cell_start(grid, count) * sizeof(Index));
    for (Index i = 0; i < count; i++) {
        const Index cell = item_at(order, i);
        for (Offset k = cell_start(grid, cell); k < cell_start(grid, cell + 1); k++) {
            encode(encoder, &(Index){point_at(grid, k)}, sizeof(Index));
        }
    }
    end_array(encoder);
    begin_array(encoder, "Int64", "offsets", 1, count * sizeof(Offset));
    Offset end = 0;
    for (Index i = 0; i < count; i++) {
        end += cell_start(grid, item_at(order, i) + 1) - cell_start(grid, item_at(order, i));
        encode(encoder, &end, sizeof end);
    }
    end_array(encoder);
    begin_array(encoder, "UInt8", "types", 1, count);
    for (Index i = 0; i < count; i++) {
        const uint8_t type = cell_type(grid, item_at(order, i));
        encode(encoder, &type, 1);
    }
    end_array(encoder);
}

/* For each polyhedron: its number of faces, and for each face its size and its points. */
static void write_faces(Encoder *encoder, const VtuGrid *grid, const Index *order) {
    const Offset *const faces = grid->cell_start;
    const Offset *const points = grid->face_start;
    const Index count = grid->cell_count;
    begin_array(encoder, "Int32", "faces", 1,
                (count + faces[count] + points[faces[count]]) * sizeof(Index));
    for (Index i = 0; i < count; i++) {
        const Index cell = order[i];
        encode(encoder, &(Index){(Index)(faces[cell + 1] - faces[cell])}, sizeof(Index));
        for (Offset face = faces[cell]; face < faces[cell + 1]; face++) {
            encode(encoder, &(Index){(Index)(points[face + 1] - points[face])}, sizeof(Index));
            for (Offset k = points[face]; k < points[face + 1]; k++) {
                encode(encoder, &(Index){point_at(grid, k)}, sizeof(Index));
            }
        }
    }
    end_array(encoder);
    begin_array(encoder, "Int64", "faceoffsets", 1, count * sizeof(Offset));
    Offset end = 0;
    for (Index i = 0; i < count; i++) {
        const Offset first = faces[order[i]];
        const Offset last = faces[order[i] + 1];
        end += 1 + last - first + points[last] - points[first];
        encode(encoder, &end, sizeof end);
    }
    end_array(encoder);
}

/* Makes `cells` list the distinct points of each polyhedron, and orders them by how many. */
static Status list_polyhedron_points(Pool *pool, const VtuGrid *grid, VtuGrid *cells, Index **order,
                                     Error *error) {
    const Index count = grid->cell_count;
    Offset *start = NULL;
    Index *points = NULL;
    Index *last_user = NULL;
    Index *smaller = NULL; /* how many polyhedra have fewer points */
    ALLOCATE_ZEROED(pool, start, count + 1);
    ALLOCATE(pool, points, grid->face_start[grid->cell_start[count]]);
    ALLOCATE_ZEROED(pool, last_user, grid->point_count);
    ALLOCATE_ZEROED(pool, smaller, (Offset)grid->point_count + 2);
    ALLOCATE(pool, *order, count);
    for (Index cell = 0; cell < count; cell++) {
        start[cell + 1] = start[cell];
        const Offset end = grid->face_start[grid->cell_start[cell + 1]];
        for (Offset k = grid->face_start[grid->cell_start[cell]]; k < end; k++) {
            const Index point = point_at(grid, k);
            if (last_user[point] != cell + 1) {
                last_user[point] = cell + 1;
                points[start[cell + 1]++] = point;
            }
        }
        smaller[start[cell + 1] - start[cell] + 1]++;
    }
    for (Index size = 0; size < grid->point_count; size++) {
        smaller[size + 1] += smaller[size];
    }
    for (Index cell = 0; cell < count; cell++) {
        (*order)[smaller[start[cell + 1] - start[cell]]++] = cell;
    }
    cells->cell_start = start;
    cells->connectivity = points;
    return CAIRN_OK;
}

static Status write_grid(OutputFile *file, const VtuGrid *grid, const VtuFields *fields,
                         const Index *order, Error *error) {
    SCRATCH_POOL(scratch);
    VtuGrid cells = *grid;
    if (grid->face_start != NULL) {
        Index *by_size = NULL;
        TRY(list_polyhedron_points(&scratch, grid, &cells, &by_size, error));
        order = by_size;
    }
    Encoder encoder = {.file = file};
    output_file_print(encoder.file,
                      "<?xml version=\"1.0\"?>\n<VTKFile type=\"UnstructuredGrid\" version=\"1.0\" "
                      "byte_order=\"%s\" header_type=\"UInt64\">\n<UnstructuredGrid>\n"
                      "<Piece NumberOfPoints=\"%d\" NumberOfCells=\"%d\">\n",
                      HOST_IS_BIG_ENDIAN ? "BigEndian" : "LittleEndian", grid->point_count,
                      grid->cell_count);
    write_points(&encoder, grid);
    output_file_print(encoder.file, "<Cells>\n");
    write_cells(&encoder, &cells, order);
    if (grid->face_start != NULL) {
        write_faces(&encoder, grid, order);
    }
    output_file_print(encoder.file, "</Cells>\n");
    write_arrays(&encoder, "PointData", fields->point_arrays, fields->point_array_count,
                 grid->point_count, NULL);
    write_arrays(&encoder, "CellData", fields->cell_arrays, fields->cell_array_count,
                 grid->cell_count, order);
    output_file_print(encoder.file, "</Piece>\n</UnstructuredGrid>\n</VTKFile>\n");
    return CAIRN_OK;
}

Status vtu_write_to(OutputFile *file, const VtuGrid *grid, const VtuFields *fields, Error *error) {
    return write_grid(file, grid, fields, NULL, error);
}

static Status save_grid(const char *path, const VtuGrid *grid, const VtuFields *fields,
                        const Index *order, Error *error) {
    SCRATCH_POOL(scratch);
    OutputFile *file = NULL;
    TRY(output_file_open(&scratch, path, &file, error));
    TRY(write_grid(file, grid, fields, order, error));
    return output_file_commit(file, error);
}

Status vtu_write(const char *path, const VtuGrid *grid, const VtuFields *fields, Error *error) {
    return save_grid(path, grid, fields != NULL ? fields : &(VtuFields){0}, NULL, error);
}

static Status grid_of_mesh(Pool *pool, const Mesh *mesh, VtuGrid *grid, Error *error) {
    *grid = (VtuGrid){.dim = mesh->dim,
                      .point_count = mesh->vertex_count,
                      .coordinates = mesh->coordinates,
                      .cell_count = mesh->cell_count,
                      .shape = mesh->shape,
                      .cell_shapes = mesh->cell_shapes,
                      .cell_start = mesh->cell_start,
                      .connectivity = mesh->cell_vertices};
    if (mesh->polyhedra != NULL) {
        FaceLists faces;
        TRY(mesh_list_faces(pool, mesh, &faces, error));
        grid->cell_start = faces.cell_start;
        grid->face_start = faces.face_start;
        grid->connectivity = faces.vertices;
    }
    if (mesh->grid == NULL) {
        return CAIRN_OK;
    }
    double *coordinates = NULL;
    Index *connectivity = NULL;
    ALLOCATE(pool, coordinates, 3 * (Offset)mesh->vertex_count);
    ALLOCATE(pool, connectivity, cell_start(grid, mesh->cell_count));
    for (Index vertex = 0; vertex < mesh->vertex_count; vertex++) {
        mesh_vertex_position(mesh, vertex, coordinates + 3 * (Offset)vertex);
    }
    for (Index cell = 0; cell < mesh->cell_count; cell++) {
        Index buffer[MAX_CORNERS];
        int count = 0;
        const Index *const corners = mesh_cell_corners(mesh, cell, buffer, &count);
        memcpy(connectivity + cell_start(grid, cell), corners, count * sizeof *corners);
    }
    grid->dim = 3;
    grid->coordinates = coordinates;
    grid->connectivity = connectivity;
    return CAIRN_OK;
}

/* The first tag of each cell's region, or 0 if it has none. */
static Status cell_tags(Pool *pool, const Mesh *mesh, Index **tags, Error *error) {
    Index *region_tags = NULL;
    ALLOCATE_ZEROED(pool, region_tags, mesh->region_count);
    for (int i = mesh->region_label_count - 1; i >= 0; i--) {
        region_tags[mesh->region_labels[i].member] = mesh->region_labels[i].tag;
    }
    ALLOCATE(pool, *tags, mesh->cell_count);
    for (Index cell = 0; cell < mesh->cell_count; cell++) {
        (*tags)[cell] = region_tags[mesh_cell_region(mesh, cell)];
    }
    return CAIRN_OK;
}

Status vtu_write_mesh(const char *path, const Mesh *mesh, const VtuFields *fields, Error *error) {
    SCRATCH_POOL(scratch);
    VtuGrid grid;
    TRY(grid_of_mesh(&scratch, mesh, &grid, error));
    VtuFields all = fields != NULL ? *fields : (VtuFields){0};
    VtuArray *arrays = NULL;
    Index *tags = NULL;
    ALLOCATE(&scratch, arrays, all.cell_array_count + 2);
    TRY(cell_tags(&scratch, mesh, &tags, error));
    for (int i = 0; i < all.cell_array_count; i++) {
        arrays[i] = all.cell_arrays[i];
    }
    arrays[all.cell_array_count++] = (VtuArray){.name = "region", .integers = tags};
    if (mesh->polyhedra != NULL) { /* they do not keep the order of their file */
        arrays[all.cell_array_count++] = (VtuArray){.name = "cell", .integers = mesh->file_cell};
    }
    all.cell_arrays = arrays;
    Index *order = NULL;
    if (mesh->file_cell != NULL) {
        ALLOCATE(&scratch, order, mesh->cell_count);
        for (Index cell = 0; cell < mesh->cell_count; cell++) {
            order[mesh->file_cell[cell]] = cell;
        }
    }
    return save_grid(path, &grid, &all, order, error);
}
