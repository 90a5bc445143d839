/* Makes a space immersed: the cells of its crossed squares become custom cells. */
#ifndef CAIRN_FEM_IMMERSED_CUTS_H
#define CAIRN_FEM_IMMERSED_CUTS_H

#include "fem/space/space.h"

Status cuts_create(Pool *pool, Space *space, Error *error);

#endif
