#include "fem/immersed/cut_edges.h"

#include "fem/assembly/boundary.h"
#include "fem/immersed/cut_form.h"

#include <stdlib.h>

typedef struct {
    const Space *space;
    Correction *lower;
    double *rhs;
    double *node_values; /* the Dirichlet data, or NULL if all are zero */
} EdgeAssembly;

static Status add_edge(const EdgeAssembly *job, const CutEdge *edge, Error *error) {
    const Space *const space = job->space;
    const int nodes = space->cell_nodes;
    double matrix[EDGE_NODES][EDGE_NODES];
    Index unknowns[EDGE_NODES];
    double known[EDGE_NODES] = {0};
    TRY(cut_edge_form(space, edge, matrix, error));
    unknowns[nodes] = NO_INDEX;
    known[nodes] = 1;
    for (int which = 0; which < edge->count; which++) {
        Index of_cell[MAX_CELL_NODES];
        space_cell_nodes(space, edge->cell[which]->number, of_cell);
        for (int i = 0; i < nodes; i++) {
            unknowns[which * nodes + i] = space_node_unknown(space, of_cell[i]);
            known[which * nodes + i] = job->node_values != NULL ? job->node_values[of_cell[i]] : 0;
        }
    }
    const int size = edge->count == 2 ? 2 * nodes : nodes + 1;
    for (int i = 0; i < size; i++) {
        for (int j = 0; j < size && unknowns[i] != NO_INDEX; j++) {
            if (unknowns[j] == NO_INDEX && job->rhs != NULL) {
                job->rhs[unknowns[i]] -= matrix[i][j] * known[j];
            } else if (unknowns[j] <= unknowns[i]) {
                correction_add(job->lower, unknowns[i], unknowns[j], matrix[i][j]);
            }
        }
    }
    return CAIRN_OK;
}

/* A cut side of a cell. Sorting brings the two that make up an edge together. */
typedef struct {
    Offset vertices;
    Index place;
    int side;
} HalfEdge;

static int compare_half_edges(const void *a, const void *b) {
    const HalfEdge *const left = a;
    const HalfEdge *const right = b;
    if (left->vertices == right->vertices) {
        return left->place - right->place;
    }
    return left->vertices < right->vertices ? -1 : 1;
}

static bool has_edge_terms(const Problem *problem, const CutSide *side) {
    return side->cut &&
           (side->patch == NO_INDEX || (problem->cut_edges == CUT_EDGES_ALL &&
                                        problem->data->conditions[side->patch].dirichlet));
}

static Offset list_half_edges(const Space *space, HalfEdge *halves) {
    Offset count = 0;
    for (Index place = 0; place < space->cuts->count; place++) {
        const CutCell *const cell = &space->cuts->cells[place];
        for (int s = 0; s < cell->corner_count; s++) {
            const CutSide *const side = &cell->sides[s];
            if (has_edge_terms(space->problem, side)) {
                const Offset first = cell->vertex[side->ends[0]];
                halves[count++] = (HalfEdge){first << 32 | cell->vertex[side->ends[1]], place, s};
            }
        }
    }
    qsort(halves, (size_t)count, sizeof *halves, compare_half_edges);
    return count;
}

static Status add_edges(const EdgeAssembly *job, const HalfEdge *halves, Offset count,
                        Error *error) {
    for (Offset k = 0; k < count;) {
        const bool inner = k + 1 < count && halves[k + 1].vertices == halves[k].vertices;
        CutEdge edge = {.count = inner ? 2 : 1};
        for (int which = 0; which < edge.count; which++, k++) {
            edge.cell[which] = &job->space->cuts->cells[halves[k].place];
            edge.side[which] = halves[k].side;
        }
        TRY(add_edge(job, &edge, error));
    }
    return CAIRN_OK;
}

Status cut_edges_add(const Space *space, Correction *lower, double *rhs, Error *error) {
    if (space->problem->edge_terms == EDGE_TERMS_NONE) {
        return CAIRN_OK;
    }
    SCRATCH_POOL(scratch);
    EdgeAssembly job = {.space = space, .lower = lower};
    job.rhs = rhs;
    HalfEdge *halves = NULL;
    ALLOCATE(&scratch, halves, (Offset)CUT_NODES * space->cuts->count);
    const Offset count = list_half_edges(space, halves);
    TRY(correction_reserve(lower, 2 * count * CUT_NODES * CUT_NODES, error));
    if (rhs != NULL) {
        TRY(boundary_node_values(&scratch, space, &job.node_values, error));
    }
    return add_edges(&job, halves, count, error);
}
