#include "parallel/scatter.h"

#include "core/threads.h"
#include "parallel/caller_rows.h"
#include "parallel/gather.h"
#include "parallel/halo.h"
#include "parallel/owners.h"

/* Blocks of consecutive rows stay as they are if they cut no more of the entries than this. */
static const double acceptable_cut = 0.03;

typedef struct {
    Index *order;  /* the old row of each new one */
    double *count; /* of each rank */
} Deal;

static Range block_of_rank(Index rows, int node_size, int ranks, int rank) {
    const Range nodes = part_range(rows / node_size, ranks, rank);
    return (Range){nodes.begin * node_size, nodes.end * node_size};
}

static bool blocks_will_do(const Csr *matrix, int node_size, int ranks) {
    Offset cut = 0;
    for (int rank = 0; rank < ranks; rank++) {
        const Range rows = block_of_rank(matrix->rows, node_size, ranks, rank);
        for (Offset k = matrix->row_start[rows.begin]; k < matrix->row_start[rows.end]; k++) {
            cut += !range_contains(rows, matrix->column[k]);
        }
    }
    return matrix->rows / node_size <= ranks ||
           (double)cut <= acceptable_cut * (double)csr_entries(matrix);
}

static Status partition_nodes(const Csr *matrix, int node_size, int ranks, Index *owner,
                              Error *error) {
    SCRATCH_POOL(scratch);
    Graph graph;
    TRY(graph_from_matrix(&scratch, matrix, 0, &graph, error));
    if (node_size > 1) {
        const Graph of_rows = graph;
        Aggregates nodes = {.count = matrix->rows / node_size};
        ALLOCATE(&scratch, nodes.label, matrix->rows);
        for (Index i = 0; i < matrix->rows; i++) {
            nodes.label[i] = i / node_size;
        }
        TRY(graph_quotient(&scratch, &of_rows, &nodes, &graph, error));
    }
    Index *of_node = NULL;
    TRY(owners_of_graph(&scratch, &graph, ranks, &of_node, error));
    for (Index i = 0; i < matrix->rows; i++) {
        owner[i] = of_node[i / node_size];
    }
    return CAIRN_OK;
}

/* The rows of a node, or of a DG cell, stay together and in order. */
static Status plan_deal(Pool *pool, const System *whole, int ranks, Deal *deal, Error *error) {
    SCRATCH_POOL(scratch);
    const Csr *const matrix = &whole->matrix;
    const int node_size = MAX(MAX(whole->nodes.size, whole->nodes.cell_size), 1);
    Aggregates owners = {.count = ranks};
    ALLOCATE(&scratch, owners.label, matrix->rows);
    if (blocks_will_do(matrix, node_size, ranks)) {
        for (int rank = 0; rank < ranks; rank++) {
            const Range rows = block_of_rank(matrix->rows, node_size, ranks, rank);
            for (Index i = rows.begin; i < rows.end; i++) {
                owners.label[i] = rank;
            }
        }
    } else {
        TRY(partition_nodes(matrix, node_size, ranks, owners.label, error));
    }
    Members members;
    TRY(members_create(pool, matrix->rows, &owners, &members, error));
    for (int rank = 0; rank < ranks; rank++) {
        deal->count[rank] = members_count(&members, rank);
    }
    deal->order = members.node;
    return CAIRN_OK;
}

/* How each rank gets its rows from rank 0. */
typedef struct {
    const Border *border;
    const Index *order;
    Share share;
    double *staging; /* on rank 0: a whole vector, in the new order */
} Delivery;

/* Delivers `count` vectors that follow one another in `whole`, or if that is NULL the old rows. */
static Status deliver(Pool *pool, const Delivery *delivery, const double *whole, int count,
                      const double **delivered, Error *error) {
    const Border *const border = delivery->border;
    const Index staged = border->block.columns.count;
    const Index rows = delivery->share.count;
    double *own = NULL;
    ALLOCATE(pool, own, (Offset)count * rows);
    TRY(team_check(border->team, error));
    for (Offset v = 0; v < count; v++) {
        for (Index i = 0; i < staged; i++) {
            const Index row = delivery->order[i];
            delivery->staging[i] = whole != NULL ? whole[v * staged + row] : row;
        }
        border->fetch(border, delivery->staging);
        for (Index i = 0; i < rows; i++) {
            own[v * rows + i] = border->team->rank == 0 ? delivery->staging[i] : border->values[i];
        }
    }
    *delivered = own;
    return CAIRN_OK;
}

static Status deliver_rows(Pool *pool, const Delivery *delivery, const Csr *whole, RowBlock *block,
                           Error *error) {
    SCRATCH_POOL(scratch);
    const Share source = delivery->border->block.columns;
    RowBlock all = {.rows = source, .columns = source};
    TRY(source.count > 0 ? csr_reorder(&scratch, whole, delivery->order, &all.own, error)
                         : csr_allocate(&scratch, 0, 0, 0, &all.own, error));
    GlobalRows rows;
    TRY(border_fetch_rows(&scratch, delivery->border, &all, &rows, error));
    rows.count = delivery->share.count;
    return row_block_from_global(pool, &rows, delivery->share, delivery->share, block, error);
}

static Status plan_delivery(Pool *pool, const Ranks *ranks, const System *whole, Delivery *delivery,
                            Error *error) {
    Team *const team = ranks->team;
    const bool is_source = ranks->rank == 0;
    Deal deal = {0};
    ALLOCATE_ZEROED(pool, deal.count, ranks->count);
    if (is_source) {
        TRY(plan_deal(pool, whole, ranks->count, &deal, error));
    }
    TRY(team_check(team, error));
    team_reduce(team, REDUCE_SUM, ranks->count, deal.count);
    const Share share = team_share(team, (Index)deal.count[ranks->rank]);
    const Share source = team_share(team, is_source ? whole->matrix.rows : 0);
    *delivery = (Delivery){.order = deal.order, .share = share};
    ALLOCATE(pool, delivery->staging, source.count);
    return border_create_for(pool, team, source, share.first, is_source ? 0 : share.count,
                             &delivery->border, error);
}

Status scatter_system(Pool *pool, const Ranks *ranks, const System *whole, System *system,
                      const double **origins, Error *error) {
    SCRATCH_POOL(scratch);
    Delivery delivery;
    RowBlock block;
    TRY(plan_delivery(&scratch, ranks, whole, &delivery, error));
    TRY(deliver_rows(pool, &delivery, &whole->matrix, &block, error));
    const double *rhs = NULL;
    TRY(deliver(pool, &delivery, whole->rhs, 1, &rhs, error));
    TRY(deliver(pool, &delivery, NULL, 1, origins, error));
    const Nodes given = ranks->rank == 0 ? whole->nodes : (Nodes){0};
    Nodes nodes = {.size = (int)team_max(ranks->team, given.size)};
    nodes.cell_size = (int)team_max(ranks->team, given.cell_size);
    nodes.vector_count = (int)team_max(ranks->team, given.vector_count);
    if (nodes.vector_count > 0) {
        TRY(deliver(pool, &delivery, given.vectors, nodes.vector_count, &nodes.vectors, error));
    }
    return system_from_row_block(pool, ranks, &block, rhs, nodes, system, error);
}

Status scatter_undo(const System *system, const double *origins, const double *own, double *whole,
                    Error *error) {
    SCRATCH_POOL(scratch);
    Team *const team = system_team(system);
    const Share share = system_share(system);
    const Index size = team->rank == 0 ? (Index)share.total : 0;
    const Border *border = NULL;
    double *rows = NULL;
    double *values = NULL;
    ALLOCATE(&scratch, rows, size);
    ALLOCATE(&scratch, values, size);
    TRY(gather_border(&scratch, team, share, &border, error));
    gather_vector(border, origins, rows);
    gather_vector(border, own, values);
    for (Index i = 0; i < size; i++) {
        whole[(Index)rows[i]] = values[i];
    }
    return CAIRN_OK;
}
