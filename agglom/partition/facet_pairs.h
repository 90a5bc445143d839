/* Quick passes over a valid mesh of one shape, a block of cells at a time, so that nothing is
 * stored for each corner or facet. mesh_find_neighbours also tells the sides and finds faults in
 * the mesh, and takes several times as long. */
#ifndef CAIRN_AGGLOM_PARTITION_FACET_PAIRS_H
#define CAIRN_AGGLOM_PARTITION_FACET_PAIRS_H

#include "core/threads.h"
#include "mesh/mesh.h"

enum { BLOCK_CELLS = 384 };

/* Runs the statement that follows for each block of a range of cells. */
/* NOLINTBEGIN(bugprone-macro-parentheses) */
#define FOR_EACH_BLOCK(block, cells)                                                               \
    for (Range block = block_from((cells).begin, (cells).end); block.begin < block.end;            \
         block = block_from(block.end, (cells).end))
/* NOLINTEND(bugprone-macro-parentheses) */

static inline Range block_from(Index begin, Index end) {
    return (Range){begin, begin + MIN(BLOCK_CELLS, end - begin)};
}

/* The corners of one cell after another: a pointer into the mesh, or to `buffer`. */
const Index *block_corners(const Mesh *mesh, Range block, Index buffer[BLOCK_CELLS * MAX_CORNERS]);

typedef struct {
    Index first;
    Index second;
} IndexPair;

typedef struct {
    Offset count;
    IndexPair *items;
} PairList;

typedef Status PairVisitor(Pool *pool, void *context, int part, const PairList *pairs,
                           Error *error);

/* Shows the visitor each pair of cells that share a facet. Threads call it with different parts,
 * whose pairs stay within ranges of cells that do not overlap. The pairs that are left then come as
 * part MAX_THREADS. `pool` adopts what the visitor allocates. */
Status facet_pairs_visit(Pool *pool, const Mesh *mesh, PairVisitor *visit, void *context,
                         Error *error);

#endif
