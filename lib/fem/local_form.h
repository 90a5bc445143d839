/* The matrix and load of single cells of a continuous space, for a walk along its boundary. Where
 * the nodes are the vertices of a box, a whole square or cube takes the place of a cell. */
#ifndef CAIRN_FEM_LOCAL_FORM_H
#define CAIRN_FEM_LOCAL_FORM_H

#include "fem/assembly/cell_form.h"
#include "fem/assembly/cube.h"

typedef struct {
    int count;
    Index nodes[MAX_CELL_NODES];
    int width; /* of the rows of the matrix */
    const double *matrix;
    const double *load; /* if it was asked for */
    Index last_cell;    /* that it covers */

    const Space *space;
    bool with_load;
    const CubeModel *model; /* NULL unless the nodes are the vertices of a box */
    Cube cube;
    CustomForm cell;
} LocalForm;

Status local_form_create(Pool *pool, const Space *space, bool with_load, LocalForm *form,
                         Error *error);

Status local_form_compute(LocalForm *form, Index cell, Error *error);

static inline Index cube_vertex(const Grid *grid, const Index place[3], int corner) {
    const Index line =
        (place[2] + (corner >> 2)) * (grid->cells[1] + 1) + place[1] + (corner >> 1 & 1);
    return line * (grid->cells[0] + 1) + place[0] + (corner & 1);
}

#endif
