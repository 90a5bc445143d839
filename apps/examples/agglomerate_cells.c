/* Agglomeration alone: a strip of squares, cut into three. */
#include <cairn/cairn.h>

#include <stdio.h>

enum { CELLS = 12, VERTICES = 2 * (CELLS + 1) };

int main(void) {
    double coordinates[VERTICES][2];
    int32_t squares[CELLS][4];
    for (int vertex = 0; vertex < VERTICES; vertex++) {
        const int post = vertex / 2;
        coordinates[vertex][0] = post;
        coordinates[vertex][1] = vertex % 2;
    }
    for (int cell = 0; cell < CELLS; cell++) {
        static const int anticlockwise[4] = {0, 2, 3, 1};
        for (int corner = 0; corner < 4; corner++) {
            squares[cell][corner] = 2 * cell + anticlockwise[corner];
        }
    }
    const CairnMeshArrays mesh = {.dim = 2,
                                  .vertex_count = VERTICES,
                                  .coordinates = &coordinates[0][0],
                                  .cell_corners = 4,
                                  .cell_count = CELLS,
                                  .cells = &squares[0][0]};
    int32_t labels[CELLS] = {0};
    CairnError error;
    CairnOptions *options = NULL;
    CairnRecords *records = NULL;
    const bool failed = cairn_agglomerate_options(&options, &error) ||
                        cairn_options_set(options, "parts", "3", &error) ||
                        cairn_records_create(&records, &error) ||
                        cairn_agglomerate_mesh(&mesh, options, 1, labels, records, &error);

    for (int cell = 0; cell < CELLS && !failed; cell++) {
        printf("%d%s", labels[cell], cell + 1 < CELLS ? "" : "\n");
    }
    if (failed) {
        fprintf(stderr, "%s\n", error.message);
    }
    cairn_records_destroy(&records);
    cairn_options_destroy(&options);
    return failed;
}
