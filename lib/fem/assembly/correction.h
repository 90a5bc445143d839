/* The few entries that custom cells or Robin walls add to an assembled matrix. */
#ifndef CAIRN_FEM_ASSEMBLY_CORRECTION_H
#define CAIRN_FEM_ASSEMBLY_CORRECTION_H

#include "linalg/csr.h"

/* Starts with its pool, and otherwise all zero. */
typedef struct Correction {
    Pool *pool;
    Offset capacity;
    Offset count;
    Index *row;
    Index *column;
    double *value;
} Correction;

/* Makes room for `count` more entries. */
Status correction_reserve(Correction *correction, Offset count, Error *error);

/* Entries may repeat. Zeros, and those of a Dirichlet node, are dropped. */
static inline void correction_add(Correction *correction, Index row, Index column, double value) {
    if (row != NO_INDEX && column != NO_INDEX && value != 0) {
        correction->row[correction->count] = row;
        correction->column[correction->count] = column;
        correction->value[correction->count++] = value;
    }
}

/* Makes room for the lower triangle of a symmetric matrix on these unknowns, and adds it. */
Status correction_add_lower(Correction *correction, int count, const Index *unknowns,
                            const double *matrix, Error *error);

/* Adds the entries to a matrix that the pool owns. If `mirrored`, they are those of the lower
 * triangle, and go to the upper one too. A matrix that has a place for each keeps its pattern. */
Status correction_apply(Pool *pool, const Correction *correction, bool mirrored, Csr *matrix,
                        Error *error);

#endif
