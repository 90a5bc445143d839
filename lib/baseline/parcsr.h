/* Our row blocks as hypre's distributed matrices. hypre must have been started. */
#ifndef CAIRN_BASELINE_PARCSR_H
#define CAIRN_BASELINE_PARCSR_H

#include "linalg/row_block.h"
#include "linalg/team.h"

#include <HYPRE.h>
/* The arrays of a matrix, its halo exchange and its products have no public interface. */
#include <_hypre_parcsr_ls.h>

/* Fails unless the installed hypre's integers can count these. */
Status parcsr_check_size(GlobalIndex rows, Offset own_entries, Error *error);

/* Copies the block; a part of it that is all zero has no entries. A NULL team is this rank alone.
 * hypre's solvers want the diagonal entry first in each row. Sends no message. */
Status parcsr_create(Pool *pool, const Team *team, const RowBlock *block, bool diagonal_first,
                     hypre_ParCSRMatrix **matrix, Error *error);

/* Has the pool destroy a matrix that hypre made. */
Status parcsr_adopt(Pool *pool, hypre_ParCSRMatrix *matrix, Error *error);

#endif
