/* Finds the cells whose map from the reference cell is not one to one. */
#ifndef CAIRN_FEM_SPACE_JACOBIANS_H
#define CAIRN_FEM_SPACE_JACOBIANS_H

#include "core/text.h"
#include "mesh/mesh.h"

/* Fails if a Jacobian vanishes or changes sign as far in as the quadrature points lie after so many
 * refinements, and names the first such cell of the file. A change of sign nearer to a corner does
 * no harm, and is described in `note`. `space` is an Element, or SETTING_AUTO. */
Status jacobians_check(const Mesh *mesh, int refinements, int space, Text *note, Error *error);

#endif
