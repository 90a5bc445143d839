/* Meshes, matrices and lists of numbers. */
#include "fuzz.h"

#include "io/matrix_file.h"
#include "io/mesh_file.h"
#include "io/number_list.h"

#include <math.h>
#include <string.h>
#include <unistd.h>

/* Inflates and decodes, into a block that ends with its zero byte so that any overrun shows. */
static Status load(Pool *pool, InputFile *input, Error *error) {
    fuzz_save(input->path, input->bytes, input->size);
    TRY(input_file_load(pool, input->path, input, error));
    return text_copy(pool, input->bytes, input->size, &input->bytes, error);
}

Status fuzz_mesh(Pool *pool, InputFile input, Error *error) {
    Mesh mesh;
    TRY(load(pool, &input, error));
    MeshFileReport report;
    TRY(mesh_file_parse(pool, &input, NULL, &mesh, &report, error));
    PROMISE(mesh.cell_count > 0 && mesh_validate(&mesh, error) == CAIRN_OK);
    return CAIRN_OK;
}

/* The input holds the arrays of an XDMF file, under the names that meshio gives them. */
Status fuzz_hdf5(Pool *pool, InputFile input, Error *error) {
    static char xdmf[] =
        "<Xdmf><Domain><Grid>"
        "<Geometry Type='XY'><DataItem Format='HDF'>input.h5:/data0</DataItem></Geometry>"
        "<Topology Type='Mixed'><DataItem Format='HDF'>input.h5:/data1</DataItem></Topology>"
        "<Attribute Center='Cell'><DataItem Format='HDF'>input.h5:/data2</DataItem></Attribute>"
        "</Grid></Domain></Xdmf>";
    fuzz_save("input.h5", input.bytes, input.size);
    return fuzz_mesh(pool, (InputFile){input.path, xdmf, sizeof xdmf - 1}, error);
}

/* The input is the files of one mesh, with a form feed after each. The first is read. */
static Status fuzz_files(Pool *pool, InputFile input, const char *const *names, int count,
                         Error *error) {
    InputFile first = {.path = names[0], .bytes = input.bytes, .size = strcspn(input.bytes, "\f")};
    const char *rest = input.bytes + first.size;
    for (int i = 1; i < count; i++) {
        rest += *rest == '\f';
        const size_t size = strcspn(rest, "\f");
        unlink(names[i]);
        if (size > 0) {
            fuzz_save(names[i], rest, (Offset)size);
        }
        rest += size;
    }
    return fuzz_mesh(pool, first, error);
}

Status fuzz_pvtu(Pool *pool, InputFile input, Error *error) {
    static const char *const names[] = {"input.pvtu", "input0.vtu", "input1.vtu"};
    return fuzz_files(pool, input, names, COUNT_OF(names), error);
}

Status fuzz_triangle(Pool *pool, InputFile input, Error *error) {
    static const char *const names[] = {"input.node", "input.ele", "input.poly", "input.face",
                                        "input.edge"};
    return fuzz_files(pool, input, names, COUNT_OF(names), error);
}

Status fuzz_matrix(Pool *pool, InputFile input, Error *error) {
    MatrixFile file;
    TRY(load(pool, &input, error));
    TRY(matrix_file_parse(pool, &input, &file, error));
    PROMISE(csr_validate(&file.matrix, error) == CAIRN_OK);
    const Offset size = (Offset)file.matrix.rows * file.matrix.columns;
    Columns read;
    TRY(columns_read(pool, input.path, 3, &read, error));
    PROMISE((Offset)read.rows * read.columns == size);
    TRY(columns_read_vectors(pool, input.path, 0, &read, error));
    PROMISE(read.columns == 1 && read.rows == (file.rhs != NULL ? file.rhs_length : size));
    return CAIRN_OK;
}

Status fuzz_numbers(Pool *pool, InputFile input, Error *error) {
    NumberList list;
    TRY(load(pool, &input, error));
    TRY(number_list_parse(pool, &input, &list, error));
    PROMISE(list.count > 0 && (list.columns == 0 || list.count % list.columns == 0));
    for (Index i = 0; i < list.count; i++) {
        PROMISE(isfinite(list.values[i]));
    }
    /* Our conversion against the C library's. */
    double expected = 0;
    PROMISE(!text_to_real(input.bytes, &expected) || list.values[0] == expected);
    return CAIRN_OK;
}
