/* Adds up the entries of a sparse matrix whose pattern is not known beforehand. Each thread takes a
 * range of columns. Of a symmetric matrix only the lower triangle is kept. */
#ifndef CAIRN_FEM_ASSEMBLY_ENTRY_SUMS_H
#define CAIRN_FEM_ASSEMBLY_ENTRY_SUMS_H

#include "core/threads.h"
#include "linalg/csr.h"

typedef struct {
    Index size;
    bool symmetric;
    double *diagonal;
    struct Chunk *chunks; /* the first of each column */
} EntrySums;

/* One thread's share; start with the first three fields set. */
typedef struct {
    const EntrySums *sums;
    Range columns;
    Pool *pool; /* must last as long as the sums */
    struct Chunk *spare;
    Index spare_count;
} EntryAdder;

Status entry_sums_create(Pool *pool, Index size, bool symmetric, EntrySums *sums, Error *error);

/* Adds the adder's columns of a dense matrix, given by rows, on distinct unknowns or NO_INDEX.
 * Symmetric sums read only its lower triangle. */
Status entry_sums_add(EntryAdder *adder, int size, const Index *unknowns, const double *local,
                      Error *error);

/* Starts to fetch the columns of these unknowns. */
void entry_sums_prefetch(const EntryAdder *adder, int count, const Index *unknowns);

/* Leaves out the entries that are zero but for rounding. */
Status entry_sums_to_csr(Pool *pool, const EntrySums *sums, Csr *matrix, Error *error);

#endif
