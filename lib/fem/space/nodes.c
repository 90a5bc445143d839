/* Looks up the numbers that space_create has given. */
#include "fem/space/element.h"

int space_cell_node_count(const Space *space, Index cell) {
    const Offset *const start = space->mesh->cell_start;
    return start != NULL && space->element == ELEMENT_Q1 ? (int)(start[cell + 1] - start[cell])
                                                         : space->cell_nodes;
}

void space_cell_nodes(const Space *space, Index cell, Index nodes[MAX_CELL_NODES]) {
    const int count = space->cell_nodes;
    if (element_types[space->element].discontinuous) {
        const Index block = space->polytopes != NULL ? space->polytope_of[cell] : cell;
        for (int i = 0; i < count; i++) {
            nodes[i] = block * count + i;
        }
        return;
    }
    Index buffer[MAX_CORNERS];
    int given = count;
    const Index *const source = space->nodes_of_cell != NULL
                                    ? space->nodes_of_cell + (Offset)cell * count
                                    : mesh_cell_corners(space->mesh, cell, buffer, &given);
    for (int i = 0; i < count; i++) {
        nodes[i] = source[i < given ? i : i - given];
    }
}

Index space_node_unknown(const Space *space, Index node) {
    if (space->unknown_count == space->node_count) {
        return node;
    }
    if (space->node_unknown != NULL) {
        return space->node_unknown[node];
    }
    Index unknown = 0;
    Index stride = 1;
    for (int axis = 0; axis < space->mesh->dim; axis++) {
        const Index vertices = space->mesh->grid->cells[axis] + 1;
        const Index place = node % vertices - space->free_first[axis];
        if (place < 0 || place >= space->free_count[axis]) {
            return NO_INDEX;
        }
        unknown += stride * place;
        stride *= space->free_count[axis];
        node /= vertices;
    }
    return unknown;
}

void space_cell_unknowns(const Space *space, Index cell, Index unknowns[MAX_CELL_NODES]) {
    space_cell_nodes(space, cell, unknowns);
    for (int i = 0; i < space->cell_nodes && space->unknown_count < space->node_count; i++) {
        unknowns[i] = space_node_unknown(space, unknowns[i]);
    }
    for (int i = space_cell_node_count(space, cell); i < space->cell_nodes; i++) {
        unknowns[i] = NO_INDEX;
    }
}
