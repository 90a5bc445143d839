/* Refuses a mesh that is too large, before any of it is made. */
#ifndef CAIRN_MESH_ROOM_H
#define CAIRN_MESH_ROOM_H

#include "core/failure.h"

/* The counts are estimates, and `bytes` is what the mesh itself would take. The few vectors that
 * any solve needs are added to that. */
Status mesh_require_room(double cells, double vertices, double bytes, Error *error);

#endif
