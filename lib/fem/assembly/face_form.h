/* The DG terms on one face of a simplex mesh:
 *     - {kappa grad u . n} [v] + sign {kappa grad v . n} [u] + penalty [u] [v].
 * On the Dirichlet boundary, face_cell_load, face_matrix and face_add_dirichlet_load serve a
 * polytopal space too. */
#ifndef CAIRN_FEM_ASSEMBLY_FACE_FORM_H
#define CAIRN_FEM_ASSEMBLY_FACE_FORM_H

#include "fem/assembly/cell_form.h"

enum { MAX_FACE_NODES = 2 * MAX_CELL_NODES };

typedef struct {
    Cell cell;
    CellKappa kappa;
} FaceCell;

Status face_cell_load(const Space *space, Index number, FaceCell *cell, Error *error);

/* The size h_F of a face of this measure. */
double face_size(const Space *space, double measure);

/* The places in `to` of the vertices at these corners of `from`, and then of its other corner. */
void face_match_corners(int dim, const Cell *from, const int *corners, const Cell *to,
                        int matched[4]);

/* n' kappa n on one side of a cell. */
double face_normal_kappa(const FaceCell *cell, int side);

/* The matrix on the nodes of `inner` followed by those of `outer`, which lies across that side.
 * Without `outer` the face is on the Dirichlet boundary. */
void face_matrix(const Space *space, const FaceCell *inner, int side, const FaceCell *outer,
                 double *matrix);

/* load += the terms of the Dirichlet data. */
Status face_add_dirichlet_load(const Space *space, const FaceCell *cell, int side,
                               const Condition *condition, double *load, Error *error);

#endif
