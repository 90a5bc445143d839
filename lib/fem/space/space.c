#include "fem/space/space.h"

#include "fem/space/cell.h"
#include "fem/space/split_space.h"
#include "mesh/refine.h"
#include "mesh/room.h"
#include "mesh/topology.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static bool is_on_box_vertices(const Space *space) {
    return space->mesh->grid != NULL && space->continuity != CONTINUITY_SPLIT &&
           space->element == element_of_corners(space->element);
}

bool space_free_box(const Space *space, Index first[3], Index count[3]) {
    memcpy(first, space->free_first, sizeof space->free_first);
    memcpy(count, space->free_count, sizeof space->free_count);
    return is_on_box_vertices(space);
}

typedef struct {
    Offset place;
    Index node;
} PlacedNode;

static int compare_places(const void *a, const void *b) {
    const Offset left = ((const PlacedNode *)a)->place;
    const Offset right = ((const PlacedNode *)b)->place;
    return (left > right) - (left < right);
}

/* Renumbers the nodes of a box with x fastest. They all lie at sixths of the grid's spacing. */
static Status order_by_position(const Space *space, Index *nodes_of_cell, Error *error) {
    SCRATCH_POOL(scratch);
    const Grid *const grid = space->mesh->grid;
    PlacedNode *placed = NULL;
    Index *renumbered = NULL;
    ALLOCATE(&scratch, placed, space->node_count);
    ALLOCATE(&scratch, renumbered, space->node_count);
    for (Index number = 0; number < space->mesh->cell_count; number++) {
        Cell cell;
        cell_load(space, number, &cell);
        for (int i = 0; i < space->cell_nodes; i++) {
            double position[3];
            cell_node_position(space, &cell, i, position);
            Offset place = 0;
            for (int k = space->mesh->dim - 1; k >= 0; k--) {
                const Offset steps = 6 * (Offset)grid->cells[k];
                const double along =
                    (position[k] - grid->lower[k]) / (grid->upper[k] - grid->lower[k]);
                place = place * (steps + 1) + llround(along * (double)steps);
            }
            const Index node = nodes_of_cell[(Offset)number * space->cell_nodes + i];
            placed[node] = (PlacedNode){place, node};
        }
    }
    qsort(placed, (size_t)space->node_count, sizeof *placed, compare_places);
    for (Index i = 0; i < space->node_count; i++) {
        renumbered[placed[i].node] = i;
    }
    for (Offset k = 0; k < (Offset)space->mesh->cell_count * space->cell_nodes; k++) {
        nodes_of_cell[k] = renumbered[nodes_of_cell[k]];
    }
    return CAIRN_OK;
}

/* The vertices come first, then the edges. */
static Status number_corners_and_edges(Pool *pool, const Space *space, MeshEntities *nodes,
                                       Error *error) {
    SCRATCH_POOL(scratch);
    const Mesh *const mesh = space->mesh;
    MeshEntities edges;
    TRY(mesh_number_edges(&scratch, mesh, &edges, error));
    ALLOCATE(pool, nodes->of_cell, (Offset)mesh->cell_count * space->cell_nodes);
    nodes->count = mesh->vertex_count + edges.count;
    Index *node = nodes->of_cell;
    const Index *edge = edges.of_cell;
    for (Index cell = 0; cell < mesh->cell_count; cell++) {
        Index buffer[MAX_CORNERS];
        int count = 0;
        const Index *const corners = mesh_cell_corners(mesh, cell, buffer, &count);
        for (int i = 0; i < space->cell_nodes; i++) {
            *node++ = i < count ? corners[i] : mesh->vertex_count + *edge++;
        }
    }
    return CAIRN_OK;
}

static Status number_nodes(Pool *pool, Space *space, Error *error) {
    const ElementType *const type = &element_types[space->element];
    const Mesh *const mesh = space->mesh;
    if (type->places == NODES_CORNERS && !type->discontinuous &&
        space->continuity != CONTINUITY_SPLIT) {
        space->node_count = mesh->vertex_count;
        return CAIRN_OK;
    }
    REQUIRE((Offset)mesh->cell_count * space->cell_nodes <= INDEX_MAX, CAIRN_ERROR_INPUT,
            "--space %s has too many unknowns on %d cells", type->name, mesh->cell_count);
    if (type->discontinuous || type->places == NODES_CORNERS) {
        space->node_count =
            type->discontinuous ? mesh->cell_count * space->cell_nodes : mesh->vertex_count;
        return CAIRN_OK;
    }
    MeshEntities nodes;
    TRY(type->places == NODES_FACETS ? mesh_number_facets(pool, mesh, &nodes, error)
                                     : number_corners_and_edges(pool, space, &nodes, error));
    space->node_count = nodes.count;
    space->nodes_of_cell = nodes.of_cell;
    return mesh->grid != NULL ? order_by_position(space, nodes.of_cell, error) : CAIRN_OK;
}

/* The tags of a box's sides are 1, 2, 3... for xmin, xmax, ymin... */
static void find_free_box(Space *space) {
    const Mesh *const mesh = space->mesh;
    bool fixed[6] = {0};
    for (int i = 0; i < mesh->patch_label_count && space->continuity == CONTINUITY_PLAIN; i++) {
        const MeshLabel *const label = &mesh->patch_labels[i];
        fixed[label->tag - 1] = space->problem->data->conditions[label->member].dirichlet;
    }
    space->unknown_count = 1;
    for (int axis = 0; axis < 3; axis++) {
        const Index vertices = axis < mesh->dim ? mesh->grid->cells[axis] + 1 : 1;
        space->free_first[axis] = fixed[2 * axis];
        space->free_count[axis] = vertices - fixed[2 * axis] - fixed[2 * axis + 1];
        space->unknown_count *= space->free_count[axis];
    }
}

static Status eliminate_dirichlet_nodes(Pool *pool, Space *space, Error *error) {
    const Mesh *const mesh = space->mesh;
    Index *unknown = NULL;
    ALLOCATE_ZEROED(pool, unknown, space->node_count);
    for (Index f = 0; f < mesh_patch_facet_count(mesh); f++) {
        const BoundaryFacet *const facet = &mesh->boundary[f];
        if (space->problem->data->conditions[facet->patch].dirichlet) {
            Cell cell;
            Index nodes[MAX_CELL_NODES];
            cell_load(space, facet->cell, &cell);
            space_cell_nodes(space, facet->cell, nodes);
            for (unsigned on = cell_side_nodes(space, &cell, facet->side); on != 0; on &= on - 1) {
                unknown[nodes[__builtin_ctz(on)]] = NO_INDEX;
            }
        }
    }
    space->unknown_count = 0;
    for (Index node = 0; node < space->node_count; node++) {
        unknown[node] = unknown[node] == NO_INDEX ? NO_INDEX : space->unknown_count++;
    }
    space->node_unknown = unknown;
    return CAIRN_OK;
}

Status space_create(Pool *pool, const Problem *problem, int level, Element element,
                    Continuity continuity, Space *space, Error *error) {
    const Mesh *const mesh = &problem->levels->meshes[level];
    TRY(element_check_mesh(element, mesh, error));
    REQUIRE(continuity == CONTINUITY_PLAIN || element == ELEMENT_P1 || element == ELEMENT_P2,
            CAIRN_ERROR_FAILED, "%s is not a continuous subspace of DG", element_name(element));
    *space = (Space){.problem = problem,
                     .mesh = mesh,
                     .level = level,
                     .element = element,
                     .continuity = continuity,
                     .cell_nodes = element_cell_nodes(element, mesh)};
    TRY(cell_rules_create(pool, element, mesh, &space->rules, error));
    TRY(number_nodes(pool, space, error));
    if (continuity == CONTINUITY_SPLIT) {
        TRY(split_nodes(pool, space, error));
    }
    space->unknown_count = space->node_count;
    if (is_on_box_vertices(space)) {
        find_free_box(space);
    } else if (!space_has_face_terms(space)) {
        TRY(eliminate_dirichlet_nodes(pool, space, error));
    }
    return problem->customise != NULL ? problem->customise(pool, space, error) : CAIRN_OK;
}

Status space_require_room(const Mesh *mesh, int refinements, int space, Error *error) {
    static const double entries_per_cell[][2] = {
        [ELEMENT_P1] = {2.5, 1.1}, [ELEMENT_P2] = {9, 15},    [ELEMENT_Q1] = {9, 21},
        [ELEMENT_CR] = {5, 7},     [ELEMENT_RT] = {10, 20},   [ELEMENT_DG0] = {4, 5},
        [ELEMENT_DG1] = {36, 80},  [ELEMENT_DG2] = {144, 500}};
    const Element element = space == SETTING_AUTO ? element_default(mesh) : (Element)space;
    const MeshSize size = refinement_size(mesh, refinements);
    const bool cubes = shape_info(mesh->shape)->corner_count == 1 << mesh->dim;
    const Element like = element == ELEMENT_Q1 && !cubes ? ELEMENT_P1 : element;
    const double bytes =
        size.cells * entries_per_cell[like][mesh->dim - 2] * (sizeof(double) + sizeof(Index));
    return mesh_require_room(size.cells, size.vertices, bytes, error);
}
