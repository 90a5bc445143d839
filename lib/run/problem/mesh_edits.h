/* What the options do to a mesh that has been read or made: images become the box that the space
 * needs, and regions are taken out. */
#ifndef CAIRN_RUN_PROBLEM_MESH_EDITS_H
#define CAIRN_RUN_PROBLEM_MESH_EDITS_H

#include "mesh/mesh.h"
#include "run/options/option_set.h"

/* The box of the first image of --kappa-file, and its name. With --remove, whole values are also
 * its regions. */
Status mesh_from_kappa_image(Pool *pool, const CairnOptions *options, const char **name, Mesh *box,
                             Error *error);

/* Gives the box of an image cells of this shape, and the bounds of --extent. Refuses that option
 * for any other mesh from a file. */
Status mesh_fit_image(Pool *pool, const CairnOptions *options, Shape shape, Mesh *mesh,
                      Error *error);

/* Applies every --remove. */
Status mesh_apply_removals(Pool *pool, const CairnOptions *options, Mesh *mesh, Error *error);

#endif
