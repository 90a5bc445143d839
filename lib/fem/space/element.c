#include "fem/space/element.h"

#include "mesh/checks.h"

static const int edge_ends[2][6][2] = {{{0, 1}, {0, 2}, {1, 2}},
                                       {{0, 1}, {0, 2}, {0, 3}, {1, 2}, {1, 3}, {2, 3}}};
static const int cube_corners[8][3] = {{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0},
                                       {0, 0, 1}, {1, 0, 1}, {1, 1, 1}, {0, 1, 1}};

static void set_function(Basis *basis, int node, double value, double dx, double dy, double dz) {
    basis->value[node] = value;
    basis->gradient[node][0] = dx;
    basis->gradient[node][1] = dy;
    basis->gradient[node][2] = dz;
}

static void evaluate_constant(int dim, const double point[3], Basis *basis) {
    (void)dim;
    (void)point;
    set_function(basis, 0, 1, 0, 0, 0);
}

static void evaluate_linear(int dim, const double point[3], Basis *basis) {
    set_function(basis, 0, 1 - point[0] - point[1] - point[2], -1, -1, dim == 3 ? -1 : 0);
    for (int k = 0; k < dim; k++) {
        set_function(basis, k + 1, point[k], k == 0, k == 1, k == 2);
    }
}

static void evaluate_quadratic(int dim, const double point[3], Basis *basis) {
    Basis linear;
    evaluate_linear(dim, point, &linear);
    const double *const lambda = linear.value;
    for (int i = 0; i <= dim; i++) {
        basis->value[i] = lambda[i] * (2 * lambda[i] - 1);
        for (int k = 0; k < 3; k++) {
            basis->gradient[i][k] = (4 * lambda[i] - 1) * linear.gradient[i][k];
        }
    }
    for (int edge = 0; edge < 3 * (dim - 1); edge++) {
        const int a = edge_ends[dim - 2][edge][0];
        const int b = edge_ends[dim - 2][edge][1];
        basis->value[dim + 1 + edge] = 4 * lambda[a] * lambda[b];
        for (int k = 0; k < 3; k++) {
            basis->gradient[dim + 1 + edge][k] =
                4 * (lambda[a] * linear.gradient[b][k] + lambda[b] * linear.gradient[a][k]);
        }
    }
}

static void evaluate_crouzeix_raviart(int dim, const double point[3], Basis *basis) {
    evaluate_linear(dim, point, basis);
    for (int i = 0; i <= dim; i++) {
        basis->value[i] = 1 - dim * basis->value[i];
        for (int k = 0; k < 3; k++) {
            basis->gradient[i][k] *= -dim;
        }
    }
}

static void evaluate_multilinear(int dim, const double point[3], Basis *basis) {
    for (int i = 0; i < 1 << dim; i++) {
        double factor[3] = {1, 1, 1};
        double slope[3] = {0};
        for (int k = 0; k < dim; k++) {
            factor[k] = cube_corners[i][k] ? point[k] : 1 - point[k];
            slope[k] = cube_corners[i][k] ? 1 : -1;
        }
        set_function(basis, i, factor[0] * factor[1] * factor[2], slope[0] * factor[1] * factor[2],
                     factor[0] * slope[1] * factor[2], factor[0] * factor[1] * slope[2]);
    }
}

/* Spans 1, x, y and x^2 - y^2. Function s has mean 1 on the edge from corner s to the next. */
static void evaluate_rannacher_turek(int dim, const double point[3], Basis *basis) {
    (void)dim;
    static const double outward[4][2] = {{0, -1}, {1, 0}, {0, 1}, {-1, 0}};
    const double x = point[0] - 0.5;
    const double y = point[1] - 0.5;
    for (int side = 0; side < 4; side++) {
        const double *const normal = outward[side];
        const double bend = side % 2 == 1 ? 1.5 : -1.5;
        set_function(basis, side, 0.25 + normal[0] * x + normal[1] * y + bend * (x * x - y * y),
                     normal[0] + 2 * bend * x, normal[1] - 2 * bend * y, 0);
    }
}

const ElementType element_types[] = {
    [ELEMENT_P1] = {"p1", 1, true, false, NODES_CORNERS, {3, 4}, evaluate_linear},
    [ELEMENT_P2] = {"p2", 2, true, false, NODES_CORNERS_AND_EDGES, {6, 10}, evaluate_quadratic},
    [ELEMENT_Q1] = {"q1", 1, false, false, NODES_CORNERS, {4, 8}, evaluate_multilinear},
    [ELEMENT_CR] = {"cr", 1, true, false, NODES_FACETS, {3, 4}, evaluate_crouzeix_raviart},
    [ELEMENT_RT] = {"rt", 2, false, false, NODES_FACETS, {4, 0}, evaluate_rannacher_turek},
    [ELEMENT_DG0] = {"dg0", 0, true, true, NODES_CENTRE, {1, 1}, evaluate_constant},
    [ELEMENT_DG1] = {"dg1", 1, true, true, NODES_CORNERS, {3, 4}, evaluate_linear},
    [ELEMENT_DG2] = {"dg2", 2, true, true, NODES_CORNERS_AND_EDGES, {6, 10}, evaluate_quadratic},
};

const char *element_name(Element element) {
    return element_types[element].name;
}

bool element_needs_cubes(Element element) {
    return !element_types[element].simplex;
}

bool element_is_discontinuous(Element element) {
    return element_types[element].discontinuous;
}

Element element_default(const Mesh *mesh) {
    if (shape_is_simplex(mesh->shape)) {
        return ELEMENT_P1;
    }
    return mesh_first_polytope(mesh) == NO_INDEX ? ELEMENT_Q1 : ELEMENT_DG1;
}

int element_cell_nodes(Element element, const Mesh *mesh) {
    return element == ELEMENT_Q1 && mesh->shape != SHAPE_MIXED
               ? shape_info(mesh->shape)->corner_count
               : element_types[element].nodes[mesh->dim - 2];
}

Status element_check_mesh(Element element, const Mesh *mesh, Error *error) {
    REQUIRE(element != ELEMENT_RT || (mesh->shape == SHAPE_QUADRILATERAL && mesh->grid != NULL),
            CAIRN_ERROR_INPUT, "--space rt needs a 2D box of quadrilaterals");
    const Element fitting = element_default(mesh);
    if (element_is_discontinuous(element) || element_of_corners(element) == fitting) {
        return CAIRN_OK;
    }
    REQUIRE(fitting != ELEMENT_P1, CAIRN_ERROR_INPUT,
            "--space %s needs cells other than simplices; for this mesh try p1",
            element_name(element));
    const bool polytopes = fitting == ELEMENT_DG1;
    const Shape shape = polytopes ? mesh_cell_shape(mesh, mesh_first_polytope(mesh)) : mesh->shape;
    REQUIRE(element != ELEMENT_Q1, CAIRN_ERROR_INPUT,
            "--space q1 has no element for %s cells; for this mesh try dg1",
            shape_info(shape)->name);
    return FAIL(CAIRN_ERROR_INPUT,
                "--space %s needs %s only, and this mesh has %s cells; for this mesh try %s",
                element_name(element), mesh->dim == 2 ? "triangles" : "tetrahedra",
                shape_info(shape)->name,
                !polytopes && mesh->shape == SHAPE_MIXED ? "q1, which is p1 on its simplices"
                                                         : element_name(fitting));
}

unsigned element_node_corners(Element element, int dim, int node) {
    const ElementType *const type = &element_types[element];
    const unsigned all = (1U << (dim + 1)) - 1;
    if (type->places == NODES_CENTRE) {
        return all;
    }
    if (type->places == NODES_FACETS) {
        return type->simplex ? all ^ (1U << node) : 1U << node | 1U << (node + 1) % 4;
    }
    if (type->places == NODES_CORNERS_AND_EDGES && node > dim) {
        const int *const ends = edge_ends[dim - 2][node - dim - 1];
        return 1U << ends[0] | 1U << ends[1];
    }
    return 1U << node;
}

void element_node_point(Element element, int dim, int node, double point[3]) {
    const unsigned corners = element_node_corners(element, dim, node);
    for (int k = 0; k < 3; k++) {
        int sum = 0;
        for (int i = 0; corners >> i != 0; i++) {
            if (corners >> i & 1) {
                sum += element_types[element].simplex ? i == k + 1 : cube_corners[i][k];
            }
        }
        point[k] = (double)sum / __builtin_popcount(corners);
    }
}
