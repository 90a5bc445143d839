/* The levels on the finest mesh, for methods that go on from there with its cells. */
#ifndef CAIRN_AGGLOM_AMG_SIMPLER_SPACE_H
#define CAIRN_AGGLOM_AMG_SIMPLER_SPACE_H

#include "geometric/geometric.h"

/* The coarsest level of a hierarchy that has not left the finest mesh. */
typedef struct {
    Space space;
    Numbering numbering;
} MeshLevel;

/* Of a hierarchy with one level. */
MeshLevel mesh_level_of_finest(const Hierarchy *hierarchy);

/* Adds the levels of geometric_simplify, and moves `level` to the last of them. */
Status mesh_level_simplify(Pool *pool, Hierarchy *hierarchy, GeometricSettings settings,
                           MeshLevel *level, Error *error);

/* Borrows from both, until the hierarchy gets another level. */
System mesh_level_system(const Hierarchy *hierarchy, const MeshLevel *level);

#endif
