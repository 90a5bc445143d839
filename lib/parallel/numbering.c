/* Two ranks both hold the cells of either that touch the other's, and in the same order. So they
 * can tell each other the numbers in those cells without naming them. */
#include "parallel/numbering.h"

#include "parallel/layout.h"

#include <stdlib.h>

typedef struct {
    Index key; /* what the list is sorted by first */
    Index value;
} Pair;

typedef struct {
    Offset count;
    Offset capacity;
    Pair *pairs;
} Pairs;

static Status add_pair(Pool *pool, Pairs *list, Index key, Index value, Error *error) {
    RESERVE(pool, list->pairs, list->capacity, list->count + 1);
    list->pairs[list->count++] = (Pair){key, value};
    return CAIRN_OK;
}

static int compare_pairs(const void *a, const void *b) {
    const Pair *const left = a;
    const Pair *const right = b;
    return left->key != right->key ? left->key - right->key : left->value - right->value;
}

static void sort_distinct(Pairs *list) {
    if (list->count > 0) {
        qsort(list->pairs, list->count, sizeof(Pair), compare_pairs);
    }
    Offset kept = 0;
    for (Offset k = 0; k < list->count; k++) {
        if (kept == 0 || compare_pairs(&list->pairs[k], &list->pairs[kept - 1]) != 0) {
            list->pairs[kept++] = list->pairs[k];
        }
    }
    list->count = kept;
}

/* The cells along the cuts, each under the rank that it is exchanged with. */
typedef struct {
    const Subdomain *subdomain;
    const Space *space;
    Pairs sent;
    Pairs received;
    Pairs contacts;       /* a vertex of an own cell, and another rank that has a cell there */
    Index *first_contact; /* of each vertex; or one of these two: */
} Cut;

enum { FAR = -2, INSIDE = -1 };

/* The three passes over the cells, in turn. */
typedef enum { MARK_OWN, LIST_RECEIVED, LIST_SENT } Pass;

static Status visit_cell(Pool *pool, Cut *cut, Pass pass, Index cell, int owner, Error *error) {
    Index buffer[MAX_CORNERS];
    int count = 0;
    const Index *const corners = mesh_cell_corners(cut->space->mesh, cell, buffer, &count);
    for (int k = 0; k < count; k++) {
        Index *const first = &cut->first_contact[corners[k]];
        if (pass == MARK_OWN) {
            *first = INSIDE;
        } else if (pass == LIST_RECEIVED && *first == INSIDE) {
            TRY(add_pair(pool, &cut->received, owner, cell, error));
            TRY(add_pair(pool, &cut->contacts, corners[k], owner, error));
        }
        for (Offset at = *first; pass == LIST_SENT && at >= 0 && at < cut->contacts.count &&
                                 cut->contacts.pairs[at].key == corners[k];
             at++) {
            TRY(add_pair(pool, &cut->sent, cut->contacts.pairs[at].value, cell, error));
        }
    }
    return CAIRN_OK;
}

static Status find_cut(Pool *pool, Cut *cut, Error *error) {
    const Mesh *const mesh = cut->space->mesh;
    ALLOCATE(pool, cut->first_contact, mesh->vertex_count);
    for (Index vertex = 0; vertex < mesh->vertex_count; vertex++) {
        cut->first_contact[vertex] = FAR;
    }
    for (Pass pass = MARK_OWN; pass <= LIST_SENT; pass++) {
        for (Index cell = 0; cell < mesh->cell_count; cell++) {
            const int owner = subdomain_owner(cut->subdomain, cut->space->level, cell);
            if ((owner == cut->subdomain->ranks.rank) == (pass != LIST_RECEIVED)) {
                TRY(visit_cell(pool, cut, pass, cell, owner, error));
            }
        }
        sort_distinct(&cut->contacts);
        for (Offset at = cut->contacts.count - 1; at >= 0; at--) {
            cut->first_contact[cut->contacts.pairs[at].key] = (Index)at;
        }
    }
    sort_distinct(&cut->sent);
    sort_distinct(&cut->received);
    return CAIRN_OK;
}

/* One side of MPI's all-to-all exchange: a number for each node of each listed cell. */
typedef struct {
    int *counts;
    int *starts;
    GlobalIndex *numbers;
} Parcels;

static Status parcels_create(Pool *pool, const Cut *cut, const Pairs *cells, Parcels *parcels,
                             Error *error) {
    const int ranks = cut->subdomain->ranks.count;
    const int nodes = cut->space->cell_nodes;
    ALLOCATE_ZEROED(pool, parcels->counts, ranks);
    ALLOCATE_ZEROED(pool, parcels->starts, ranks);
    ALLOCATE(pool, parcels->numbers, cells->count * nodes);
    for (Offset k = 0; k < cells->count; k++) {
        parcels->counts[cells->pairs[k].key] += nodes;
    }
    for (int rank = 1; rank < ranks; rank++) {
        parcels->starts[rank] = parcels->starts[rank - 1] + parcels->counts[rank - 1];
    }
    return CAIRN_OK;
}

/* Returns how many numbers were new. */
static Index exchange(const Cut *cut, const Parcels *out, const Parcels *in, GlobalIndex *global) {
    const int nodes = cut->space->cell_nodes;
    Index unknowns[MAX_CELL_NODES];
    for (Offset k = 0; k < cut->sent.count; k++) {
        space_cell_unknowns(cut->space, cut->sent.pairs[k].value, unknowns);
        for (int i = 0; i < nodes; i++) {
            out->numbers[k * nodes + i] = unknowns[i] != NO_INDEX ? global[unknowns[i]] : NO_INDEX;
        }
    }
    MPI_Alltoallv(out->numbers, out->counts, out->starts, MPI_INT64_T, in->numbers, in->counts,
                  in->starts, MPI_INT64_T, cut->subdomain->ranks.comm);
    Index learnt = 0;
    for (Offset k = 0; k < cut->received.count; k++) {
        space_cell_unknowns(cut->space, cut->received.pairs[k].value, unknowns);
        for (int i = 0; i < nodes; i++) {
            if (unknowns[i] != NO_INDEX && global[unknowns[i]] == NO_INDEX) {
                global[unknowns[i]] = in->numbers[k * nodes + i];
                learnt += global[unknowns[i]] != NO_INDEX;
            }
        }
    }
    return learnt;
}

/* Leaves in `global` the rank of each unknown, and returns how many are the rank's own. */
static Index find_owners(const Cut *cut, GlobalIndex *global) {
    const Space *const space = cut->space;
    for (Index cell = 0; cell < space->mesh->cell_count; cell++) {
        const int owner = subdomain_owner(cut->subdomain, space->level, cell);
        Index unknowns[MAX_CELL_NODES];
        space_cell_unknowns(space, cell, unknowns);
        for (int i = 0; i < space->cell_nodes; i++) {
            if (unknowns[i] != NO_INDEX) {
                global[unknowns[i]] = MAX(global[unknowns[i]], owner);
            }
        }
    }
    Index count = 0;
    for (Index i = 0; i < space->unknown_count; i++) {
        count += global[i] == cut->subdomain->ranks.rank;
    }
    return count;
}

static Status number_by_exchange(const Subdomain *subdomain, const Space *space,
                                 GlobalIndex *global, Share *share, Error *error) {
    SCRATCH_POOL(scratch);
    const Ranks *const ranks = &subdomain->ranks;
    Cut cut = {.subdomain = subdomain, .space = space};
    Parcels out;
    Parcels in;
    TRY(find_cut(&scratch, &cut, error));
    TRY(parcels_create(&scratch, &cut, &cut.sent, &out, error));
    TRY(parcels_create(&scratch, &cut, &cut.received, &in, error));
    const Index count = find_owners(&cut, global);
    TRY(team_check(ranks->team, error));
    *share = team_share(ranks->team, count);
    GlobalIndex next = share->first;
    for (Index i = 0; i < space->unknown_count; i++) {
        global[i] = global[i] == ranks->rank ? next++ : NO_INDEX;
    }
    /* A neighbour's cell may hold a third rank's unknown, whose number it must learn first. */
    while (team_max(ranks->team, exchange(&cut, &out, &in, global)) > 0) {
    }
    return CAIRN_OK;
}

static Status number_by_position(const Subdomain *subdomain, const Space *space,
                                 GlobalIndex *global, Share *share, Error *error) {
    SCRATCH_POOL(scratch);
    Layout layout;
    Index shift[3];
    TRY(layout_create(&scratch, subdomain->bricks, space, subdomain->ranks.rank, &layout, error));
    for (int axis = 0; axis < 3; axis++) {
        shift[axis] = subdomain->bricks->first[axis] + space->free_first[axis] -
                      layout.whole.axes[axis].first;
    }
    const Index *const count = space->free_count;
    for (Index z = 0; z < count[2]; z++) {
        for (Index y = 0; y < count[1]; y++) {
            for (Index x = 0; x < count[0]; x++) {
                *global++ =
                    layout_number(&layout, (Index[3]){x + shift[0], y + shift[1], z + shift[2]});
            }
        }
    }
    *share = layout_share(&layout);
    return CAIRN_OK;
}

Status subdomain_number(Pool *pool, const Subdomain *subdomain, const Space *space,
                        Numbering *numbering, Error *error) {
    GlobalIndex *global = NULL;
    ALLOCATE_ZEROED(pool, global, space->unknown_count);
    *numbering = (Numbering){.count = space->unknown_count, .global = global};
    Index first[3];
    Index count[3];
    return space_free_box(space, first, count)
               ? number_by_position(subdomain, space, global, &numbering->share, error)
               : number_by_exchange(subdomain, space, global, &numbering->share, error);
}
