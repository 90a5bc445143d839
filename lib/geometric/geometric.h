/* Geometric coarsening: to a simpler space on the same mesh, down the mesh levels, and on a box
 * below its own size. */
#ifndef CAIRN_GEOMETRIC_GEOMETRIC_H
#define CAIRN_GEOMETRIC_GEOMETRIC_H

#include "multilevel/hierarchy.h"

typedef enum { VIA_CONTINUOUS, VIA_CONSTANTS, VIA_SPLIT, VIA_AGGLOMERATES } Via;
typedef enum { DEGREE_LINEAR, DEGREE_SAME } CoarseDegree;
typedef enum { OPERATORS_GALERKIN, OPERATORS_ASSEMBLED } CoarseOperators;
typedef enum { TRANSFER_LINEAR, TRANSFER_IMMERSED } TransferKind;

typedef struct {
    int via;       /* a Via */
    int degree;    /* a CoarseDegree */
    int operators; /* a CoarseOperators */
    bool below_mesh;
    int transfer; /* a TransferKind */
    double coarse_penalty;
} GeometricSettings;

extern const Setting geometric_keys[];

/* Adds the levels that stay on the finest mesh: from DG, quadratic or nonconforming elements to
 * the nodal linear ones. A bare matrix gets none. */
Status geometric_simplify(Hierarchy *hierarchy, GeometricSettings *settings, Error *error);

/* Whether the mesh of a system that has one is refined, or a box. */
bool geometric_has_levels(const System *system);

/* Adds those levels and all below them. */
Status geometric_coarsen(Hierarchy *hierarchy, GeometricSettings *settings, Error *error);

#endif
