#include "io/files.h"

#include <string.h>
#include <zlib.h>

const char *const strip_samples[] = {"gmsh22.msh",
                                     "gmsh22_binary.msh",
                                     "gmsh22_big_endian.msh",
                                     "gmsh40.msh",
                                     "gmsh41.msh",
                                     "gmsh41_binary.msh",
                                     "gmsh41_cubic_partitioned.msh",
                                     "mfem.mesh",
                                     "mfem_quadratic.mesh",
                                     "medit.mesh",
                                     "medit.meshb",
                                     "polydata.vtk",
                                     "meshio42_binary.vtk",
                                     "meshio51.vtk",
                                     "meshio51_binary.vtk",
                                     "meshio_text.vtu",
                                     "meshio_zlib.vtu",
                                     "appended_base64.vtu",
                                     "abaqus.inp",
                                     "netgen.vol",
                                     "tags.xdmf",
                                     "meshio_text.xdmf",
                                     "appended_raw_zlib_big_endian.vtu"};
const int strip_sample_count = COUNT_OF(strip_samples);

const char *sample_path(Pool *pool, const char *name) {
    Error *const error = &(Error){0};
    Text path = {.pool = pool};
    assert_ok(text_append(&path, error, "tests/io/samples/%s", name));
    return source_path(pool, path.chars);
}

InputFile load_sample(Pool *pool, const char *name) {
    Error *const error = &(Error){0};
    InputFile file;
    assert_ok(input_file_load(pool, sample_path(pool, name), &file, error));
    return file;
}

const char *text_file(Pool *pool, const char *name, const char *text) {
    return temporary_file(pool, name, text, strlen(text));
}

/* In two members, as joining two gzipped files gives. */
const char *gzip_file(Pool *pool, const char *name, const char *bytes, Offset size) {
    const char *const path = temporary_path(pool, name);
    for (int half = 0; half < 2; half++) {
        gzFile file = gzopen(path, "ab");
        const Offset length = half == 0 ? size / 2 : size - size / 2;
        assert_int_equal(gzwrite(file, bytes + half * (size / 2), (unsigned)length), length);
        assert_int_equal(gzclose(file), Z_OK);
    }
    return path;
}

InputFile memory_file(Pool *pool, const char *path, const char *bytes, Offset size) {
    Error *const error = &(Error){0};
    InputFile file = {.path = path, .size = size};
    assert_ok(text_copy(pool, bytes, size, &file.bytes, error));
    return file;
}

double region_measure(Pool *pool, const Mesh *mesh, const char *region) {
    Error *const error = &(Error){0};
    bool *const selected = NEW_ARRAY(bool, mesh->region_count);
    assert_ok(mesh_select_regions(mesh, region, selected, error));
    double measure = 0;
    for (Index cell = 0; cell < mesh->cell_count; cell++) {
        measure += selected[mesh_cell_region(mesh, cell)] ? mesh_cell_measure(mesh, cell) : 0;
    }
    return measure;
}

void assert_strip_geometry(const Mesh *mesh) {
    assert_int_equal(mesh->dim, 2);
    assert_int_equal(mesh->shape, SHAPE_TRIANGLE);
    assert_int_equal(mesh->vertex_count, 6);
    assert_int_equal(mesh->cell_count, 4);
    for (Index cell = 0; cell < 4; cell++) {
        assert_close(mesh_cell_measure(mesh, cell), 0.5, 1e-15);
    }
}
