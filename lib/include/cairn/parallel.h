/* Problems on several MPI ranks. Only this header needs MPI, which the caller starts and ends.
 *
 * Every rank of the communicator makes each call on such a problem, with the same options: creating
 * and destroying it, cairn_solve, cairn_compare, cairn_spectrum and the cairn_solver functions. All
 * ranks get the same status, message and records, and vectors hold the rank's own entries. */
#ifndef CAIRN_PARALLEL_H
#define CAIRN_PARALLEL_H

#include <cairn/problem.h>

#include <mpi.h>

#ifdef __cplusplus
extern "C" {
#endif

/* As cairn_problem_create. Each rank refines and assembles its own part of a mesh; rank 0 reads a
 * matrix file and deals out its rows. cairn_problem_matrix gives the square block of the rank's own
 * rows and columns, whose size is that of its vectors. */
CAIRN_EXPORT CairnStatus cairn_problem_create_on(MPI_Comm comm, const CairnOptions *options,
                                                 CairnProblem **problem, CairnError *error);

/* A rank's consecutive rows of a square matrix, which follow those of the lower ranks. Columns are
 * numbered over all ranks, from 0. Otherwise as CairnCsr. */
typedef struct {
    int32_t rows;             /* may be 0 */
    const int64_t *row_start; /* rows + 1, from 0 */
    const int64_t *column;
    const double *value;
} CairnRowBlock;

/* A bare system from each rank's rows and its entries of the right-hand side, which are copied. A
 * NULL right-hand side stands for ones. */
CAIRN_EXPORT CairnStatus cairn_problem_from_row_blocks(MPI_Comm comm, const CairnRowBlock *block,
                                                       const double *rhs, CairnProblem **problem,
                                                       CairnError *error);

/* The same where each rank has whole nodes, and gives its own points and entries of the vectors.
 * block_size, dim and near_null_count are the same on all ranks, also on one without rows. */
CAIRN_EXPORT CairnStatus cairn_problem_from_row_blocks_with_nodes(
    MPI_Comm comm, const CairnRowBlock *block, const double *rhs, const CairnNodes *nodes,
    CairnProblem **problem, CairnError *error);

#ifdef __cplusplus
}
#endif

#endif
