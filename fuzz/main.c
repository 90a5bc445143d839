/* libFuzzer's entry points. --target=NAME picks the parser. */
#include "fuzz.h"

#include "core/text.h"
#include "io/arrays/array_store.h"
#include "io/formats/petsc_binary.h"
#include "io/mesh_reader.h"

#include <dlfcn.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

typedef struct {
    const char *name;
    FuzzTarget *run;
    const char *file; /* that every refusal must name */
    /* Other inputs reach no code, so libFuzzer keeps none and spends its time on this format. */
    bool (*admits)(const InputFile *file);
} Target;

/* Exodus files start a process each, which would take most of the time. */
static bool is_not_exodus(const InputFile *file) {
    return !exodus_recognise(file);
}

static bool is_vti(const InputFile *file) {
    return vtu_recognise(file) && strstr(file->bytes, "ImageData") != NULL;
}

static bool is_vtu(const InputFile *file) {
    return vtu_recognise(file) && strstr(file->bytes, "UnstructuredGrid") != NULL;
}

static const Target targets[] = {{"mesh", fuzz_mesh, "input", is_not_exodus},
                                 {"abaqus", fuzz_mesh, "input", abaqus_recognise},
                                 {"exodus", fuzz_mesh, "input", exodus_recognise},
                                 {"gmsh", fuzz_mesh, "input", gmsh_recognise},
                                 {"medit", fuzz_mesh, "input", medit_recognise},
                                 {"mfem", fuzz_mesh, "input", mfem_recognise},
                                 {"netgen", fuzz_mesh, "input", netgen_recognise},
                                 {"npy", fuzz_mesh, "input", npy_recognise},
                                 {"su2", fuzz_mesh, "input", su2_recognise},
                                 {"vtk", fuzz_mesh, "input", vtk_legacy_recognise},
                                 {"vti", fuzz_mesh, "input", is_vti},
                                 {"vtu", fuzz_mesh, "input", is_vtu},
                                 {"xdmf", fuzz_mesh, "input", xdmf_recognise},
                                 {"hdf5", fuzz_hdf5, "input", NULL},
                                 {"pvtu", fuzz_pvtu, "input", NULL},
                                 {"triangle", fuzz_triangle, "input", NULL},
                                 {"matrix", fuzz_matrix, "input", NULL},
                                 {"petsc", fuzz_matrix, "input", petsc_binary_recognise},
                                 {"numbers", fuzz_numbers, "input", NULL},
                                 {"study", fuzz_study, "input", NULL},
                                 {"results", fuzz_results, "", NULL},
                                 {"options", fuzz_options, "", NULL},
                                 {"method", fuzz_method, "", NULL}};

static const Target *target;

void fuzz_fail(const char *promise, const Error *error) {
    fprintf(stderr, "broken promise: %s\nlast message: %s\n", promise, error->message);
    abort();
}

void fuzz_save(const char *name, const char *bytes, Offset size) {
    const Error *const error = &(Error){0};
    /* Some file systems flush a file that is emptied and written again. */
    unlink(name);
    const int file = open(name, O_WRONLY | O_CREAT | O_EXCL, 0600);
    PROMISE(file >= 0 && write(file, bytes, size) == size && close(file) == 0);
}

/* NOLINTBEGIN(readability-identifier-naming, readability-non-const-parameter) */
int LLVMFuzzerInitialize(int *count, char ***arguments);
int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

int LLVMFuzzerInitialize(int *count, char ***arguments) {
    for (int i = 1; i < *count; i++) {
        const char *const word = (*arguments)[i];
        for (int k = 0; k < COUNT_OF(targets) && word_starts_with(word_from(word), "--target=");
             k++) {
            target = strcmp(strchr(word, '=') + 1, targets[k].name) == 0 ? &targets[k] : target;
        }
    }
    if (target == NULL) {
        fprintf(stderr, "name a parser with --target=NAME, as fuzz/run does\n");
        exit(2);
    }
    /* The child processes then find their library loaded. */
    const char *const library = target->admits == exodus_recognise ? netcdf_library.path
                                : target->run == fuzz_hdf5         ? hdf5_library.path
                                                                   : NULL;
    dlopen(library, RTLD_NOW);
    return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    SCRATCH_POOL(pool);
    Error *const error = &(Error){0};
    InputFile input = {.path = "input", .size = (Offset)size};
    PROMISE(text_copy(&pool, (const char *)bytes, size, &input.bytes, error) == CAIRN_OK);
    if (target->admits != NULL && !target->admits(&input)) {
        return 0;
    }
    const Status status = target->run(&pool, input, error);
    if (status != CAIRN_OK) {
        PROMISE(status == CAIRN_ERROR_INPUT && error->status == status);
        PROMISE(error->message[0] != '\0' && strstr(error->message, target->file) != NULL);
    }
    return 0;
}
/* NOLINTEND(readability-identifier-naming, readability-non-const-parameter) */
