/* The coarse meshes of the papers' test problems. */
#ifndef CAIRN_MESH_DOMAINS_H
#define CAIRN_MESH_DOMAINS_H

#include "mesh/mesh.h"

/* Zhu's square or cube with two inclusions, as a box of the given shape. */
Status mesh_create_inclusions(Pool *pool, Shape shape, Mesh *mesh, Error *error);

/* Dobrev's Test Problems 1 and 2. */
Status mesh_create_dg_cube(Pool *pool, Mesh *mesh, Error *error);
Status mesh_create_dg_fichera(Pool *pool, Mesh *mesh, Error *error);

#endif
