/* Fetching what other ranks own, through hypre's halo exchange. All of it is collective. */
#ifndef CAIRN_PARALLEL_HALO_H
#define CAIRN_PARALLEL_HALO_H

#include "linalg/border.h"

/* Copies the foreign part of the block. One that has ghosts but no arrays serves to fetch them. */
Status border_create(Pool *pool, Team *team, const RowBlock *block, const Border **border,
                     Error *error);

/* The same for a block that holds only these rows, or with NULL all. */
Status border_create_on_rows(Pool *pool, Team *team, const RowBlock *block, const Index *rows,
                             const Border **border, Error *error);

/* A border that fetches `count` entries of a vector from `first` on, all of them other ranks'. */
Status border_create_for(Pool *pool, Team *team, Share owned, GlobalIndex first, Index count,
                         const Border **border, Error *error);

/* The rank's own rows of `source`, then those that the border's ghosts name. */
Status border_fetch_rows(Pool *pool, const Border *border, const RowBlock *source, GlobalRows *rows,
                         Error *error);

#endif
