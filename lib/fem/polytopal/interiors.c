#include "fem/polytopal/interiors.h"

#include "core/parts.h"
#include "fem/polytopal/small_blocks.h"
#include "fem/space/cell.h"

#include <string.h>

Status polytope_fault(const Space *space, Index polytope, const char *fault, Error *error) {
    Index cell = 0;
    while (space->polytope_of[cell] != polytope) {
        cell++;
    }
    const bool is_alone = space->polytopes->count == space->mesh->cell_count;
    for (int level = space->level; level > 0; level--) {
        cell = mesh_levels_parent(space->problem->levels, level, cell);
    }
    return FAIL(CAIRN_ERROR_INPUT, "%scell %d of the file %s",
                is_alone ? "" : "the agglomerate that holds ",
                mesh_file_cell(space->problem->levels->meshes, cell) + 1, fault);
}

/* The mass of a body, and its moments about some point of it. */
typedef struct {
    Point origin;
    double measure;
    Point first;
    Tensor second;
} Moments;

static inline void tensor_add_square(Tensor *tensor, double factor, Point point) {
    const double *const x = point.x;
    const double square[TENSOR_ENTRIES] = {x[0] * x[0], x[1] * x[1], x[2] * x[2],
                                           x[0] * x[1], x[0] * x[2], x[1] * x[2]};
    for (int k = 0; k < TENSOR_ENTRIES; k++) {
        tensor->entry[k] += factor * square[k];
    }
}

static inline void tensor_add(Tensor *tensor, double factor, const Tensor *term) {
    for (int k = 0; k < TENSOR_ENTRIES; k++) {
        tensor->entry[k] += factor * term->entry[k];
    }
}

SPECIALISED void add_simplex_moments(int dim, const Piece *piece, Moments *moments) {
    const double share = piece->measure * (1.0 / ((dim + 1) * (dim + 2)));
    Point sum = {{0}};
    for (int k = 0; k <= dim; k++) {
        const Point offset = point_minus(piece->corner[k], moments->origin);
        sum = point_add(sum, 1, offset);
        tensor_add_square(&moments->second, share, offset);
    }
    tensor_add_square(&moments->second, share, sum);
    moments->first = point_add(moments->first, share * (dim + 2), sum);
    moments->measure += piece->measure;
}

/* Returns false if the moments are those of no body. */
static bool set_shape(int dim, const Moments *moments, Polytope *shape) {
    const Point offset = point_add((Point){{0}}, 1 / moments->measure, moments->first);
    *shape = (Polytope){point_add(moments->origin, 1, offset), .measure = moments->measure};
    tensor_add(&shape->spread, 1 / moments->measure, &moments->second);
    tensor_add_square(&shape->spread, -1, offset);
    double *const s = shape->spread.entry;
    for (int k = 0; k < 3; k++) {
        s[k] *= 1 + 1e-14; /* more than a slanted sliver loses to rounding */
    }
    const double spread[9] = {s[0], s[3], s[4], s[3], s[1], s[5], s[4], s[5], dim == 3 ? s[2] : 1};
    double lower[9];
    double inverse[9];
    const bool is_solid = factor_block(3, spread, lower, inverse);
    for (int k = 0; k < 3; k++) {
        shape->axes[k] = (Point){{inverse[k], inverse[3 + k], inverse[6 + k]}};
    }
    return is_solid && moments->measure > 0;
}

/* `gram` has the means of the products of the monomials; linear ones are orthonormal as they are.
 * Householder's reflection takes the constant to equal shares of all functions. */
static bool set_basis(int nodes, const double *gram, double *basis, double *monomials) {
    const double share = 1 / sqrt(nodes);
    double reflection[MAX_BLOCK];
    for (int i = 0; i < nodes; i++) {
        for (int j = 0; j < nodes; j++) {
            reflection[i * nodes + j] = i * j == 0 ? share : (i == j) - share * share / (1 - share);
        }
    }
    if (is_quadratic(nodes)) {
        double lower[MAX_BLOCK];
        double inverse[MAX_BLOCK];
        if (!factor_block(nodes, gram, lower, inverse)) {
            return false;
        }
        multiply_blocks(nodes, inverse, reflection, basis);
        multiply_blocks(nodes, lower, reflection, monomials);
    }
    for (int k = 0; k < nodes * nodes; k++) {
        basis[k] = (is_quadratic(nodes) ? basis[k] : reflection[k]) * share;
        monomials[k] = (is_quadratic(nodes) ? monomials[k] : reflection[k]) / share;
    }
    return true;
}

/* With y_0 = 1, the monomials are the y_a y_b with a <= b, in this order. */
static inline int monomial_of_pair(int dim, int a, int b) {
    const int low = MIN(a, b);
    return low * (2 * dim + 1 - low) / 2 + MAX(a, b);
}

static void list_pairs(int nodes, int pairs[MAX_CELL_NODES][2]) {
    for (int k = 0, a = 0, b = 0; k < nodes; k++) {
        pairs[k][0] = a;
        pairs[k][1] = b;
        b = b < variable_count(nodes) ? b + 1 : ++a;
    }
}

/* Integrals of the monomials over one polytope. */
typedef struct {
    Tensor kappa[MAX_CELL_NODES]; /* times each of those that two gradients make up */
    double gram[MAX_BLOCK];
    double reaction[MAX_BLOCK];
    double load[MAX_CELL_NODES];
} Integrals;

static void monomial_stiffness(int nodes, const Polytope *shape, const Tensor *kappa,
                               double *stiffness) {
    const int dim = variable_count(nodes);
    double turned[MAX_CELL_NODES][4][4]; /* the gradient of y_b . kappa that of y_d */
    for (int k = 0; k < (is_quadratic(nodes) ? nodes : 1); k++) {
        for (int b = 1; b <= dim; b++) {
            Point flux;
            tensor_apply(&kappa[k], shape->axes[b - 1].x, flux.x);
            for (int d = 1; d <= dim; d++) {
                turned[k][b][d] = point_dot(flux, shape->axes[d - 1]);
            }
        }
    }
    int pairs[MAX_CELL_NODES][2];
    list_pairs(nodes, pairs);
    for (int i = 0; i < nodes; i++) {
        for (int j = 0; j <= i; j++) {
            double sum = 0;
            for (int term = 0; term < 4; term++) {
                const int b = pairs[i][term / 2];
                const int d = pairs[j][term % 2];
                const int k = monomial_of_pair(dim, pairs[i][1 - term / 2], pairs[j][1 - term % 2]);
                sum += b > 0 && d > 0 ? turned[k][b][d] : 0;
            }
            stiffness[i * nodes + j] = stiffness[j * nodes + i] = sum;
        }
    }
}

typedef struct {
    Piece piece;
    Index cell;
    const Material *material;
} Part;

typedef struct {
    const Space *space;
    const Contents *cells;
    Polytopes *polytopes;
    int parts;
} Integration;

/* A rule on one piece. */
typedef struct {
    const Rule *rule;
    Point position[MAX_POINTS];
    double monomials[MAX_POINTS * MAX_CELL_NODES]; /* point by point */
} PlacedRule;

SPECIALISED void place_rule(int nodes, int dim, const Polytope *shape, const Piece *piece,
                            const Rule *rule, PlacedRule *placed) {
    for (int q = 0; placed->rule != rule && q < rule->count; q++) {
        placed->position[q] = simplex_point(dim, piece->corner, rule->point[q]);
        monomial_values(nodes, polytope_coordinates(shape, placed->position[q]),
                        placed->monomials + q * nodes);
    }
    placed->rule = rule;
}

static inline Status field_at(const Material *material, Field field, const PlacedRule *placed,
                              double *values, Error *error) {
    if (!expression_is_constant(&material->field[field])) {
        return field_evaluate(material, field, placed->rule->count, placed->position->x, values,
                              error);
    }
    for (int q = 0; q < placed->rule->count; q++) {
        values[q] = material->field[field].constant;
    }
    return CAIRN_OK;
}

/* block += the factor times the mean of each product of two monomials, and of the values if any. */
SPECIALISED void add_products(int nodes, const PlacedRule *placed, double factor,
                              const double *values, double *block) {
    double weighted[MAX_POINTS * MAX_CELL_NODES];
    for (int q = 0; q < placed->rule->count; q++) {
        const double weight = factor * placed->rule->weight[q] * (values != NULL ? values[q] : 1);
        for (int k = 0; k < nodes; k++) {
            weighted[q * nodes + k] = weight * placed->monomials[q * nodes + k];
        }
    }
    add_outer_products(nodes, placed->rule->count, weighted, placed->monomials, block);
}

SPECIALISED Status add_part(int nodes, int dim, const Space *space, const Polytope *shape,
                            const Part *part, Integrals *sums, Error *error) {
    const CellRules *const rules = space->rules;
    const Material *const material = part->material;
    const double measure = part->piece.measure;
    const bool varies = material->kappa.varies;
    PlacedRule placed;
    Tensor kappa[MAX_POINTS];
    double values[MAX_POINTS];
    placed.rule = NULL;
    place_rule(nodes, dim, shape, &part->piece, varies ? &rules->form.rule : &rules->stiffness.rule,
               &placed);
    TRY(kappa_at(space, part->cell, material, varies ? placed.rule->count : 1, placed.position,
                 kappa, error));
    for (int q = 0; q < placed.rule->count; q++) {
        for (int k = 0; k < (is_quadratic(nodes) ? nodes : 1); k++) {
            tensor_add(&sums->kappa[k],
                       measure * placed.rule->weight[q] * placed.monomials[q * nodes + k],
                       &kappa[varies ? q : 0]);
        }
    }
    if (!expression_is_constant(&material->field[FIELD_SOURCE])) {
        place_rule(nodes, dim, shape, &part->piece, &rules->load.rule, &placed);
    }
    TRY(field_at(material, FIELD_SOURCE, &placed, values, error));
    for (int q = 0; q < placed.rule->count; q++) {
        for (int k = 0; k < nodes; k++) {
            sums->load[k] +=
                measure * placed.rule->weight[q] * values[q] * placed.monomials[q * nodes + k];
        }
    }
    const bool reacts = !expression_is_zero(&material->field[FIELD_RHO]);
    if (reacts || is_quadratic(nodes)) {
        const bool is_plain =
            expression_is_constant(&material->field[FIELD_RHO]) && placed.rule != &rules->load.rule;
        place_rule(nodes, dim, shape, &part->piece,
                   is_plain ? &space->polytopes->rules->products : &rules->load.rule, &placed);
    }
    if (is_quadratic(nodes)) {
        add_products(nodes, &placed, measure / shape->measure, NULL, sums->gram);
    }
    if (reacts) {
        TRY(field_at(material, FIELD_RHO, &placed, values, error));
        add_products(nodes, &placed, measure, values, sums->reaction);
    }
    return CAIRN_OK;
}

SPECIALISED Status integrate_one(int nodes, const Integration *job, Index polytope, Offset count,
                                 const Part *parts, Error *error) {
    const Space *const space = job->space;
    const int dim = nodes > 1 ? variable_count(nodes) : space->mesh->dim;
    const Polytopes *const all = job->polytopes;
    const Offset block = (Offset)polytope * nodes * nodes;
    Polytope *const shape = &all->shapes[polytope];
    Moments moments = {.origin = count > 0 ? parts->piece.corner[0] : (Point){{0}}};
    for (Offset k = 0; k < count; k++) {
        add_simplex_moments(dim, &parts[k].piece, &moments);
    }
    const char *const fault = "is flat, or partly turned inside out";
    if (!set_shape(dim, &moments, shape)) {
        return polytope_fault(space, polytope, fault, error);
    }
    Integrals sums;
    memset(sums.kappa, 0, nodes * sizeof *sums.kappa);
    memset(sums.gram, 0, (size_t)nodes * nodes * sizeof *sums.gram);
    memset(sums.reaction, 0, (size_t)nodes * nodes * sizeof *sums.reaction);
    memset(sums.load, 0, sizeof sums.load);
    for (Offset k = 0; k < count; k++) {
        TRY(add_part(nodes, dim, space, shape, &parts[k], &sums, error));
    }
    if (!set_basis(nodes, sums.gram, all->basis + block, all->monomials + block)) {
        return polytope_fault(space, polytope, fault, error);
    }
    const double *const kappa = sums.kappa->entry;
    shape->kappa = (kappa[0] + kappa[1] + kappa[2]) / (dim * shape->measure);
    double stiffness[MAX_BLOCK];
    monomial_stiffness(nodes, shape, sums.kappa, stiffness);
    add_congruent(nodes, all->basis + block, stiffness, all->stiffness + block);
    if (all->reaction != NULL) {
        add_congruent(nodes, all->basis + block, sums.reaction, all->reaction + block);
    }
    basis_combine(nodes, all->basis + block, sums.load, all->load + (Offset)polytope * nodes);
    return CAIRN_OK;
}

static Status integrate_range(Pool *pool, void *context, int part, Error *error) {
    const Integration *const job = context;
    const Pieces *const pieces = job->polytopes->pieces;
    const Range range = part_range(job->polytopes->count, job->parts, part);
    Part *parts = NULL;
    Offset room = 0;
    for (Index polytope = range.begin; polytope < range.end; polytope++) {
        Offset count = 0;
        for (Index at = job->cells->start[polytope]; at < job->cells->start[polytope + 1]; at++) {
            const Index cell = job->cells->item[at];
            const Material *const material = material_of_cell(job->space, cell);
            RESERVE(pool, parts, room, count + pieces_count(pieces, cell));
            for (int k = 0; k < pieces_count(pieces, cell); k++, count++) {
                pieces_get(pieces, cell, k, &parts[count].piece);
                parts[count].cell = cell;
                parts[count].material = material;
            }
        }
        TRY(WITH_NODES(job->space->cell_nodes, integrate_one, job, polytope, count, parts, error));
    }
    return CAIRN_OK;
}

Status interiors_integrate(const Space *space, const Contents *cells, Polytopes *polytopes,
                           Error *error) {
    SCRATCH_POOL(scratch);
    Integration job = {space, cells, polytopes, parts_for(space->mesh->cell_count)};
    return parts_run(&scratch, job.parts, integrate_range, &job, error);
}

/* Entry (k, l): how much of the child's monomial l is in the parent's monomial k. */
static void change_coordinates(int nodes, const Polytope *parent, const Polytope *child,
                               double *change) {
    const int dim = variable_count(nodes);
    double linear[4][4] = {{1}}; /* the parent's y_a in the child's */
    const Point shift = polytope_coordinates(parent, child->centre);
    for (int a = 0; a < dim; a++) {
        /* The child's axes are a lower triangle. */
        Point rest = parent->axes[a];
        linear[a + 1][0] = shift.x[a];
        for (int c = dim - 1; c >= 0; c--) {
            linear[a + 1][c + 1] = rest.x[c] / child->axes[c].x[c];
            rest = point_add(rest, -linear[a + 1][c + 1], child->axes[c]);
        }
    }
    int pairs[MAX_CELL_NODES][2];
    list_pairs(nodes, pairs);
    for (int k = 0; k < nodes; k++) {
        const double *const left = linear[pairs[k][0]];
        const double *const right = linear[pairs[k][1]];
        for (int l = 0; l < nodes; l++) {
            const int c = pairs[l][0];
            const int d = pairs[l][1];
            change[k * nodes + l] = left[c] * right[d] + (c != d ? left[d] * right[c] : 0);
        }
    }
}

static bool join_shapes(const Polytopes *fine, int count, const Index *children, Polytope *shape) {
    Moments moments = {.origin = fine->shapes[*children].centre};
    double kappa = 0;
    for (int k = 0; k < count; k++) {
        const Polytope *const child = &fine->shapes[children[k]];
        const Point offset = point_minus(child->centre, moments.origin);
        moments.measure += child->measure;
        moments.first = point_add(moments.first, child->measure, offset);
        tensor_add(&moments.second, child->measure, &child->spread);
        tensor_add_square(&moments.second, child->measure, offset);
        kappa += child->measure * child->kappa;
    }
    const bool is_solid = set_shape(fine->pieces->mesh->dim, &moments, shape);
    shape->kappa = kappa / moments.measure;
    return is_solid;
}

static bool join_one(int nodes, const Polytopes *fine, const Contents *contents,
                     const Polytopes *coarse, Index polytope, double *transfers) {
    const Offset size = (Offset)nodes * nodes;
    const int count = contents->start[polytope + 1] - contents->start[polytope];
    const Index *const children = contents->item + contents->start[polytope];
    Polytope *const shape = &coarse->shapes[polytope];
    if (!join_shapes(fine, count, children, shape)) {
        return false;
    }
    double gram[MAX_BLOCK];
    double work[MAX_BLOCK];
    memset(gram, 0, size * sizeof *gram);
    for (int k = 0; k < count; k++) {
        const Polytope *const child = &fine->shapes[children[k]];
        double *const held = transfers + children[k] * size;
        change_coordinates(nodes, shape, child, work);
        multiply_blocks(nodes, work, fine->monomials + children[k] * size, held);
        if (is_quadratic(nodes)) {
            double columns[MAX_BLOCK];
            for (int entry = 0; entry < size; entry++) {
                columns[entry] = held[entry % nodes * nodes + entry / nodes];
                work[entry] = child->measure / (nodes * shape->measure) * columns[entry];
            }
            add_outer_products(nodes, nodes, work, columns, gram);
        }
    }
    double *const basis = coarse->basis + polytope * size;
    if (!set_basis(nodes, gram, basis, coarse->monomials + polytope * size)) {
        return false;
    }
    for (int k = 0; k < count; k++) {
        const Offset block = children[k] * size;
        multiply_transposed(nodes, transfers + block, basis, work);
        memcpy(transfers + block, work, size * sizeof *work);
        add_congruent(nodes, work, fine->stiffness + block, coarse->stiffness + polytope * size);
        if (fine->reaction != NULL) {
            add_congruent(nodes, work, fine->reaction + block, coarse->reaction + polytope * size);
        }
    }
    return true;
}

static bool join_range(int nodes, const Polytopes *fine, const Contents *children,
                       const Polytopes *coarse, Range range, double *transfers) {
    bool joined = true;
    for (Index polytope = range.begin; polytope < range.end; polytope++) {
        joined &= join_one(nodes, fine, children, coarse, polytope, transfers);
    }
    return joined;
}

Status interiors_join(int nodes, const Polytopes *fine, const Contents *children, Polytopes *coarse,
                      double *transfers, Error *error) {
    const int parts = parts_for((Offset)fine->count * nodes);
    bool joined[MAX_THREADS];
    FOR_EACH_PART (part, parts) {
        joined[part] = join_range(nodes, fine, children, coarse,
                                  part_range(coarse->count, parts, part), transfers);
    }
    for (int part = 0; part < parts; part++) {
        REQUIRE(joined[part], CAIRN_ERROR_INAPPLICABLE, "a coarse agglomerate is too thin");
    }
    return CAIRN_OK;
}
