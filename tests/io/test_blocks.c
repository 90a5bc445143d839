/* Gmsh files with blocks large enough to be read and built on several threads. */
#include "io/files.h"

#include <omp.h>
#include <string.h>

enum { SIDE = 24, POINTS = (SIDE + 1) * (SIDE + 1) * (SIDE + 1), CELLS = 2 * SIDE * SIDE * SIDE };

typedef struct {
    const char *line_end;
    int per_line;   /* elements */
    Index bad_cell; /* refers to a node that does not exist; or NO_INDEX */
} Layout;

static int node_tag(int x, int y, int z) {
    return 1 + x + (SIDE + 1) * (y + (SIDE + 1) * z);
}

/* A cube of prisms, in a scrambled order. */
static InputFile prism_file(Pool *pool, Layout layout) {
    Error error[1];
    Text text = {.pool = pool};
    assert_ok(text_append(&text, error,
                          "$MeshFormat\n4.1 0 8\n$EndMeshFormat\n$Nodes\n1 %d 1 %d\n3 1 0 %d\n",
                          POINTS, POINTS, POINTS));
    for (int i = 0; i < POINTS; i++) {
        assert_ok(text_append(&text, error, "%d ", i + 1));
    }
    for (int i = 0; i < POINTS; i++) {
        assert_ok(text_append(&text, error, "%d %d %d ", i % (SIDE + 1),
                              i / (SIDE + 1) % (SIDE + 1), i / (SIDE + 1) / (SIDE + 1)));
    }
    assert_ok(text_append(&text, error, "\n$EndNodes\n$Elements\n1 %d 1 %d\n3 1 6 %d\n", CELLS,
                          CELLS, CELLS));
    for (Index cell = 0; cell < CELLS; cell++) {
        const int place = cell * 7919 % CELLS;
        const int x = place / 2 % SIDE;
        const int y = place / 2 / SIDE % SIDE;
        const int z = place / 2 / SIDE / SIDE;
        assert_ok(text_append(&text, error, "%d", cell + 1));
        for (int top = 0; top < 2; top++) {
            assert_ok(text_append(&text, error, " %d %d %d",
                                  cell == layout.bad_cell ? POINTS + 1 : node_tag(x, y, z + top),
                                  node_tag(x + place % 2, y + 1 - place % 2, z + top),
                                  node_tag(x + 1, y + 1, z + top)));
        }
        assert_ok(text_append(&text, error, "%s",
                              (cell + 1) % layout.per_line == 0 ? layout.line_end : " "));
    }
    assert_ok(text_append(&text, error, "\n$EndElements\n"));
    return memory_file(pool, "prisms.msh", text.chars, (Offset)strlen(text.chars));
}

static Status parse_on(int threads, Pool *pool, Layout layout, Mesh *mesh, Error *error) {
    const InputFile file = prism_file(pool, layout);
    const int before = omp_get_max_threads();
    omp_set_num_threads(threads);
    const Status status = mesh_file_parse(pool, &file, NULL, mesh, NULL, error);
    omp_set_num_threads(before);
    return status;
}

TEST(neither_threads_nor_line_breaks_change_the_mesh) {
    const Layout layouts[] = {
        {" \n", 1, NO_INDEX}, {"\r\n", 1, NO_INDEX}, {"\n", 2, NO_INDEX}, {"\n\n", 1, NO_INDEX}};
    Mesh one;
    assert_ok(parse_on(1, pool, layouts[0], &one, error));
    assert_ok(mesh_validate(&one, error));
    assert_close(mesh_total_measure(&one), SIDE * SIDE * SIDE, 1e-13);
    assert_int_equal(one.boundary_count, 8 * SIDE * SIDE);
    for (int i = 0; i < COUNT_OF(layouts); i++) {
        Mesh many;
        assert_ok(parse_on(3, pool, layouts[i], &many, error));
        assert_int_equal(many.boundary_count, one.boundary_count);
        assert_memory_equal(many.cell_vertices, one.cell_vertices, sizeof(Index) * 6 * CELLS);
        assert_memory_equal(many.file_cell, one.file_cell, sizeof(Index) * CELLS);
        assert_memory_equal(many.boundary, one.boundary,
                            sizeof(BoundaryFacet) * one.boundary_count);
    }
}

TEST(a_fault_in_a_late_part_is_given_its_line) {
    Mesh mesh;
    assert_fails(parse_on(3, pool, (Layout){"\n", 1, 27000}, &mesh, error), CAIRN_ERROR_INPUT,
                 "prisms.msh:27012: an element uses node 15626");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(neither_threads_nor_line_breaks_change_the_mesh),
        cmocka_unit_test(a_fault_in_a_late_part_is_given_its_line)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
