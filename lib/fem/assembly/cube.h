/* The matrix and load of one square or cube of a box, from those of the first: all have the same
 * cells. Their corners are numbered by bits, x lowest. */
#ifndef CAIRN_FEM_ASSEMBLY_CUBE_H
#define CAIRN_FEM_ASSEMBLY_CUBE_H

#include "fem/space/cell.h"

enum { MAX_CUBE_CELLS = 6, CUBE_ENTRIES = MAX_CORNERS * MAX_CORNERS };

typedef struct CubeModel CubeModel;

/* Keep one from cube to cube, starting from zero: it remembers what need not be redone. */
typedef struct {
    double matrix[CUBE_ENTRIES]; /* rows of MAX_CORNERS */
    double load[MAX_CORNERS];
    double reaction[MAX_CORNERS]; /* the row sums of the matrix, free of cancellation */
    const Material *uniform;      /* the constant material that these are for, if any */
} Cube;

Status cube_model_create(Pool *pool, const Space *space, bool with_load, const CubeModel **model,
                         Error *error);

Status cube_compute(const CubeModel *model, const Index place[3], Cube *cube, Error *error);

#endif
