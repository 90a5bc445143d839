/* Arrays through Unidata's netCDF library. */
#include "io/arrays/array_store.h"

#ifdef CAIRN_NETCDF_LIBRARY

#include <netcdf.h>
#include <netcdf_mem.h>
#include <stdio.h>
#include <string.h>

#define FUNCTIONS(DO)                                                                              \
    DO(nc_open_mem);                                                                               \
    DO(nc_strerror);                                                                               \
    DO(nc_inq_dimid);                                                                              \
    DO(nc_inq_dimlen);                                                                             \
    DO(nc_inq_varid);                                                                              \
    DO(nc_inq_varndims);                                                                           \
    DO(nc_inq_var);                                                                                \
    DO(nc_inq_att);                                                                                \
    DO(nc_get_att_text);                                                                           \
    DO(nc_get_var_text);                                                                           \
    DO(nc_get_var_double)
#define DECLARE(name) __typeof__(name) *name /* NOLINT(bugprone-macro-parentheses) */
#define BIND(name) BIND_FUNCTION(netcdf, library, name)

typedef struct {
    FUNCTIONS(DECLARE);
    int file;
    Offset most_values; /* of one array */
    enum { FOUND_VARIABLE, FOUND_ATTRIBUTE, FOUND_DIMENSION } found;
    int variable;
    char name[MAX_ARRAY_NAME];
    const char *attribute;
    size_t length; /* of the dimension */
} Netcdf;

static Status check(const Netcdf *netcdf, int code, Error *error) {
    /* Reading past the end of the memory gives a code of the system. */
    REQUIRE(code == NC_NOERR, CAIRN_ERROR_INPUT, "the file is cut off or corrupt%s%s",
            code < 0 ? ": " : "", code < 0 ? netcdf->nc_strerror(code) : "");
    return CAIRN_OK;
}

static Status open_file(Pool *pool, void *library, const InputFile *input, void **file,
                        Error *error) {
    Netcdf *netcdf = NULL;
    ALLOCATE_ZEROED(pool, netcdf, 1);
    FUNCTIONS(BIND);
    *file = netcdf;
    netcdf->most_values = input->bytes[0] == 'C' ? input->size : MAX_INPUT_BYTES;
    array_library_seal();
    /* The library would take some names for URLs, so it never sees the true one. */
    return check(netcdf,
                 netcdf->nc_open_mem("mesh", NC_NOWRITE, input->size, input->bytes, &netcdf->file),
                 error);
}

static Status find_variable(Netcdf *netcdf, StoredArray *array, Error *error) {
    int rank = 0;
    TRY(check(netcdf, netcdf->nc_inq_varndims(netcdf->file, netcdf->variable, &rank), error));
    REQUIRE(rank <= MAX_ARRAY_RANK, CAIRN_ERROR_INPUT, "it has %d dimensions", rank);
    nc_type type = NC_NAT;
    int dimensions[MAX_ARRAY_RANK];
    uint64_t lengths[MAX_ARRAY_RANK];
    TRY(check(
        netcdf,
        netcdf->nc_inq_var(netcdf->file, netcdf->variable, NULL, &type, NULL, dimensions, NULL),
        error));
    for (int i = 0; i < rank; i++) {
        size_t length = 0;
        TRY(check(netcdf, netcdf->nc_inq_dimlen(netcdf->file, dimensions[i], &length), error));
        lengths[i] = length;
    }
    array->is_text = type == NC_CHAR;
    TRY(array_set_shape(array, rank, lengths, error));
    REQUIRE(array->count <= netcdf->most_values, CAIRN_ERROR_INPUT,
            "%lld values are declared, but the file has only %lld bytes: it is cut off or corrupt",
            (long long)array->count, (long long)netcdf->most_values);
    return CAIRN_OK;
}

static Status find_array(void *file, const char *name, StoredArray *array, Error *error) {
    Netcdf *const netcdf = file;
    snprintf(netcdf->name, sizeof netcdf->name, "%s", name);
    char *attribute = netcdf->name;
    strsep(&attribute, ":");
    netcdf->attribute = attribute;
    if (netcdf->nc_inq_varid(netcdf->file, netcdf->name, &netcdf->variable) != NC_NOERR) {
        int dimension = 0;
        if (netcdf->nc_inq_dimid(netcdf->file, name, &dimension) != NC_NOERR) {
            return CAIRN_OK;
        }
        netcdf->found = FOUND_DIMENSION;
        TRY(check(netcdf, netcdf->nc_inq_dimlen(netcdf->file, dimension, &netcdf->length), error));
        return array_set_shape(array, 0, NULL, error);
    }
    netcdf->found = attribute != NULL ? FOUND_ATTRIBUTE : FOUND_VARIABLE;
    if (attribute == NULL) {
        return find_variable(netcdf, array, error);
    }
    nc_type type = NC_NAT;
    size_t length = 0;
    array->is_text =
        netcdf->nc_inq_att(netcdf->file, netcdf->variable, attribute, &type, &length) == NC_NOERR &&
        type == NC_CHAR;
    return array->is_text ? array_set_shape(array, 1, &(uint64_t){length}, error) : CAIRN_OK;
}

static Status fill_array(void *file, const StoredArray *array, Error *error) {
    const Netcdf *const netcdf = file;
    int code = NC_NOERR;
    if (netcdf->found == FOUND_DIMENSION) {
        array->numbers[0] = (double)netcdf->length;
    } else if (netcdf->found == FOUND_ATTRIBUTE) {
        code =
            netcdf->nc_get_att_text(netcdf->file, netcdf->variable, netcdf->attribute, array->text);
    } else if (array->is_text) {
        code = netcdf->nc_get_var_text(netcdf->file, netcdf->variable, array->text);
    } else {
        code = netcdf->nc_get_var_double(netcdf->file, netcdf->variable, array->numbers);
    }
    return check(netcdf, code, error);
}

const ArrayLibrary netcdf_library = {"netCDF", CAIRN_NETCDF_LIBRARY, open_file, find_array,
                                     fill_array};

#else

const ArrayLibrary netcdf_library = {.name = "netCDF"};

#endif
