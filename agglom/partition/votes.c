#include "agglom/partition/votes.h"

#include <float.h>
#include <string.h>

const Index *block_nodes(const Space *space, Range block, NodeBuffer buffer) {
    if (space->nodes_of_cell != NULL) {
        return space->nodes_of_cell + (Offset)block.begin * space->cell_nodes;
    }
    if (space->mesh->cell_start != NULL) {
        for (Index cell = block.begin; cell < block.end; cell++) {
            space_cell_nodes(space, cell, buffer + (cell - block.begin) * space->cell_nodes);
        }
        return buffer;
    }
    if (!element_is_discontinuous(space->element)) {
        return block_corners(space->mesh, block, buffer);
    }
    for (int k = 0; k < (block.end - block.begin) * space->cell_nodes; k++) {
        buffer[k] = block.begin * space->cell_nodes + k;
    }
    return buffer;
}

/* Gives each node the binary exponent of its largest kappa, above 32 bits for that cell's region.
 * Among like cells the last region wins, so that a whole border goes to one side. Leaves each
 * cell's region in `of_cell`. */
static Status rank_nodes(const Votes *votes, uint64_t *best, Error *error) {
    SCRATCH_POOL(scratch);
    const Space *const space = votes->space;
    double *kappa = NULL;
    TRY(problem_cell_kappa(&scratch, space->problem, space->level, &kappa, error));
    const int count = votes->cell_nodes;
    const Index *const stored = space->mesh->grid == NULL ? space->mesh->cell_regions : NULL;
    const Range cells = {0, votes->cell_count};
    FOR_EACH_BLOCK (block, cells) {
        NodeBuffer buffer;
        const Index *node = block_nodes(space, block, buffer);
        for (Index cell = block.begin; cell < block.end; cell++) {
            const Index region =
                stored != NULL ? stored[cell] : mesh_cell_region(space->mesh, cell);
            uint64_t bits = 0;
            memcpy(&bits, &kappa[cell], sizeof bits);
            const uint64_t rank = bits >> (DBL_MANT_DIG - 1) << 32 | (uint64_t)region;
            votes->of_cell[cell] = region;
            for (const Index *const end = node + count; node < end; node++) {
                best[*node] = MAX(best[*node], rank);
            }
        }
    }
    return CAIRN_OK;
}

static Status find_leaders(Pool *pool, const Csr *matrix, const uint64_t *rank, Votes *votes,
                           Error *error) {
    static const double tight_coupling = 0.2; /* over the diagonal */
    const Mesh *const mesh = votes->space->mesh;
    SCRATCH_POOL(scratch);
    Index *vertex = NULL;
    Index *stiffest = NULL;
    ALLOCATE(&scratch, vertex, votes->node_count);
    ALLOCATE(&scratch, stiffest, mesh->vertex_count);
    ALLOCATE(pool, votes->leader, matrix->rows);
    const Range cells = {0, votes->cell_count};
    FOR_EACH_BLOCK (block, cells) {
        NodeBuffer buffers[2];
        const Index *const corners = block_corners(mesh, block, buffers[0]);
        const Index *const nodes = block_nodes(votes->space, block, buffers[1]);
        for (int k = 0; k < (block.end - block.begin) * votes->cell_nodes; k++) {
            vertex[nodes[k]] = corners[k];
            stiffest[corners[k]] = nodes[k];
        }
    }
    for (Index node = 0; node < votes->node_count; node++) {
        Index *const rival = &stiffest[vertex[node]];
        *rival = rank[node] > rank[*rival] ? node : *rival;
    }
    for (Index node = 0; node < votes->node_count; node++) {
        const Index row = votes->row_of_node[node];
        const Index leader = votes->row_of_node[stiffest[vertex[node]]];
        if (row == NO_INDEX) {
            continue;
        }
        const bool follows =
            leader != NO_INDEX && leader != row &&
            -csr_entry(matrix, row, leader) > tight_coupling * csr_entry(matrix, row, row);
        votes->leader[row] = follows ? leader : NO_INDEX;
        votes->seeds.label[row] = follows ? NO_INDEX : votes->seeds.label[row];
    }
    return CAIRN_OK;
}

/* Gives the nodes of a seed that lie in further regions new seeds, one for each region. */
static Status split_seeds(Pool *pool, const Index *node_region, Votes *votes, Error *error) {
    SCRATCH_POOL(scratch);
    Index *sibling = NULL;
    ALLOCATE(&scratch, sibling, (Offset)votes->seeds.count + votes->node_count);
    ALLOCATE(pool, votes->seed_region, (Offset)votes->seeds.count + votes->node_count);
    for (Index seed = 0; seed < votes->seeds.count; seed++) {
        votes->seed_region[seed] = NO_INDEX;
    }
    for (Index node = 0; node < votes->node_count; node++) {
        const Index row = votes->row_of_node[node];
        Index seed = row != NO_INDEX ? votes->seeds.label[row] : NO_INDEX;
        if (seed == NO_INDEX) {
            continue;
        }
        while (votes->seed_region[seed] != node_region[node]) {
            if (votes->seed_region[seed] == NO_INDEX) {
                votes->seed_region[seed] = node_region[node];
                sibling[seed] = NO_INDEX;
                break;
            }
            if (sibling[seed] == NO_INDEX) {
                sibling[seed] = votes->seeds.count;
                votes->seed_region[votes->seeds.count++] = NO_INDEX;
            }
            seed = sibling[seed];
        }
        votes->seeds.label[row] = seed;
    }
    return CAIRN_OK;
}

/* Of seeds with as many nodes the first wins. The loops go along the block, to be vectorised. */
VECTORISED static void vote_in(const Votes *votes, const Index *node_region, Range block) {
    NodeBuffer buffer;
    const Index *const nodes = block_nodes(votes->space, block, buffer);
    const int count = votes->cell_nodes;
    const int cells = block.end - block.begin;
    Index *const vote = votes->of_cell + block.begin; /* until now the region */
    Index seeds[MAX_CELL_NODES][BLOCK_CELLS];
    for (int i = 0; i < count; i++) {
        for (int c = 0; c < cells; c++) {
            const Index node = nodes[c * count + i];
            const bool is_foreign = node_region != NULL && node_region[node] != vote[c];
            seeds[i][c] = votes->of_node[node] | -(Index)is_foreign;
        }
    }
    Index most[BLOCK_CELLS];
    for (int c = 0; c < cells; c++) {
        most[c] = 0;
        vote[c] = node_region != NULL ? -1 - vote[c] : -1;
    }
    for (int i = 0; i < count; i++) {
        Index share[BLOCK_CELLS];
        for (int c = 0; c < cells; c++) {
            share[c] = 1;
        }
        for (int j = i + 1; j < count; j++) {
            for (int c = 0; c < cells; c++) {
                share[c] += seeds[j][c] == seeds[i][c];
            }
        }
        for (int c = 0; c < cells; c++) {
            const bool wins = (seeds[i][c] >= 0) & (share[c] + (seeds[i][c] < vote[c]) > most[c]);
            most[c] = wins ? share[c] : most[c];
            vote[c] = wins ? seeds[i][c] : vote[c];
        }
    }
}

Status votes_cast(Pool *pool, const System *system, const Aggregates *seeds, bool mix_regions,
                  Votes *votes, Error *error) {
    const Space *const space = system->space;
    *votes = (Votes){.space = space,
                     .cell_count = space->mesh->cell_count,
                     .node_count = space->node_count,
                     .cell_nodes = space->cell_nodes,
                     .seeds.count = seeds->count};
    ALLOCATE(pool, votes->row_of_node, space->node_count);
    PARALLEL_FOR (node, space->node_count) {
        votes->row_of_node[node] = system_row_of(system, space_node_unknown(space, node));
    }
    ALLOCATE(pool, votes->seeds.label, system->matrix.rows);
    ALLOCATE(pool, votes->of_node, votes->node_count);
    ALLOCATE(pool, votes->of_cell, votes->cell_count);
    memcpy(votes->seeds.label, seeds->label, (size_t)system->matrix.rows * sizeof *seeds->label);
    SCRATCH_POOL(scratch);
    Index *node_region = NULL;
    if (!mix_regions && space->mesh->region_count > 1) {
        ALLOCATE(&scratch, node_region, votes->node_count);
        uint64_t *rank = NULL;
        ALLOCATE_ZEROED(&scratch, rank, votes->node_count);
        TRY(rank_nodes(votes, rank, error));
        PARALLEL_FOR (node, votes->node_count) {
            node_region[node] = (Index)(uint32_t)rank[node];
        }
        if (space->continuity == CONTINUITY_SPLIT && space->element == ELEMENT_P1) {
            TRY(find_leaders(pool, &system->matrix, rank, votes, error));
        }
        TRY(split_seeds(pool, node_region, votes, error));
    }
    PARALLEL_FOR (node, votes->node_count) {
        const Index row = votes->row_of_node[node];
        votes->of_node[node] = row != NO_INDEX ? votes->seeds.label[row] : NO_INDEX;
    }
    const int parts = parts_for(votes->cell_count);
    FOR_EACH_PART (part, parts) {
        const Range cells = part_range(votes->cell_count, parts, part);
        FOR_EACH_BLOCK (block, cells) {
            vote_in(votes, node_region, block);
        }
    }
    return CAIRN_OK;
}
