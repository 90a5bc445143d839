/* Whether the negative couplings of an aggregate can stand for its element matrices. */
#ifndef CAIRN_AGGLOM_AMG_EDGE_TEST_H
#define CAIRN_AGGLOM_AMG_EDGE_TEST_H

#include "agglom/partition/graph.h"
#include "system/system.h"

/* They can if there are next to no positive ones. With nodal linear elements they also can if the
 * positive ones cancel less than half of the energy of every linear function: ordinary cells pass,
 * and anisotropy across the mesh, flat cells and penalties fail. The system has its space. */
Status edges_suffice(const System *system, const Members *unknowns, Index aggregates, bool *suffice,
                     Error *error);

/* Whether they do round most rows of a small sample, on all ranks together. */
Status edges_mostly_suffice(const System *system, bool *mostly, Error *error);

#endif
