#include "fem/options/kappa_files.h"

#include "io/number_list.h"
#include "io/voxels/voxel_file.h"
#include "mesh/box.h"

#include <string.h>

/* What the files describe: the mesh before any removal. */
typedef struct {
    const Grid *grid; /* or NULL */
    Index blocks;     /* its cells, or the squares or cubes of a box */
    int pieces;       /* the cells in one block */
    const bool *kept; /* for each block, or NULL */
} Whole;

static Whole whole_of(const Mesh *mesh) {
    const Removal *const removal = mesh->removal;
    const Grid *const grid = removal != NULL ? removal->grid : mesh->grid;
    const int pieces = grid != NULL ? box_pieces(mesh->shape) : 1;
    return removal != NULL ? (Whole){grid, removal->count, pieces, removal->kept}
                           : (Whole){grid, mesh->cell_count / pieces, pieces, NULL};
}

/* A column of values is a plain list. Any other shape that differs would be scrambled. */
static Status check_shape(const char *name, const Voxels *voxels, const Grid *grid, Error *error) {
    const Index *const has = voxels->grid.cells;
    const bool is_list = MAX(has[0], MAX(has[1], has[2])) == voxel_count(voxels);
    if (is_list || grid == NULL || memcmp(has, grid->cells, sizeof grid->cells) == 0) {
        return CAIRN_OK;
    }
    return FAIL(CAIRN_ERROR_INPUT,
                "%s has %d x %d x %d voxels along x, y and z, but the box has %d x %d x %d%s", name,
                has[0], has[1], has[2], grid->cells[0], grid->cells[1], grid->cells[2],
                voxels->unscaled ? "; an array is indexed [z, y, x], so save array.T if yours is "
                                   "[x, y, z]"
                                 : "");
}

static Status read_values(Pool *pool, const char *name, const Whole *whole, NumberList *list,
                          Error *error) {
    InputFile file;
    Voxels voxels;
    TRY(voxel_file_read_kappa(pool, name, &file, &voxels, NULL, error));
    if (voxels.dim > 0) {
        *list = (NumberList){.values = voxels.values, .count = voxel_count(&voxels)};
        return check_shape(name, &voxels, whole->grid, error);
    }
    TRY(number_list_parse(pool, &file, list, error));
    /* A box takes a value for each square or for each triangle, so this slip would fit. */
    REQUIRE(list->columns != 2 || list->count / 2 != whole->blocks ||
                !(list->comma_pairs || number_list_counts_rows(list)),
            CAIRN_ERROR_INPUT,
            "%s seems to have decimal commas or row numbers: write one value on each line, with a "
            "decimal point",
            name);
    return CAIRN_OK;
}

/* `per_block` is 0 until the first file has decided it. */
static Status read_file(Pool *pool, const char *name, const Whole *whole, int *per_block,
                        const double **kappa, Error *error) {
    SCRATCH_POOL(scratch);
    NumberList list;
    TRY(read_values(&scratch, name, whole, &list, error));
    if (*per_block == 0) {
        *per_block = list.count == whole->blocks * whole->pieces ? whole->pieces : 1;
    }
    const Index expected = whole->blocks * *per_block;
    REQUIRE(list.count == expected, CAIRN_ERROR_INPUT,
            "%s holds %d values, but there are %d cells before refinement", name, list.count,
            expected);
    double *values = NULL;
    Index count = 0;
    ALLOCATE(pool, values, list.count);
    for (Index i = 0; i < list.count; i++) {
        if (whole->kept == NULL || whole->kept[i / *per_block]) {
            REQUIRE(list.values[i] > 0, CAIRN_ERROR_INPUT,
                    "%s: kappa must be positive, but value %d is %g%s", name, i + 1, list.values[i],
                    list.values[i] == 0 ? "; --remove can take such cells out" : "");
            values[count++] = list.values[i];
        }
    }
    *kappa = values;
    return CAIRN_OK;
}

Status kappa_files_read(Pool *pool, const Mesh *mesh, const char *names, ProblemData *data,
                        Error *error) {
    SCRATCH_POOL(scratch);
    TextList paths;
    TRY(text_split(&scratch, names, ',', &paths, error));
    REQUIRE(paths.count == 1 || paths.count == mesh->dim, CAIRN_ERROR_INPUT,
            "give one file, or one for each of the %d axes", mesh->dim);
    const Whole whole = whole_of(mesh);
    int per_block = 0;
    for (int axis = 0; axis < mesh->dim; axis++) {
        if (axis > 0 &&
            (paths.count == 1 || strcmp(paths.items[axis], paths.items[axis - 1]) == 0)) {
            data->file_kappa[axis] = data->file_kappa[axis - 1];
        } else {
            TRY(read_file(pool, paths.items[axis], &whole, &per_block, &data->file_kappa[axis],
                          error));
        }
    }
    data->cells_per_value = whole.pieces / per_block;
    return CAIRN_OK;
}
