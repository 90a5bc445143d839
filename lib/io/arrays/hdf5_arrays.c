/* Arrays through the library of The HDF Group. */
#include "io/arrays/array_store.h"

#ifdef CAIRN_HDF5_LIBRARY

#include <hdf5.h>
#include <stdlib.h>

#define FUNCTIONS(DO)                                                                              \
    DO(H5open);                                                                                    \
    DO(H5Fopen);                                                                                   \
    DO(H5Pcreate);                                                                                 \
    DO(H5Pset_elink_cb);                                                                           \
    DO(H5Pget_layout);                                                                             \
    DO(H5Pget_external_count);                                                                     \
    DO(H5Dopen2);                                                                                  \
    DO(H5Dclose);                                                                                  \
    DO(H5Dget_create_plist);                                                                       \
    DO(H5Dget_space);                                                                              \
    DO(H5Dget_storage_size);                                                                       \
    DO(H5Dread);                                                                                   \
    DO(H5Sget_simple_extent_ndims);                                                                \
    DO(H5Sget_simple_extent_dims);                                                                 \
    DO(H5Sget_simple_extent_npoints);                                                              \
    DO(H5T_NATIVE_DOUBLE_g);                                                                       \
    DO(H5P_CLS_DATASET_ACCESS_ID_g)
#define DECLARE(name) __typeof__(name) *name /* NOLINT(bugprone-macro-parentheses) */
#define BIND(name) BIND_FUNCTION(hdf5, library, name)

enum { READ_ONLY = 0 }; /* the library's own macro calls the library */

/* The process is short-lived, so only data sets, which have caches, are closed. */
typedef struct {
    FUNCTIONS(DECLARE);
    hid_t file;
    hid_t access;
    hid_t data;
    bool leaves_file;
} Hdf5;

/* NOLINTBEGIN(readability-non-const-parameter) */
static herr_t refuse_link(__attribute__((unused)) const char *file,
                          __attribute__((unused)) const char *group,
                          __attribute__((unused)) const char *other_file,
                          __attribute__((unused)) const char *object,
                          __attribute__((unused)) unsigned *flags,
                          __attribute__((unused)) hid_t access, void *hdf5) {
    ((Hdf5 *)hdf5)->leaves_file = true;
    return -1;
}
/* NOLINTEND(readability-non-const-parameter) */

static Status open_file(Pool *pool, void *library, const InputFile *input, void **file,
                        Error *error) {
    Hdf5 *hdf5 = NULL;
    ALLOCATE_ZEROED(pool, hdf5, 1);
    FUNCTIONS(BIND);
    *file = hdf5;
    /* Some file systems have no locks, and a running simulation holds one. */
    setenv("HDF5_USE_FILE_LOCKING", "FALSE", true);
    hdf5->H5open();
    hdf5->file = hdf5->H5Fopen(input->path, READ_ONLY, H5P_DEFAULT);
    REQUIRE(hdf5->file >= 0, CAIRN_ERROR_INPUT,
            "this is no HDF5 file, or it is cut off or corrupt");
    array_library_seal();
    hdf5->access = hdf5->H5Pcreate(*hdf5->H5P_CLS_DATASET_ACCESS_ID_g);
    REQUIRE(hdf5->H5Pset_elink_cb(hdf5->access, refuse_link, hdf5) >= 0, CAIRN_ERROR_MEMORY,
            "out of memory in the HDF5 library");
    return CAIRN_OK;
}

static Status find_array(void *file, const char *name, StoredArray *array, Error *error) {
    Hdf5 *const hdf5 = file;
    if (hdf5->data > 0) {
        hdf5->H5Dclose(hdf5->data);
    }
    hdf5->data = hdf5->H5Dopen2(hdf5->file, name, hdf5->access);
    REQUIRE(!hdf5->leaves_file, CAIRN_ERROR_INPUT,
            "it is a link to another file, which is not followed");
    if (hdf5->data < 0) {
        return CAIRN_OK;
    }
    const hid_t creation = hdf5->H5Dget_create_plist(hdf5->data);
    REQUIRE(hdf5->H5Pget_layout(creation) != H5D_VIRTUAL &&
                hdf5->H5Pget_external_count(creation) <= 0,
            CAIRN_ERROR_INPUT, "its values are stored in other files, which are not read");
    const hid_t space = hdf5->H5Dget_space(hdf5->data);
    const int rank = hdf5->H5Sget_simple_extent_ndims(space);
    REQUIRE(rank >= 0 && rank <= MAX_ARRAY_RANK, CAIRN_ERROR_INPUT,
            "it is corrupt, or has more than %d dimensions", MAX_ARRAY_RANK);
    hsize_t extent[MAX_ARRAY_RANK] = {0};
    uint64_t lengths[MAX_ARRAY_RANK];
    hdf5->H5Sget_simple_extent_dims(space, extent, NULL);
    for (int i = 0; i < rank; i++) {
        lengths[i] = extent[i];
    }
    TRY(array_set_shape(array, rank, lengths, error));
    REQUIRE(array->count == hdf5->H5Sget_simple_extent_npoints(space) &&
                (array->count == 0 || hdf5->H5Dget_storage_size(hdf5->data) > 0),
            CAIRN_ERROR_INPUT, "its values were never written");
    return CAIRN_OK;
}

static Status fill_array(void *file, const StoredArray *array, Error *error) {
    const Hdf5 *const hdf5 = file;
    REQUIRE(hdf5->H5Dread(hdf5->data, *hdf5->H5T_NATIVE_DOUBLE_g, H5S_ALL, H5S_ALL, H5P_DEFAULT,
                          array->numbers) >= 0,
            CAIRN_ERROR_INPUT,
            "it is corrupt, holds no numbers, or is compressed by a plug-in of HDF5");
    return CAIRN_OK;
}

const ArrayLibrary hdf5_library = {"HDF5", CAIRN_HDF5_LIBRARY, open_file, find_array, fill_array};

#else

const ArrayLibrary hdf5_library = {.name = "HDF5"};

#endif
