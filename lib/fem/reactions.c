/* Where a condition is part of the form, its terms are the flux. At an eliminated node the flux is
 * what the node's own equation lacks (Gresho, Lee, Sani, Maslanik and Eaton). Where several
 * Dirichlet patches meet, each facet first takes what the gradient in its cell sends through it,
 * and the rest is shared by measure. */
#include "fem/reactions.h"

#include "fem/assembly/assemble.h"
#include "fem/assembly/boundary.h"
#include "fem/assembly/face_form.h"
#include "fem/cell_field.h"
#include "fem/immersed/cut_edges.h"
#include "fem/local_form.h"
#include "fem/space/custom_cells.h"
#include "mesh/point.h"

#include <float.h>

/* A Robin wall that is this much stiffer than its cell is rigid. */
static const double rigid_ratio = 1e5;

/* A node of more than one rigid patch. */
typedef struct {
    Reaction rest;  /* what no facet has taken */
    double measure; /* of the rigid facets round it */
} Joint;

typedef struct {
    Index joint;
    Index patch;
    double measure;
} Contact;

typedef struct {
    Pool *pool;
    const SeenSolution *solution;
    const Space *space;
    double *values; /* at the nodes */
    Reaction *reactions;
    const bool *is_rigid;
    /* For each node: 0 if it is free, else its patch from 1 up, or its joint from -1 down. NULL if
     * no facet is rigid. */
    Index *holder;
    Joint *joints;
    Contact *contacts; /* of a facet with a joint */
    Offset contact_count;
    Offset contact_capacity;
} Tally;

static const Condition *condition_on(const Tally *tally, const BoundaryFacet *facet) {
    return &tally->space->problem->data->conditions[facet->patch];
}

static void credit(const Tally *tally, Index node, double flux, double stiffness) {
    const Index holder = tally->holder != NULL ? tally->holder[node] : 0;
    if (holder != 0) {
        reaction_add(holder > 0 ? &tally->reactions[holder - 1] : &tally->joints[-holder - 1].rest,
                     1, (Reaction){flux, stiffness, .size = stiffness * fabs(tally->values[node])});
    }
}

static double row_times(int count, const double *row, const double *u) {
    double sum = 0;
    for (int j = 0; j < count; j++) {
        sum += row[j] * u[j];
    }
    return sum;
}

/* Returns how many there are. */
static int list_side_nodes(const Space *space, const BoundaryFacet *facet,
                           Index on_side[MAX_CELL_NODES]) {
    if (space->nodes_of_cell == NULL) {
        return mesh_facet_corners(space->mesh, facet->cell, facet->side, on_side);
    }
    Cell cell;
    Index nodes[MAX_CELL_NODES];
    int count = 0;
    cell_load(space, facet->cell, &cell);
    space_cell_nodes(space, facet->cell, nodes);
    for (unsigned on = cell_side_nodes(space, &cell, facet->side); on != 0; on &= on - 1) {
        on_side[count++] = nodes[__builtin_ctz(on)];
    }
    return count;
}

static double largest_diagonal(int count, const double *matrix) {
    double largest = 0;
    for (int i = 0; i < count; i++) {
        largest = MAX(largest, matrix[i * count + i]);
    }
    return largest;
}

static Status find_rigid(const Space *space, const BoundaryFacet *facet, bool *is_rigid,
                         Error *error) {
    const Condition *const condition = &space->problem->data->conditions[facet->patch];
    *is_rigid = condition->dirichlet && !space_has_face_terms(space);
    if (condition_is_robin(condition) && has_cell_terms_only(space)) {
        FacetForm wall;
        double cell[MAX_CELL_NODES * MAX_CELL_NODES];
        TRY(boundary_facet_form(space, facet, &wall, error));
        TRY(assemble_cell_matrix(space, facet->cell, cell, error));
        *is_rigid = largest_diagonal(space->cell_nodes, wall.matrix) >
                    rigid_ratio * largest_diagonal(space->cell_nodes, cell);
    }
    return CAIRN_OK;
}

static Status find_holders(Tally *tally, Error *error) {
    const Space *const space = tally->space;
    Index joints = 0;
    ALLOCATE_ZEROED(tally->pool, tally->holder, space->node_count);
    for (Index f = 0; f < mesh_patch_facet_count(space->mesh); f++) {
        const BoundaryFacet *const facet = &space->mesh->boundary[f];
        Index nodes[MAX_CELL_NODES];
        int count = tally->is_rigid[f] ? list_side_nodes(space, facet, nodes) : 0;
        while (count-- > 0) {
            Index *const holder = &tally->holder[nodes[count]];
            if (*holder >= 0 && *holder != facet->patch + 1) {
                *holder = *holder == 0 ? facet->patch + 1 : -++joints;
            }
        }
    }
    ALLOCATE_ZEROED(tally->pool, tally->joints, joints);
    return CAIRN_OK;
}

static bool is_held(const void *holder, Index node) {
    return ((const Index *)holder)[node] != 0;
}

static Status add_cells(const Tally *tally, Error *error) {
    LocalForm form;
    TRY(local_form_create(tally->pool, tally->space, true, &form, error));
    for (Index cell = NO_INDEX;
         (cell = boundary_next_cell(tally->space, is_held, tally->holder, cell)) != NO_INDEX;) {
        if (!solution_owns(tally->solution, cell)) {
            continue;
        }
        double u[MAX_CELL_NODES];
        TRY(local_form_compute(&form, cell, error));
        cell = form.last_cell;
        for (int i = 0; i < form.count; i++) {
            u[i] = tally->values[form.nodes[i]];
        }
        for (int i = 0; i < form.count; i++) {
            const double *const row = form.matrix + i * form.width;
            credit(tally, form.nodes[i], row_times(form.count, row, u) - form.load[i], row[i]);
        }
    }
    return CAIRN_OK;
}

/* On a Dirichlet side, these terms are a flux that the nodes do not have to supply. */
static void add_cut_edge(void *context, const EdgeForm *edge) {
    const Tally *const tally = context;
    double u[EDGE_NODES];
    for (int i = 0; i < edge->count; i++) {
        u[i] = edge->nodes[i] != NO_INDEX ? tally->values[edge->nodes[i]] : 1;
    }
    for (int i = 0; i < edge->count && edge->nodes[i] != NO_INDEX; i++) {
        const double term = row_times(edge->count, edge->matrix[i], u);
        credit(tally, edge->nodes[i], term, 0);
        if (edge->patch != NO_INDEX) {
            tally->reactions[edge->patch].flux -= term;
        }
    }
}

static double wall_energy(int count, const Condition *condition, const FacetForm *form,
                          const double *u) {
    double ambient = 0;
    double excess[MAX_CELL_NODES];
    double energy = 0;
    if (condition->dirichlet || !condition_has_potential(condition, &ambient)) {
        return 0;
    }
    for (int i = 0; i < count; i++) {
        excess[i] = fabs(u[i] - ambient) > 4 * DBL_EPSILON * fabs(ambient) ? u[i] - ambient : 0;
    }
    for (int i = 0; i < count; i++) {
        energy += excess[i] * row_times(count, form->matrix + i * count, excess);
    }
    return energy;
}

static Status add_facet_form(const Tally *tally, Index number, Error *error) {
    const BoundaryFacet *const facet = &tally->space->mesh->boundary[number];
    const int count = tally->space->cell_nodes;
    Reaction *const reaction = &tally->reactions[facet->patch];
    FacetForm form;
    Index nodes[MAX_CELL_NODES];
    double u[MAX_CELL_NODES];
    TRY(boundary_facet_form(tally->space, facet, &form, error));
    space_cell_nodes(tally->space, facet->cell, nodes);
    cell_values(tally->space, facet->cell, tally->values, u);
    for (int i = 0; i < count && !tally->is_rigid[number]; i++) {
        const double flux = form.load[i] - row_times(count, form.matrix + i * count, u);
        const double stiffness = fabs(form.matrix[i * count + i]);
        reaction_add(reaction, 1, (Reaction){flux, stiffness, .size = stiffness * fabs(u[i])});
        credit(tally, nodes[i], -flux, 0);
    }
    reaction->energy += wall_energy(count, condition_on(tally, facet), &form, u);
    return CAIRN_OK;
}

static Point outer_normal(const Mesh *mesh, const BoundaryFacet *facet) {
    Index corners[MAX_FACET_CORNERS];
    Point centre;
    const int count = mesh_facet_corners(mesh, facet->cell, facet->side, corners);
    const Point first = mesh_point(mesh, corners[0]);
    const Point along = point_minus(mesh_point(mesh, corners[count / 2]), first);
    const Point across = count == 2 ? (Point){{0, 0, 1}}
                                    : point_minus(mesh_point(mesh, corners[count - 1]),
                                                  mesh_point(mesh, corners[1]));
    const Point normal = point_unit(point_cross(along, across));
    mesh_cell_centroid(mesh, facet->cell, centre.x);
    return point_add((Point){0}, copysign(1, point_dot(normal, point_minus(first, centre))),
                     normal);
}

/* The integral over a side of kappa grad u . n times each basis function. That is the whole face
 * form of IIPG without a penalty. */
static Status integrate_gradient(const Tally *tally, const BoundaryFacet *facet, double *flux,
                                 Error *error) {
    Space space = *tally->space;
    Problem problem = *space.problem;
    problem.dg = (DgSettings){.form = FORM_IIPG};
    space.problem = &problem;
    space.continuity = CONTINUITY_WEAK;
    FaceCell cell;
    double matrix[MAX_CELL_NODES * MAX_CELL_NODES];
    double u[MAX_CELL_NODES];
    TRY(face_cell_load(&space, facet->cell, &cell, error));
    face_matrix(&space, &cell, facet->side, NULL, matrix);
    cell_values(&space, facet->cell, tally->values, u);
    for (int i = 0; i < space.cell_nodes; i++) {
        flux[i] = -row_times(space.cell_nodes, matrix + i * space.cell_nodes, u);
    }
    return CAIRN_OK;
}

/* The same from the mean flux in the cell, which is as accurate as a linear element. */
static Status integrate_mean(const Tally *tally, const BoundaryFacet *facet, double *flux,
                             Error *error) {
    const Space *const space = tally->space;
    Point mean;
    Cell cell;
    Samples samples;
    double values[MAX_POINTS];
    TRY(cell_mean_flux(space, facet->cell, NO_INDEX, tally->values, mean.x, error));
    const double normal_flux = point_dot(mean, outer_normal(space->mesh, facet));
    cell_load(space, facet->cell, &cell);
    cell_sample_side(space, &cell, facet->side, &samples);
    for (int q = 0; q < samples.count; q++) {
        values[q] = normal_flux;
    }
    add_load(space->cell_nodes, &samples, values, flux);
    return CAIRN_OK;
}

static Status serve_joints(Tally *tally, const BoundaryFacet *facet, Error *error) {
    const Space *const space = tally->space;
    const Offset first = tally->contact_count;
    Index nodes[MAX_CELL_NODES];
    for (int i = list_side_nodes(space, facet, nodes) - 1; i >= 0; i--) {
        if (tally->holder[nodes[i]] < 0) {
            const Contact contact = {-tally->holder[nodes[i]] - 1, facet->patch,
                                     mesh_facet_measure(space->mesh, facet->cell, facet->side)};
            RESERVE(tally->pool, tally->contacts, tally->contact_capacity,
                    tally->contact_count + 1);
            tally->contacts[tally->contact_count++] = contact;
            tally->joints[contact.joint].measure += contact.measure;
        }
    }
    if (tally->contact_count == first || !solution_owns(tally->solution, facet->cell)) {
        return CAIRN_OK;
    }
    double flux[MAX_CELL_NODES] = {0};
    TRY((space->element == ELEMENT_P2 ? integrate_gradient : integrate_mean)(tally, facet, flux,
                                                                             error));
    space_cell_nodes(space, facet->cell, nodes);
    for (int i = 0; i < space->cell_nodes; i++) {
        if (tally->holder[nodes[i]] < 0) {
            tally->reactions[facet->patch].flux += flux[i];
            credit(tally, nodes[i], -flux[i], 0);
        }
    }
    return CAIRN_OK;
}

static void share_joints(const Tally *tally) {
    for (Offset k = 0; k < tally->contact_count; k++) {
        const Contact contact = tally->contacts[k];
        const Joint joint = tally->joints[contact.joint];
        reaction_add(&tally->reactions[contact.patch], contact.measure / joint.measure, joint.rest);
    }
}

/* A rank adds what its own cells and their facets give, and it sees all facets at their nodes. */
Status solution_reactions(Pool *pool, const SeenSolution *solution, Reactions *reactions,
                          Error *error) {
    SCRATCH_POOL(scratch);
    const Space *const space = solution->space;
    const Mesh *const mesh = space->mesh;
    bool has_rigid_walls = false;
    ALLOCATE_ZEROED(pool, reactions->of_patch, mesh->patch_count);
    ALLOCATE(pool, reactions->is_rigid, mesh_patch_facet_count(mesh));
    Tally tally = {&scratch, solution, space, .reactions = reactions->of_patch,
                   .is_rigid = reactions->is_rigid};
    for (Index f = 0; f < mesh_patch_facet_count(mesh); f++) {
        TRY(find_rigid(space, &mesh->boundary[f], &reactions->is_rigid[f], error));
        has_rigid_walls |=
            tally.is_rigid[f] && !condition_on(&tally, &mesh->boundary[f])->dirichlet;
    }
    TRY(solution_node_values(&scratch, space, solution->x, &tally.values, error));
    if (space->unknown_count < space->node_count || has_rigid_walls) {
        TRY(find_holders(&tally, error));
        TRY(add_cells(&tally, error));
    }
    if (space->cuts != NULL) {
        TRY(cut_edges_visit(space, add_cut_edge, &tally, error));
    }
    for (Index f = 0; f < mesh_patch_facet_count(mesh); f++) {
        const BoundaryFacet *const facet = &mesh->boundary[f];
        if (boundary_has_form(space, facet) && solution_owns(solution, facet->cell)) {
            TRY(add_facet_form(&tally, f, error));
        }
        if (tally.is_rigid[f]) {
            TRY(serve_joints(&tally, facet, error));
        }
    }
    share_joints(&tally);
    TRY(team_check(solution->team, error));
    reactions->has_rigid_walls = team_max(solution->team, has_rigid_walls) > 0;
    team_reduce(solution->team, REDUCE_SUM,
                mesh->patch_count * (Index)(sizeof(Reaction) / sizeof(double)),
                (double *)reactions->of_patch);
    return CAIRN_OK;
}
