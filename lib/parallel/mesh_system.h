/* The system of a mesh problem on several ranks. */
#ifndef CAIRN_PARALLEL_MESH_SYSTEM_H
#define CAIRN_PARALLEL_MESH_SYSTEM_H

#include "parallel/subdomain.h"
#include "system/system.h"

/* As system_from_space, for the finest space of the subdomain. Borrows both. Collective. */
Status system_from_subdomain(Pool *pool, const Subdomain *subdomain, const Space *space,
                             System *system, Error *error);

/* NULL unless the system was made that way. */
const Subdomain *system_subdomain(const System *system);

#endif
