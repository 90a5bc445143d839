/* The named arrays of a netCDF or HDF5 file. A damaged file can crash those libraries or make them
 * loop, so a child process loads and runs them, with limits on its time and memory, and with no
 * way to open a further file. */
#ifndef CAIRN_IO_ARRAYS_ARRAY_STORE_H
#define CAIRN_IO_ARRAYS_ARRAY_STORE_H

#include "io/input_file.h"

enum { MAX_ARRAY_NAME = 1024, MAX_ARRAY_RANK = 4 };

typedef struct {
    bool exists;
    bool is_text;
    Offset count;
    Offset width; /* the last of its dimensions */
    union {
        double *numbers; /* of whatever type the file has */
        char *text;      /* followed by a zero byte */
    };
} StoredArray;

/* All of these run in the child. `file` is what `open` gave. */
typedef struct {
    const char *name;
    const char *path; /* of the shared library; NULL if the build did not find it */
    Status (*open)(Pool *pool, void *library, const InputFile *input, void **file, Error *error);
    Status (*find)(void *file, const char *name, StoredArray *array, Error *error);
    Status (*fill)(void *file, const StoredArray *array, Error *error); /* the one last found */
} ArrayLibrary;

/* Reads the input's bytes. A name is that of a variable, VARIABLE:ATTRIBUTE, or that of a
 * dimension, which gives its length. */
extern const ArrayLibrary netcdf_library;

/* Opens the input's path, and needs its size but not its bytes. A name is a data set's path. */
extern const ArrayLibrary hdf5_library;

typedef struct ArrayStore ArrayStore;

/* The child ends when the pool is released. No message here names the file. */
Status array_store_open(Pool *pool, const ArrayLibrary *library, const InputFile *input,
                        ArrayStore **store, Error *error);

/* It is no failure if the array does not exist. */
Status array_store_read(Pool *pool, ArrayStore *store, const char *name, StoredArray *array,
                        Error *error);

/* For the libraries: the shape of an array that exists. */
Status array_set_shape(StoredArray *array, int rank, const uint64_t *lengths, Error *error);

/* For the libraries: sets the member of `table` that is named after a function to that function. */
#define BIND_FUNCTION(table, library, name)                                                        \
    TRY(array_library_symbol(library, #name, (void **)&(table)->name, error))
Status array_library_symbol(void *library, const char *name, void **address, Error *error);

/* For the libraries: from now on the process can open no file or socket. */
void array_library_seal(void);

#endif
