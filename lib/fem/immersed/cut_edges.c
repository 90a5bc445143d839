#include "fem/immersed/cut_edges.h"

#include "fem/assembly/boundary.h"

#include <stdlib.h>

static Status edge_form(const Space *space, const CutEdge *edge, EdgeForm *form, Error *error) {
    const int nodes = space->cell_nodes;
    form->count = edge->count == 2 ? 2 * nodes : nodes + 1;
    form->patch = edge->cell[0]->sides[edge->side[0]].patch;
    form->nodes[nodes] = NO_INDEX;
    for (int which = 0; which < edge->count; which++) {
        Index of_cell[MAX_CELL_NODES];
        space_cell_nodes(space, edge->cell[which]->number, of_cell);
        for (int i = 0; i < nodes; i++) {
            form->nodes[which * nodes + i] = of_cell[i];
        }
    }
    return cut_edge_form(space, edge, form->matrix, error);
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

Status cut_edges_visit(const Space *space, EdgeVisitor *visit, void *context, Error *error) {
    if (space->problem->edge_terms == EDGE_TERMS_NONE) {
        return CAIRN_OK;
    }
    SCRATCH_POOL(scratch);
    HalfEdge *halves = NULL;
    ALLOCATE(&scratch, halves, (Offset)CUT_NODES * space->cuts->count);
    const Offset count = list_half_edges(space, halves);
    for (Offset k = 0; k < count;) {
        const bool inner = k + 1 < count && halves[k + 1].vertices == halves[k].vertices;
        CutEdge edge = {.count = inner ? 2 : 1};
        for (int which = 0; which < edge.count; which++, k++) {
            edge.cell[which] = &space->cuts->cells[halves[k].place];
            edge.side[which] = halves[k].side;
        }
        EdgeForm form;
        TRY(edge_form(space, &edge, &form, error));
        visit(context, &form);
    }
    return CAIRN_OK;
}

typedef struct {
    const Space *space;
    Correction *lower;
    double *rhs;
    double *node_values; /* the Dirichlet data, or NULL if all are zero */
} EdgeAssembly;

static void add_edge(void *context, const EdgeForm *edge) {
    const EdgeAssembly *const job = context;
    Index unknowns[EDGE_NODES];
    double known[EDGE_NODES];
    for (int i = 0; i < edge->count; i++) {
        const Index node = edge->nodes[i];
        unknowns[i] = node != NO_INDEX ? space_node_unknown(job->space, node) : NO_INDEX;
        known[i] = node == NO_INDEX ? 1 : job->node_values != NULL ? job->node_values[node] : 0;
    }
    for (int i = 0; i < edge->count; i++) {
        for (int j = 0; j < edge->count && unknowns[i] != NO_INDEX; j++) {
            if (unknowns[j] == NO_INDEX && job->rhs != NULL) {
                job->rhs[unknowns[i]] -= edge->matrix[i][j] * known[j];
            } else if (unknowns[j] <= unknowns[i]) {
                correction_add(job->lower, unknowns[i], unknowns[j], edge->matrix[i][j]);
            }
        }
    }
}

Status cut_edges_add(const Space *space, Correction *lower, double *rhs, Error *error) {
    SCRATCH_POOL(scratch);
    EdgeAssembly job = {.space = space, .lower = lower};
    job.rhs = rhs;
    const Offset most_sides = (Offset)CUT_NODES * space->cuts->count;
    TRY(correction_reserve(lower, most_sides * EDGE_NODES * EDGE_NODES / 2, error));
    if (rhs != NULL) {
        TRY(boundary_node_values(&scratch, space, &job.node_values, error));
    }
    return cut_edges_visit(space, add_edge, &job, error);
}
