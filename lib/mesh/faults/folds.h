/* A facet is folded if its two cells lie on the same side of it. A cell that is twisted through
 * itself counts as one more. */
#ifndef CAIRN_MESH_FAULTS_FOLDS_H
#define CAIRN_MESH_FAULTS_FOLDS_H

#include "mesh/mesh.h"

typedef struct {
    Offset count;
    Index cell; /* the one with the most of them, and of those the first in the file */
} Folds;

Status mesh_find_folds(const Mesh *mesh, Folds *folds, Error *error);

#endif
