#include "agglom/partition/growth.h"

#include "agglom/partition/votes.h"
#include "core/disjoint_sets.h"

/* An unknown follows others into their agglomerate if they hold this share of its diagonal. */
static const double firm_coupling = 0.1;

enum { RECENT_BITS = 12 };

/* Pairs of cells from different pieces that touch. Most repeats of a contact are left out. */
typedef struct {
    PairList pairs;
    Offset room;
    uint64_t *recent;
} Contacts;

/* A piece is a connected set of cells with one vote. */
typedef struct {
    const Csr *matrix;
    Votes votes;
    Contacts contacts[MAX_THREADS + 1];
    Aggregates pieces; /* of the cells */
    Index *piece_vote;
    Index *bulk; /* the largest piece of each seed, or NO_INDEX */
    Index *home; /* the piece that each row goes with */
} Growth;

static void join_like_cells(const IndexPair *pairs, int count, Index *parent) {
    for (int p = 0; p < count; p++) {
        const Index a = parent[parent[pairs[p].first]];
        const Index b = parent[parent[pairs[p].second]];
        /* Two steps nearly always reach the root, which spares the branches of a search. */
        if (parent[MAX(a, b)] == MAX(a, b)) {
            parent[MAX(a, b)] = MIN(a, b);
        } else {
            sets_join(parent, a, b);
        }
    }
}

static void note_contacts(const IndexPair *pairs, int count, const Index *parent,
                          Contacts *contacts) {
    IndexPair *next = contacts->pairs.items + contacts->pairs.count;
    uint64_t *const recent = contacts->recent;
    for (int p = 0; p < count; p++) {
        const Index a = parent[parent[pairs[p].first]];
        const Index b = parent[parent[pairs[p].second]];
        const uint64_t key = (uint64_t)MIN(a, b) << 32 | (uint64_t)MAX(a, b);
        uint64_t *const place = &recent[key * 0x9E3779B97F4A7C15U >> (64 - RECENT_BITS)];
        *next = (IndexPair){a, b};
        next += *place != key;
        *place = key;
    }
    contacts->pairs.count = next - contacts->pairs.items;
}

static Status sort_pairs(Pool *pool, void *context, int part, const PairList *pairs, Error *error) {
    enum { BATCH = 2048 };
    Growth *const growth = context;
    const Index *const vote = growth->votes.of_cell;
    Contacts *const contacts = &growth->contacts[part];
    if (contacts->recent == NULL) {
        ALLOCATE_ZEROED(pool, contacts->recent, 1 << RECENT_BITS);
    }
    for (Offset first = 0; first < pairs->count; first += BATCH) {
        RESERVE(pool, contacts->pairs.items, contacts->room, contacts->pairs.count + BATCH);
        const int count = (int)MIN(BATCH, pairs->count - first);
        IndexPair like[BATCH];
        IndexPair unlike[BATCH];
        const IndexPair *const batch = pairs->items + first;
        bool agree[BATCH];
        for (int p = 0; p < count; p++) {
            agree[p] = vote[batch[p].first] == vote[batch[p].second];
        }
        int likes = 0;
        for (int p = 0; p < count; p++) {
            like[likes] = unlike[p - likes] = batch[p];
            likes += agree[p];
        }
        join_like_cells(like, likes, growth->pieces.label);
        note_contacts(unlike, count - likes, growth->pieces.label, contacts);
    }
    return CAIRN_OK;
}

static Status find_pieces(Pool *pool, Growth *growth, Error *error) {
    const Votes *const votes = &growth->votes;
    Index *const piece = growth->pieces.label;
    sets_reset(piece, votes->cell_count);
    TRY(facet_pairs_visit(pool, votes->space->mesh, sort_pairs, growth, error));
    growth->pieces.count = sets_number(piece, votes->cell_count);

    Index *size = NULL;
    ALLOCATE_ZEROED(pool, size, growth->pieces.count);
    ALLOCATE(pool, growth->piece_vote, growth->pieces.count);
    ALLOCATE(pool, growth->bulk, votes->seeds.count);
    for (Index cell = 0; cell < votes->cell_count; cell++) {
        size[piece[cell]]++;
        growth->piece_vote[piece[cell]] = votes->of_cell[cell];
    }
    for (Index seed = 0; seed < votes->seeds.count; seed++) {
        growth->bulk[seed] = NO_INDEX;
    }
    for (Index p = 0; p < growth->pieces.count; p++) {
        const Index seed = growth->piece_vote[p];
        if (seed >= 0 && (growth->bulk[seed] == NO_INDEX || size[p] > size[growth->bulk[seed]])) {
            growth->bulk[seed] = p;
        }
    }
    return CAIRN_OK;
}

/* How well a piece suits a row that the bulk of its own seed does not touch. Any other bulk that
 * holds the row firmly is better than a stray piece, which would become an agglomerate for it. */
static float rate_home(const Growth *growth, const bool *is_settled, Index row, Index piece) {
    const Csr *const matrix = growth->matrix;
    const Index seed = growth->piece_vote[piece];
    double diagonal = 0;
    double to_seed = 0;
    double to_settled = 0;
    for (Offset k = matrix->row_start[row]; k < matrix->row_start[row + 1]; k++) {
        const Index column = matrix->column[k];
        const double coupling =
            (growth->votes.seeds.label[column] == seed) * MAX(0, -matrix->value[k]);
        diagonal += (column == row) * matrix->value[k];
        to_seed += coupling;
        to_settled += is_settled[column] * coupling;
    }
    const bool firm = growth->bulk[seed] == piece && to_settled > firm_coupling * diagonal;
    return to_seed > 0 ? (float)((firm ? 1 : 0) + to_seed / (to_seed + MAX(diagonal, 0))) : 0;
}

/* Sets `settled` for each node that the bulk of its seed touches, and for those without a seed. */
static Status find_settled(Pool *pool, const Growth *growth, bool **settled, Error *error) {
    const Votes *const votes = &growth->votes;
    Index *wanted = NULL; /* piece of each node, until it is found */
    ALLOCATE(pool, wanted, votes->node_count);
    ALLOCATE(pool, *settled, votes->node_count);
    bool *const is_settled = *settled;
    PARALLEL_FOR (node, votes->node_count) {
        const Index seed = votes->of_node[node];
        wanted[node] = seed != NO_INDEX ? growth->bulk[seed] : NO_INDEX;
        is_settled[node] = seed == NO_INDEX;
    }
    const int count = votes->cell_nodes;
    const Range cells = {0, votes->cell_count};
    FOR_EACH_BLOCK (block, cells) {
        NodeBuffer buffer;
        const Index *node = block_nodes(votes->space, block, buffer);
        for (Index cell = block.begin; cell < block.end; cell++) {
            const Index piece = growth->pieces.label[cell];
            for (const Index *const end = node + count; node < end; node++) {
                is_settled[*node] |= wanted[*node] == piece;
            }
        }
    }
    return CAIRN_OK;
}

static Status find_homes(Pool *pool, Growth *growth, Error *error) {
    const Votes *const votes = &growth->votes;
    const Index rows = growth->matrix->rows;
    SCRATCH_POOL(scratch);
    bool *node_is_settled = NULL;
    bool *row_is_settled = NULL;
    float *rating = NULL;
    Index *last_rated = NULL;
    TRY(find_settled(&scratch, growth, &node_is_settled, error));
    ALLOCATE(&scratch, row_is_settled, rows);
    ALLOCATE(&scratch, rating, rows);
    ALLOCATE(&scratch, last_rated, rows);
    ALLOCATE(pool, growth->home, rows);
    PARALLEL_FOR (node, votes->node_count) {
        const Index row = votes->row_of_node[node];
        const Index seed = votes->of_node[node];
        if (row != NO_INDEX) {
            row_is_settled[row] = node_is_settled[node];
            growth->home[row] = seed != NO_INDEX ? growth->bulk[seed] : NO_INDEX;
            rating[row] = -1;
            last_rated[row] = NO_INDEX;
        }
    }
    const Range cells = {0, votes->cell_count};
    FOR_EACH_BLOCK (block, cells) {
        NodeBuffer buffer;
        const Index *const nodes = block_nodes(votes->space, block, buffer);
        for (int k = 0, count = (block.end - block.begin) * votes->cell_nodes; k < count; k++) {
            if (node_is_settled[nodes[k]]) {
                continue;
            }
            const Index cell = block.begin + k / votes->cell_nodes;
            const Index row = votes->row_of_node[nodes[k]];
            const Index piece = growth->pieces.label[cell];
            if (piece == last_rated[row] || votes_region(votes, votes->of_cell[cell]) !=
                                                votes_region(votes, votes->of_node[nodes[k]])) {
                continue;
            }
            last_rated[row] = piece;
            const float rate = rate_home(growth, row_is_settled, row, piece);
            growth->home[row] = rate > rating[row] ? piece : growth->home[row];
            rating[row] = MAX(rating[row], rate);
        }
    }
    for (Index row = 0; votes->leader != NULL && row < rows; row++) {
        growth->home[row] = growth->home[votes->leader[row] != NO_INDEX ? votes->leader[row] : row];
    }
    return CAIRN_OK;
}

/* The pairs of pieces that touch within a region. */
static Status list_contacts(Pool *pool, const Growth *growth, PairList *contacts, Error *error) {
    Offset room = 0;
    for (int part = 0; part <= MAX_THREADS; part++) {
        const PairList *const cells = &growth->contacts[part].pairs;
        RESERVE(pool, contacts->items, room, contacts->count + cells->count);
        for (Offset p = 0; p < cells->count; p++) {
            const Index a = growth->pieces.label[cells->items[p].first];
            const Index b = growth->pieces.label[cells->items[p].second];
            contacts->items[contacts->count] = (IndexPair){a, b};
            contacts->count += votes_region(&growth->votes, growth->piece_vote[a]) ==
                               votes_region(&growth->votes, growth->piece_vote[b]);
        }
    }
    return CAIRN_OK;
}

/* Each home is an agglomerate, and takes in the stray pieces next to it. Labels the rows, and sets
 * `number` to the agglomerate of each piece. */
static Status merge_strays(const Growth *growth, const PairList *contacts, Index *number,
                           Grown *grown, Error *error) {
    SCRATCH_POOL(scratch);
    const Index pieces = growth->pieces.count;
    Index *parent = NULL;
    ALLOCATE(&scratch, parent, pieces);
    sets_reset(parent, pieces);
    for (Index piece = 0; piece < pieces; piece++) {
        number[piece] = NO_INDEX;
    }
    for (Index row = 0; row < growth->matrix->rows; row++) {
        const Index home = growth->home[row];
        if (home != NO_INDEX && number[home] == NO_INDEX) {
            number[home] = grown->rows.count++;
        }
        grown->rows.label[row] = home != NO_INDEX ? number[home] : NO_INDEX;
    }
    for (Offset c = 0; c < contacts->count; c++) {
        const Index a = sets_root(parent, contacts->items[c].first);
        const Index b = sets_root(parent, contacts->items[c].second);
        if (number[a] == NO_INDEX || number[b] == NO_INDEX) {
            sets_join(parent, a, b);
            number[MIN(a, b)] = MAX(number[a], number[b]);
        }
    }
    grown->cells.count = grown->rows.count;
    for (Index piece = 0; piece < pieces; piece++) {
        const Index known = number[sets_root(parent, piece)];
        number[piece] = known != NO_INDEX ? known : grown->cells.count++;
    }
    return CAIRN_OK;
}

/* A graph of the agglomerates that have rows, in which an edge may repeat. */
static Status link_agglomerates(Pool *pool, const PairList *contacts, const Index *number,
                                Index count, Graph *graph, Error *error) {
    TRY(graph_allocate(pool, count, 2 * contacts->count, false, graph, error));
    for (int pass = 0; pass < 2; pass++) {
        for (Offset c = 0; c < contacts->count; c++) {
            const Index a = number[contacts->items[c].first];
            const Index b = number[contacts->items[c].second];
            if (a != b && pass == 0) {
                graph->start[a]++;
                graph->start[b]++;
            } else if (a != b) {
                graph->neighbour[--graph->start[a]] = b;
                graph->neighbour[--graph->start[b]] = a;
            }
        }
        for (Index node = 0; pass == 0 && node < count; node++) {
            graph->start[node + 1] += graph->start[node];
        }
    }
    return CAIRN_OK;
}

Status agglomerates_grow(Pool *pool, const System *system, const Aggregates *seeds,
                         bool mix_regions, Grown *grown, Error *error) {
    SCRATCH_POOL(scratch);
    const Mesh *const mesh = system->space->mesh;
    Growth growth = {.matrix = &system->matrix};
    *grown = (Grown){0};
    ALLOCATE(pool, grown->cells.label, mesh->cell_count);
    ALLOCATE(pool, grown->rows.label, system->matrix.rows);
    TRY(votes_cast(&scratch, system, seeds, mix_regions, &growth.votes, error));
    growth.pieces.label = grown->cells.label;
    TRY(find_pieces(&scratch, &growth, error));
    TRY(find_homes(&scratch, &growth, error));
    PairList contacts = {0};
    Index *number = NULL;
    TRY(list_contacts(&scratch, &growth, &contacts, error));
    ALLOCATE(&scratch, number, growth.pieces.count);
    TRY(merge_strays(&growth, &contacts, number, grown, error));
    PARALLEL_FOR (cell, mesh->cell_count) {
        grown->cells.label[cell] = number[grown->cells.label[cell]];
    }
    return link_agglomerates(pool, &contacts, number, grown->rows.count, &grown->contacts, error);
}
