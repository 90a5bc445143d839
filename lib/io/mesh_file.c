#include "io/mesh_file.h"

#include "io/foreign.h"
#include "io/matrix_file.h"
#include "io/voxels/voxel_file.h"

typedef struct {
    bool (*recognise)(const InputFile *file);
    Status (*read)(MeshReader *reader, Error *error);
    bool has_cell_arrays;
} MeshFormat;

static Status refuse_foreign(MeshReader *reader, Error *error) {
    foreign_refuse_mesh(reader->file, error);
    return error_prefix(error, "%s", reader->file->path);
}

/* The last three go by their first character, which some foreign formats share. */
static const MeshFormat formats[] = {
    {npy_recognise, npy_read, false},
    {vtk_legacy_recognise, vtk_legacy_read, true},
    {xdmf_recognise, xdmf_read, true},
    {exodus_recognise, exodus_read, false},
    {mfem_recognise, mfem_read, false},
    {medit_recognise, medit_read, false},
    {netgen_recognise, netgen_read, false},
    {su2_recognise, su2_read, false},
    {triangle_recognise, triangle_read, false},
    {foreign_mesh_recognise, refuse_foreign, true},
    {vtu_recognise, vtu_read, true},
    {gmsh_recognise, gmsh_read, false},
    {abaqus_recognise, abaqus_read, false},
};

static Status find_format(const InputFile *file, const MeshFormat **format, Error *error) {
    for (int i = 0; i < COUNT_OF(formats); i++) {
        if (formats[i].recognise(file)) {
            *format = &formats[i];
            return CAIRN_OK;
        }
    }
    Scanner scanner = scan_start(file, "");
    REQUIRE(!scan_at_end(&scanner), CAIRN_ERROR_INPUT, "%s: the file is empty", file->path);
    REQUIRE(!matrix_file_recognise(file), CAIRN_ERROR_INPUT,
            "%s: this is a matrix, not a mesh; a matrix is given with --matrix", file->path);
    const Excerpt start = word_excerpt(scan_line(&scanner));
    return SCAN_FAIL(&scanner,
                     "no known mesh format starts with '%s'; Cairn reads Gmsh (.msh), VTK, XDMF, "
                     "Exodus II, Abaqus (.inp), MFEM, Medit, Netgen (.vol), SU2, and Triangle and "
                     "TetGen (.ele with .node)",
                     start.chars);
}

/* Passes all that the file lists to the reader's builder. */
static Status read_contents(MeshReader *reader, Error *error) {
    const MeshFormat *format = NULL;
    TRY(find_format(reader->file, &format, error));
    REQUIRE(reader->region_array == NULL || format->has_cell_arrays, CAIRN_ERROR_INPUT,
            "%s: --region-array applies to VTK and XDMF files only", reader->file->path);
    reader->points.pool = reader->scratch;
    TRY(format->read(reader, error));
    if (reader->higher_order) {
        TRY(reader_note(reader, error,
                        "higher-order cells are read by their corners, with straight sides"));
    }
    return CAIRN_OK;
}

Status mesh_file_consume(Pool *pool, Pool *workspace, const InputFile *file,
                         MeshFileOptions options, Mesh *mesh, MeshFileReport *report,
                         Error *error) {
    SCRATCH_POOL(scratch);
    MeshReader reader = {
        .pool = pool, .scratch = workspace, .file = file, .region_array = options.region_array};
    TRY(mesh_builder_create(&scratch, &reader.builder, error));
    TRY(read_contents(&reader, error));
    if (reader.voxels.dim > 0) {
        TRY(voxel_file_to_box(&reader, mesh, error));
        if (report != NULL) {
            *report = reader.report;
        }
        return CAIRN_OK;
    }
    pool_release(workspace);
    if (options.merge_points) {
        mesh_builder_merge_points(reader.builder);
    }
    if (mesh_builder_finish(pool, reader.builder, mesh, error) != CAIRN_OK) {
        if (reader.hint != NULL && error->status == CAIRN_ERROR_INPUT) {
            const Error cause = *error;
            error_set(error, cause.status, "%s; %s", cause.message, reader.hint);
        }
        return error_prefix(error, "%s", file->path);
    }
    if (reader.hint != NULL) {
        TRY(reader_note(&reader, error, "the mesh is read as 2D; %s", reader.hint));
    }
    if (report == NULL) {
        return CAIRN_OK;
    }
    const Index loose = mesh_builder_loose_elements(reader.builder);
    if (loose > 0) {
        TRY(reader_note(&reader, error,
                        "%s elements that reach outside the %dD cells are left out: %d of them",
                        mesh->dim == 3 ? "surface" : "line", mesh->dim, loose));
    }
    const Index collapsed = mesh_builder_first_collapsed(reader.builder);
    if (collapsed != NO_INDEX) {
        TRY(reader_note(&reader, error,
                        "cells that repeat a corner, such as cell %d, are read as the simpler "
                        "shapes that remain",
                        collapsed + 1));
    }
    *report = reader.report;
    return mesh_survey(pool, mesh, &report->survey, &report->notes, error);
}

Status mesh_file_parse(Pool *pool, const InputFile *file, const char *region_array, Mesh *mesh,
                       MeshFileReport *report, Error *error) {
    SCRATCH_POOL(workspace);
    return mesh_file_consume(pool, &workspace, file,
                             (MeshFileOptions){.region_array = region_array}, mesh, report, error);
}

Status mesh_file_read(Pool *pool, const char *path, const char *region_array, Mesh *mesh,
                      MeshFileReport *report, Error *error) {
    SCRATCH_POOL(workspace);
    InputFile file;
    TRY(input_file_load(&workspace, path, &file, error));
    return mesh_file_consume(pool, &workspace, &file,
                             (MeshFileOptions){.region_array = region_array}, mesh, report, error);
}
