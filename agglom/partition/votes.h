/* From groups of unknowns to groups of cells: each cell votes for the seed with most of its nodes.
 */
#ifndef CAIRN_AGGLOM_PARTITION_VOTES_H
#define CAIRN_AGGLOM_PARTITION_VOTES_H

#include "agglom/partition/aggregation.h"
#include "agglom/partition/facet_pairs.h"
#include "system/system.h"

typedef struct {
    const Space *space;
    Index cell_count;
    Index node_count;
    int cell_nodes;
    Index *row_of_node; /* NO_INDEX for Dirichlet nodes and ghosts */

    /* The seeds are split by region. A node belongs to that of its stiffest cell, which governs its
     * value, and counts only there. */
    Aggregates seeds;   /* of the rows */
    Index *seed_region; /* NULL if regions do not matter */
    Index *of_node;     /* its seed, or NO_INDEX */
    Index *of_cell;     /* a seed; or, if no node counts, -1 - the region */

    /* A split space has several nodes at a vertex. One that the penalty ties to a stiffer one has
     * no seed, and goes where that does. */
    Index *leader; /* of each row, or NO_INDEX; NULL if the space or the regions need none */
} Votes;

typedef Index NodeBuffer[BLOCK_CELLS * MAX_CELL_NODES];

/* The nodes of one cell after another: a pointer into the space or mesh, or to `buffer`. */
const Index *block_nodes(const Space *space, Range block, NodeBuffer buffer);

Status votes_cast(Pool *pool, const System *system, const Aggregates *seeds, bool mix_regions,
                  Votes *votes, Error *error);

static inline Index votes_region(const Votes *votes, Index vote) {
    return vote < 0 ? -1 - vote : votes->seed_region != NULL ? votes->seed_region[vote] : 0;
}

#endif
