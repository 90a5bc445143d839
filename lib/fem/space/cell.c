#include "fem/space/cell.h"

#include "core/threads.h"
#include "fem/space/collapsed_cube.h"
#include "linalg/dense_block.h"
#include "mesh/point.h"

#include <string.h>

void tabulation_create(Element element, int dim, const Rule *rule, Tabulation *table) {
    table->next = NULL;
    table->rule = *rule;
    for (int q = 0; q < rule->count; q++) {
        table->unit_jacobian[q] = 1;
        element_types[element].evaluate(dim, rule->point[q], &table->basis[q]);
        element_types[element_of_corners(element)].evaluate(dim, rule->point[q], &table->map[q]);
    }
}

static void tabulate_collapsed(Shape shape, int degree, Tabulation *table) {
    Rule *const rule = &table->rule;
    table->shape = shape;
    rule_create_weighted(shape_info(shape)->dim, collapse_of(shape)->power, degree, rule);
    for (int q = 0; q < rule->count; q++) {
        table->unit_jacobian[q] = collapse_jacobian(shape, rule->point[q]);
        collapse_evaluate(shape, rule->point[q], &table->map[q]);
        table->basis[q] = table->map[q];
    }
}

static Status tabulate_degree(Pool *pool, Element element, const Mesh *mesh, int degree,
                              Tabulation *table, Error *error) {
    if (element != ELEMENT_Q1) {
        Rule rule;
        rule_create(mesh->dim, element_types[element].simplex, degree, &rule);
        tabulation_create(element, mesh->dim, &rule, table);
        return CAIRN_OK;
    }
    const Shape cube = mesh->dim == 2 ? SHAPE_QUADRILATERAL : SHAPE_HEXAHEDRON;
    tabulate_collapsed(mesh->shape == SHAPE_MIXED ? cube : mesh->shape, degree, table);
    for (Shape shape = 0; mesh->shape == SHAPE_MIXED && shape < SHAPE_MIXED; shape++) {
        const ShapeInfo *const info = shape_info(shape);
        if (info->dim == mesh->dim && info->corner_count > 0 && shape != cube) {
            Tabulation *next = NULL;
            ALLOCATE_ZEROED(pool, next, 1);
            tabulate_collapsed(shape, degree, next);
            table->next = next;
            table = next;
        }
    }
    return CAIRN_OK;
}

static void integrate_reference_basis(int nodes, CellRules *rules) {
    const Tabulation *const form = &rules->form;
    for (int q = 0; q < form->rule.count; q++) {
        const double *const value = form->basis[q].value;
        for (int i = 0; i < nodes; i++) {
            rules->mean[i] += form->rule.weight[q] * value[i];
            for (int j = 0; j < nodes; j++) {
                rules->mass[i * nodes + j] += form->rule.weight[q] * (value[i] * value[j]);
            }
        }
    }
    double inverse[MAX_CELL_NODES * MAX_CELL_NODES];
    memcpy(inverse, rules->mass, sizeof inverse);
    block_invert(nodes, inverse);
    for (int q = 0; q < form->rule.count; q++) {
        block_add_product(nodes, form->rule.weight[q], inverse, form->basis[q].value,
                          rules->projection[q]);
    }
}

Status cell_rules_create(Pool *pool, Element element, const Mesh *mesh, const CellRules **rules,
                         Error *error) {
    const ElementType *const type = &element_types[element];
    const int degree = MAX(type->degree, 1);
    CellRules *made = NULL;
    ALLOCATE_ZEROED(pool, made, 1);
    TRY(tabulate_degree(pool, element, mesh, type->simplex ? 2 * degree - 2 : 2, &made->stiffness,
                        error));
    TRY(tabulate_degree(pool, element, mesh, 2 * degree, &made->form, error));
    TRY(tabulate_degree(pool, element, mesh, 2 * degree + 1, &made->load, error));
    TRY(tabulate_degree(pool, element, mesh, 2 * degree + 3, &made->accurate, error));
    rule_create(mesh->dim - 1, type->simplex, 2 * degree, &made->facet);
    rule_create(mesh->dim - 1, type->simplex, 2 * degree + 3, &made->facet_data);
    if (type->simplex) {
        integrate_reference_basis(type->nodes[mesh->dim - 2], made);
    }
    *rules = made;
    return CAIRN_OK;
}

static void cross(const double a[3], const double b[3], double product[3]) {
    product[0] = a[1] * b[2] - a[2] * b[1];
    product[1] = a[2] * b[0] - a[0] * b[2];
    product[2] = a[0] * b[1] - a[1] * b[0];
}

/* From the derivatives of a map to the gradients of the reference coordinates. Returns the size
 * of the determinant. */
SPECIALISED double invert_tangents(int dim, double tangent[3][3], double gradient[3][3]) {
    if (dim == 2) {
        tangent[2][2] = 1;
    }
    cross(tangent[1], tangent[2], gradient[0]);
    cross(tangent[2], tangent[0], gradient[1]);
    cross(tangent[0], tangent[1], gradient[2]);
    const double determinant = dot3(tangent[0], gradient[0]);
    const double scale = 1 / determinant;
    for (int i = 0; i < 3; i++) {
        for (int k = 0; k < 3; k++) {
            gradient[i][k] *= i < dim ? scale : 0;
        }
    }
    return fabs(determinant);
}

SPECIALISED void measure_simplex(int dim, Cell *cell) {
    double tangent[3][3] = {0};
    double gradient[3][3];
    for (int i = 0; i < dim; i++) {
        for (int k = 0; k < 3; k++) {
            tangent[i][k] = cell->corner[i + 1][k] - cell->corner[0][k];
        }
    }
    cell->measure = invert_tangents(dim, tangent, gradient) / (dim == 2 ? 2 : 6);
    for (int k = 0; k < 3; k++) {
        cell->slope[0][k] = -(gradient[0][k] + gradient[1][k] + gradient[2][k]);
        for (int i = 0; i < 3; i++) {
            cell->slope[i + 1][k] = gradient[i][k];
        }
    }
}

void cell_measure_simplex(const Space *space, Cell *cell) {
    if (element_types[space->element].simplex) {
        measure_simplex(space->mesh->dim, cell);
    }
}

SPECIALISED void load_corners(const Mesh *mesh, const Index *vertices, int count, Cell *cell) {
    cell->corner_count = count;
    PRAGMA(GCC unroll 4)
    for (int i = 0; i < count; i++) {
        const Point point = mesh_point(mesh, vertices[i]);
        cell->vertex[i] = vertices[i];
        for (int k = 0; k < 3; k++) {
            cell->corner[i][k] = point.x[k];
        }
    }
}

void cell_load(const Space *space, Index number, Cell *cell) {
    const Mesh *const mesh = space->mesh;
    cell->number = number;
    cell->material = &space->problem->data->materials[mesh_cell_region(mesh, number)];
    cell->shape = mesh->shape == SHAPE_MIXED ? (Shape)mesh->cell_shapes[number] : mesh->shape;
    if (space->polytopes != NULL) {
        cell->corner_count = 0;
        return;
    }
    if (mesh_stores_tetrahedra(mesh)) {
        load_corners(mesh, mesh->cell_vertices + 4 * (Offset)number, 4, cell);
        measure_simplex(3, cell);
        return;
    }
    Index buffer[MAX_CORNERS];
    int count = 0;
    const Index *const vertices = mesh_cell_corners(mesh, number, buffer, &count);
    load_corners(mesh, vertices, count, cell);
    cell_measure_simplex(space, cell);
}

void cell_position(const Cell *cell, const Basis *map, double position[3]) {
    /* Differences from a corner that counts keep a point of an axis-parallel facet exactly on it.
     */
    int base = 0;
    while (base + 1 < cell->corner_count && map->value[base] == 0) {
        base++;
    }
    double offset[3] = {0};
    for (int i = base + 1; i < cell->corner_count; i++) {
        for (int k = 0; k < 3; k++) {
            offset[k] += map->value[i] * (cell->corner[i][k] - cell->corner[base][k]);
        }
    }
    for (int k = 0; k < 3; k++) {
        position[k] = cell->corner[base][k] + offset[k];
    }
}

void cell_node_position(const Space *space, const Cell *cell, int node, double position[3]) {
    const unsigned corners = space->element == ELEMENT_Q1
                                 ? 1U << node % cell->corner_count
                                 : element_node_corners(space->element, space->mesh->dim, node);
    Basis map = {.value = {0}};
    for (int i = 0; i < MAX_CORNERS; i++) {
        map.value[i] = (double)(corners >> i & 1) / __builtin_popcount(corners);
    }
    cell_position(cell, &map, position);
}

void cell_rule_positions(const Cell *cell, const Tabulation *table, double *positions) {
    table = tabulation_of(table, cell->shape);
    for (int q = 0; q < table->rule.count; q++) {
        cell_position(cell, &table->map[q], positions + 3 * q);
    }
}

static double invert_multilinear_map(int dim, const Cell *cell, const Basis *map,
                                     double gradient[3][3]) {
    double tangent[3][3] = {0};
    for (int i = 1; i < cell->corner_count; i++) {
        for (int axis = 0; axis < dim; axis++) {
            for (int k = 0; k < 3; k++) {
                tangent[axis][k] +=
                    map->gradient[i][axis] * (cell->corner[i][k] - cell->corner[0][k]);
            }
        }
    }
    return invert_tangents(dim, tangent, gradient);
}

void cell_sample(const Space *space, const Cell *cell, const Tabulation *table, Samples *samples) {
    table = tabulation_of(table, cell->shape);
    samples->count = table->rule.count;
    cell_rule_positions(cell, table, samples->position);
    for (int q = 0; q < samples->count; q++) {
        double inverse[3][3];
        double measure = 0;
        if (element_types[space->element].simplex) {
            memcpy(inverse, cell->slope + 1, sizeof inverse);
            measure = cell->measure;
        } else {
            measure = invert_multilinear_map(space->mesh->dim, cell, &table->map[q], inverse) /
                      table->unit_jacobian[q];
        }
        samples->weight[q] = measure * table->rule.weight[q];
        for (int i = 0; i < space->cell_nodes; i++) {
            const double *const g = table->basis[q].gradient[i];
            samples->basis[q].value[i] = table->basis[q].value[i];
            for (int k = 0; k < 3; k++) {
                samples->basis[q].gradient[i][k] =
                    g[0] * inverse[0][k] + g[1] * inverse[1][k] + g[2] * inverse[2][k];
            }
        }
    }
}

int cell_side_corners(const Space *space, const Cell *cell, int side,
                      int corners[MAX_FACET_CORNERS]) {
    Index vertices[MAX_FACET_CORNERS];
    const int count = mesh_facet_corners(space->mesh, cell->number, side, vertices);
    for (int i = 0; i < MAX_FACET_CORNERS; i++) {
        corners[i] = 0;
        while (cell->vertex[corners[i]] != vertices[MIN(i, count - 1)]) {
            corners[i]++;
        }
    }
    return count;
}

unsigned cell_side_nodes(const Space *space, const Cell *cell, int side) {
    int corners[MAX_FACET_CORNERS];
    unsigned facet = 0;
    for (int i = cell_side_corners(space, cell, side, corners) - 1; i >= 0; i--) {
        facet |= 1U << corners[i];
    }
    unsigned nodes = 0;
    for (int node = 0; node < space->cell_nodes; node++) {
        if ((element_node_corners(space->element, space->mesh->dim, node) & ~facet) == 0) {
            nodes |= 1U << node;
        }
    }
    return nodes;
}

void cell_sample_facet(const Space *space, const Cell *cell, const int *corners, const Rule *rule,
                       Samples *samples) {
    const int dim = space->mesh->dim;
    const Element map_element = element_of_corners(space->element);
    const bool simplex = element_types[map_element].simplex;
    const int count = simplex ? dim : 2 * (dim - 1);
    double reference[MAX_FACET_CORNERS][3];
    for (int i = 0; i < count; i++) {
        element_node_point(map_element, dim, corners[i], reference[i]);
    }
    samples->count = rule->count;
    for (int q = 0; q < rule->count; q++) {
        Basis facet_map;
        Basis map = {.value = {0}};
        element_types[map_element].evaluate(dim - 1, rule->point[q], &facet_map);
        double point[3] = {0};
        double tangent[2][3] = {{0}, {0, 0, dim == 2}};
        for (int i = 0; i < count; i++) {
            map.value[corners[i]] += facet_map.value[i];
            for (int k = 0; k < 3; k++) {
                point[k] += facet_map.value[i] * reference[i][k];
                for (int axis = 0; axis < dim - 1; axis++) {
                    tangent[axis][k] += facet_map.gradient[i][axis] *
                                        (cell->corner[corners[i]][k] - cell->corner[*corners][k]);
                }
            }
        }
        double normal[3];
        cross(tangent[0], tangent[1], normal);
        samples->weight[q] = rule->weight[q] * sqrt(dot3(normal, normal)) / (count == 3 ? 2 : 1);
        cell_position(cell, &map, samples->position + 3 * q);
        if (space->element == ELEMENT_Q1) {
            samples->basis[q] = map;
        } else {
            element_types[space->element].evaluate(dim, point, &samples->basis[q]);
        }
    }
}
