/* Cut-off and corrupted files: a refusal that names the file, or a valid result. */
#include "io/boundaries.h"

#include "core/random.h"
#include "io/formats/matrix_market.h"
#include "io/matrix_file.h"
#include "io/number_list.h"

#include <stdio.h>
#include <string.h>

enum { MUTANTS = 1500 };

static bool parse_mesh(Pool *pool, const InputFile *file, Mesh *mesh, Error *error) {
    const Status status = mesh_file_parse(pool, file, NULL, mesh, NULL, error);
    if (status != CAIRN_OK) {
        assert_fails(status, CAIRN_ERROR_INPUT, "tests/io/samples/");
    }
    return status == CAIRN_OK;
}

static void cut_mesh(Pool *pool, const char *name, int step, Error *error) {
    const InputFile whole = load_sample(pool, name);
    for (Offset size = 0; size < whole.size; size += step) {
        SCRATCH_POOL(scratch);
        const InputFile file = memory_file(&scratch, whole.path, whole.bytes, size);
        Mesh mesh;
        /* Nothing tells that polygonal data, cut between two lists, had the second. */
        if (parse_mesh(&scratch, &file, &mesh, error) && strstr(name, "polydata") == NULL) {
            assert_strip_geometry(&mesh);
        }
    }
}

TEST(a_cut_off_file_never_gives_another_mesh) {
    for (int i = 0; i < strip_sample_count; i++) {
        cut_mesh(pool, strip_samples[i], 1, error);
    }
    cut_mesh(pool, "strip.su2", 1, error);
}

TEST(a_cut_off_gzip_file_is_refused) {
    const InputFile whole = load_sample(pool, "gmsh41.msh");
    char packed[2048];
    FILE *const stream = fopen(gzip_file(pool, "whole", whole.bytes, whole.size), "rb");
    const size_t packed_size = fread(packed, 1, sizeof packed, stream);
    fclose(stream);
    for (size_t size = 2; size < packed_size; size += 7) {
        SCRATCH_POOL(scratch);
        Mesh mesh;
        assert_fails(mesh_file_read(&scratch, temporary_file(&scratch, "part", packed, size), NULL,
                                    &mesh, NULL, error),
                     CAIRN_ERROR_INPUT, "cut off");
    }
}

/* Replaces a few short stretches by random bytes, awkward numbers or other parts of the file. */
static InputFile mutate(Pool *pool, const InputFile *original, Random *random, Error *error) {
    static const char *const words[] = {"-1",    "0",  "9", "2147483647",       "4294967296",
                                        "1e308", "\n", " ", "\xFF\xFF\xFF\x7F", ""};
    enum { LONGEST = 40, MOST_EDITS = 3 };
    char *const bytes = NEW_ARRAY(char, original->size + LONGEST * MOST_EDITS);
    Index size = (Index)original->size;
    memcpy(bytes, original->bytes, size);
    for (int edits = 1 + random_index(random, MOST_EDITS); edits > 0; edits--) {
        const char byte = (char)random_bits(random);
        const int kind = random_index(random, 3);
        const char *const inserted =
            kind == 0   ? &byte
            : kind == 1 ? words[random_index(random, COUNT_OF(words))]
                        : original->bytes + random_index(random, (Index)original->size - LONGEST);
        const int length = kind == 0   ? 1
                           : kind == 1 ? (int)strlen(inserted)
                                       : random_index(random, LONGEST);
        const Index at = random_index(random, size);
        const int wanted = random_index(random, 2) == 0 ? length : 1;
        const int removed = MIN(wanted, size - at);
        memmove(bytes + at + length, bytes + at + removed, size - at - removed);
        for (int i = 0; i < length; i++) {
            bytes[at + i] = inserted[i];
        }
        size += length - removed;
    }
    return memory_file(pool, original->path, bytes, size);
}

static void mutate_mesh(Pool *pool, const char *name, int mutants, Error *error) {
    const InputFile original = load_sample(pool, name);
    Random random = {(uint64_t)original.size};
    int refused = 0;
    for (int i = 0; i < mutants; i++) {
        SCRATCH_POOL(scratch);
        const InputFile file = mutate(&scratch, &original, &random, error);
        Mesh mesh;
        if (parse_mesh(&scratch, &file, &mesh, error)) {
            assert_ok(mesh_validate(&mesh, error));
        } else {
            refused++;
        }
    }
    assert_between(refused, 0.3 * mutants, mutants - 1);
}

TEST(a_corrupted_mesh_is_refused_or_valid) {
    for (int i = 0; i < strip_sample_count; i++) {
        mutate_mesh(pool, strip_samples[i], MUTANTS, error);
    }
    static const char *const others[] = {
        "strip.su2",           "polyhedra.vtu",         "polyhedra_9.4.vtu", "polyhedra.vtk",
        "image_cells_lz4.vti", "image_points_lzma.vti", "image_cells.vtk",   "image_grey.vtk",
        "image_c.npy",         "image_fortran.npy"};
    for (int i = 0; i < COUNT_OF(others); i++) {
        mutate_mesh(pool, others[i], MUTANTS / 5, error);
    }
    mutate_mesh(pool, "triangle.node", MUTANTS, error);
    mutate_mesh(pool, "triangle.ele", MUTANTS, error);
}

/* Each of these starts a process, so there are few. */
TEST(a_damaged_netcdf_or_hdf5_file_is_refused_or_valid) {
    enum { FEW = 20 };
    require_array_libraries();
    cut_mesh(pool, "exodus.e", 31, error);
    cut_mesh(pool, "exodus4.e", 1999, error);
    mutate_mesh(pool, "exodus.e", 2 * FEW, error);
    const InputFile xdmf = load_sample(pool, "meshio.xdmf");
    InputFile arrays;
    assert_ok(input_file_load_raw(pool, sample_path(pool, "meshio.h5"), &arrays, error));
    Random random = {1};
    for (int i = 0; i < FEW; i++) {
        SCRATCH_POOL(scratch);
        const InputFile mutant = mutate(&scratch, &arrays, &random, error);
        const char *const path =
            file_beside(&scratch, temporary_file(&scratch, "meshio.h5", mutant.bytes, mutant.size),
                        "own.xdmf", xdmf.bytes);
        Mesh mesh;
        if (mesh_file_read(&scratch, path, NULL, &mesh, NULL, error) == CAIRN_OK) {
            assert_ok(mesh_validate(&mesh, error));
        } else {
            assert_fails(error->status, CAIRN_ERROR_INPUT, "own.xdmf");
        }
    }
}

TEST(a_corrupted_matrix_or_list_is_refused_or_valid) {
    const InputFile original = load_sample(pool, "symmetric.mtx");
    Random random = {1};
    for (int i = 0; i < MUTANTS; i++) {
        SCRATCH_POOL(scratch);
        const InputFile file = mutate(&scratch, &original, &random, error);
        Csr matrix;
        if (matrix_market_parse(&scratch, &file, &matrix, error) == CAIRN_OK) {
            assert_true(csr_is_symmetric(&matrix, 0));
        } else {
            assert_fails(error->status, CAIRN_ERROR_INPUT, "symmetric.mtx:");
        }
        NumberList list;
        if (number_list_parse(&scratch, &file, &list, error) != CAIRN_OK) {
            assert_fails(error->status, CAIRN_ERROR_INPUT, "symmetric.mtx:");
        }
    }
}

TEST(a_cut_off_or_corrupted_petsc_file_is_refused_or_valid) {
    const InputFile whole = load_sample(pool, "system.petsc");
    MatrixFile read;
    int accepted = 0;
    for (Offset size = 4; size < whole.size; size++) {
        const InputFile file = memory_file(pool, whole.path, whole.bytes, size);
        if (matrix_file_parse(pool, &file, &read, error) == CAIRN_OK) {
            accepted++;
        } else {
            assert_fails(error->status, CAIRN_ERROR_INPUT, "system.petsc: byte ");
        }
    }
    assert_int_equal(accepted, 2); /* the cuts between its three objects */
    const InputFile originals[] = {whole, load_sample(pool, "dense.petsc"),
                                   load_sample(pool, "vectors.petsc")};
    Random random = {1};
    for (int i = 0; i < 2 * MUTANTS; i++) {
        SCRATCH_POOL(scratch);
        const InputFile file =
            mutate(&scratch, &originals[i % COUNT_OF(originals)], &random, error);
        if (matrix_file_parse(&scratch, &file, &read, error) == CAIRN_OK) {
            assert_ok(csr_validate(&read.matrix, error));
        } else {
            assert_fails(error->status, CAIRN_ERROR_INPUT, ".petsc:");
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_cut_off_file_never_gives_another_mesh),
        cmocka_unit_test(a_cut_off_gzip_file_is_refused),
        cmocka_unit_test(a_corrupted_mesh_is_refused_or_valid),
        cmocka_unit_test(a_damaged_netcdf_or_hdf5_file_is_refused_or_valid),
        cmocka_unit_test(a_corrupted_matrix_or_list_is_refused_or_valid),
        cmocka_unit_test(a_cut_off_or_corrupted_petsc_file_is_refused_or_valid),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
