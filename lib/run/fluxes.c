/* The reactions at the boundary miss the balance by the solver's residual, which a conductor or a
 * large alpha magnifies. So what is missing is given to the patches by their stiffness. Between two
 * terminals the solution is also its own adjoint, and the flux is then as accurate as the energy.
 */
#include "run/fluxes.h"

#include "core/threads.h"
#include "fem/assembly/boundary.h"
#include "fem/problem/data.h"
#include "fem/reactions.h"
#include "fem/terminals.h"
#include "parallel/seen_solution.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* The sum of a row is the rounding of its entries below this share of their sizes. */
static const double rounded_sum = 4e-15;

/* Rounding that may be above this share of the fluxes is worth a pass over all cells. */
static const double notable_rounding = 1e-10;

typedef struct {
    const System *system;
    const double *x;
    Index count; /* of patches */
    Reactions reactions;
    Terminals terminals;
    double *residual;
    double excess; /* about how much energy the error of x has: the sum of r_i^2 / a_ii */
} Balance;

/* A row times x, as its product with the differences from one value, and the sum of its entries. */
typedef struct {
    double product;
    double sum;
    double size;
} RowTerms;

static inline RowTerms add_terms(const Csr *matrix, Index row, const double *x, double centre,
                                 RowTerms terms) {
    for (Offset k = matrix->row_start[row]; k < matrix->row_start[row + 1]; k++) {
        terms.product += matrix->value[k] * (x[matrix->column[k]] - centre);
        terms.sum += matrix->value[k];
        terms.size += fabs(matrix->value[k]);
    }
    return terms;
}

/* b - A x in some rows, without the sources that rounding has put into A. Returns their excess. */
static double residual_of_rows(const Balance *balance, Range rows) {
    const System *const system = balance->system;
    const Border *const border = system->border;
    const double *const x = balance->x;
    double excess = 0;
    for (Index row = rows.begin; row < rows.end; row++) {
        RowTerms terms = add_terms(&system->matrix, row, x, x[row], (RowTerms){0});
        if (border != NULL) {
            terms = add_terms(&border->block.foreign, row, border->values, x[row], terms);
        }
        const double sum = fabs(terms.sum) > rounded_sum * terms.size ? terms.sum : 0;
        const double residual = system->rhs[row] - sum * x[row] - terms.product;
        balance->residual[row] = residual;
        excess += terms.size > 0 ? 2 * residual / terms.size * residual : 0;
    }
    return excess;
}

/* Leaves out the load that a floating body could not take. Collective. */
static Status find_residual(Pool *pool, Balance *balance, Error *error) {
    const System *const system = balance->system;
    const Border *const border = system->border;
    const int parts = parts_for(system->matrix.rows);
    double excess[MAX_THREADS];
    double *amounts = NULL;
    ALLOCATE(pool, balance->residual, system->matrix.rows);
    ALLOCATE(pool, amounts, system->null_space.count);
    TRY(team_check(system_team(system), error));
    if (border != NULL) {
        border->fetch(border, balance->x);
    }
    FOR_EACH_PART (part, parts) {
        excess[part] = residual_of_rows(balance, part_range(system->matrix.rows, parts, part));
    }
    balance->excess = team_sum(system_team(system), sum_of_parts(excess, parts));
    if (system->null_space.count > 0) {
        null_space_project(&system->null_space, balance->residual, amounts);
    }
    return CAIRN_OK;
}

/* The residual times x - level, or with `is_plain` times 1. Collective. */
static double weigh_residual(const Balance *balance, bool is_plain, double level) {
    double sum = 0;
    for (Index row = 0; row < balance->system->matrix.rows; row++) {
        sum += balance->residual[row] * (is_plain ? 1 : balance->x[row] - level);
    }
    return team_sum(system_team(balance->system), sum);
}

typedef struct {
    double value;
    double error;
} Estimate;

enum { ALL_PATCHES = -1 };

static bool belongs(const Balance *balance, Index patch, int terminal) {
    return terminal == ALL_PATCHES || balance->terminals.of_patch[patch] == terminal;
}

static Reaction total_of(const Balance *balance, int terminal) {
    Reaction total = {0};
    for (Index p = 0; p < balance->count; p++) {
        if (belongs(balance, p, terminal)) {
            reaction_add(&total, 1, balance->reactions.of_patch[p]);
        }
    }
    return total;
}

/* Makes the fluxes of some patches add up to this one. Returns how much of the change may have gone
 * to the wrong patch. */
static double adjust(const Balance *balance, int terminal, double flux) {
    const Reaction total = total_of(balance, terminal);
    Reaction *stiffest = NULL;
    for (Index p = 0; p < balance->count && total.stiffness > 0; p++) {
        Reaction *const reaction = &balance->reactions.of_patch[p];
        if (belongs(balance, p, terminal)) {
            reaction->flux += reaction->stiffness / total.stiffness * (flux - total.flux);
            stiffest =
                stiffest == NULL || reaction->stiffness > stiffest->stiffness ? reaction : stiffest;
        }
    }
    if (stiffest == NULL) {
        return 0;
    }
    /* Its old value may be large, and all rounding. */
    stiffest->flux = 0;
    stiffest->flux = flux - total_of(balance, terminal).flux;
    return (fabs(flux - total.flux) + DBL_EPSILON * total.size) *
           (1 - stiffest->stiffness / total.stiffness);
}

/* Changes the flux of each Robin wall as one step of Jacobi's method would. With a large alpha,
 * that takes out the error that it has magnified. Collective. */
static Status relax_walls(const Balance *balance, Error *error) {
    SCRATCH_POOL(scratch);
    const System *const system = balance->system;
    const Space *const space = system->space;
    double *change = NULL;
    ALLOCATE_ZEROED(&scratch, change, balance->count);
    for (Index f = 0; f < space->mesh->boundary_count; f++) {
        const BoundaryFacet *const facet = &space->mesh->boundary[f];
        if (!condition_is_robin(&space->problem->data->conditions[facet->patch]) ||
            balance->reactions.is_rigid[f]) {
            continue;
        }
        FacetForm form;
        Index unknowns[MAX_CELL_NODES];
        TRY(boundary_facet_form(space, facet, &form, error));
        space_cell_unknowns(space, facet->cell, unknowns);
        for (int i = 0; i < space->cell_nodes; i++) {
            const Index row = system_row_of(system, unknowns[i]);
            const double own = form.matrix[i * space->cell_nodes + i];
            if (row != NO_INDEX && own > 0) {
                change[facet->patch] -=
                    own / MAX(own, csr_entry(&system->matrix, row, row)) * balance->residual[row];
            }
        }
    }
    TRY(team_check(system_team(system), error));
    team_reduce(system_team(system), REDUCE_SUM, balance->count, change);
    for (Index p = 0; p < balance->count; p++) {
        balance->reactions.of_patch[p].flux += change[p];
    }
    return CAIRN_OK;
}

/* Where the form has more terms than the field energy, the flux is that of the softer terminal,
 * corrected by the residual. Collective. */
static Estimate flux_between(const Balance *balance, double field_energy) {
    const double *const potential = balance->terminals.potential;
    const double difference = potential[1] - potential[0];
    const Reaction ends[2] = {total_of(balance, 0), total_of(balance, 1)};
    if (has_cell_terms_only(balance->system->space)) {
        return (Estimate){(field_energy + ends[0].energy + ends[1].energy) / difference,
                          balance->excess / difference};
    }
    const int soft = ends[1].stiffness < ends[0].stiffness;
    const double lacking = weigh_residual(balance, false, potential[!soft]);
    return (Estimate){(soft == 1 ? ends[1].flux : -ends[0].flux) - lacking / difference,
                      balance->excess / difference + DBL_EPSILON * ends[soft].size};
}

/* The sum of all fluxes, which is the integral of rho u - f. Collective. */
static Status find_net_flux(const Balance *balance, const SeenSolution *solution, double *net,
                            Error *error) {
    *net = 0;
    if (balance->terminals.is_passive && balance->system->null_space.count == 0) {
        return CAIRN_OK;
    }
    const Reaction total = total_of(balance, ALL_PATCHES);
    double gross = 0;
    for (Index p = 0; p < balance->count; p++) {
        gross += fabs(balance->reactions.of_patch[p].flux);
    }
    if (balance->reactions.has_rigid_walls || DBL_EPSILON * total.size > notable_rounding * gross) {
        return solution_uptake(solution, net, error);
    }
    *net = total.flux - weigh_residual(balance, true, 0);
    return CAIRN_OK;
}

/* Whether an earlier label of the same patch has this name too. A patch's labels are consecutive.
 */
static bool repeats_name(const Mesh *mesh, int number) {
    const MeshLabel *const label = &mesh->patch_labels[number];
    for (int i = number - 1; i >= 0 && mesh->patch_labels[i].member == label->member; i--) {
        const char *const name = mesh->patch_labels[i].name;
        if (name != NULL && label->name != NULL && strcmp(name, label->name) == 0) {
            return true;
        }
    }
    return false;
}

static Status list_fluxes(Pool *pool, const Balance *balance, Fluxes *fluxes, Error *error) {
    const Space *const space = balance->system->space;
    const Mesh *const mesh = space->mesh;
    const Condition *const conditions = space->problem->data->conditions;
    bool *is_tagged = NULL;
    ALLOCATE_ZEROED(pool, is_tagged, mesh->patch_count);
    ALLOCATE(pool, fluxes->values, (Offset)mesh->patch_label_count + mesh->patch_count);
    for (int i = 0; i < mesh->patch_label_count; i++) {
        const MeshLabel *const label = &mesh->patch_labels[i];
        const Index p = label->member;
        is_tagged[p] = true;
        if ((mesh_patch_place(mesh, p) == PATCH_OUTER || conditions[p].dirichlet) &&
            !repeats_name(mesh, i)) {
            Text tag = {.pool = pool};
            TRY(text_append(&tag, error, "%d", label->tag));
            fluxes->values[fluxes->names.count] = balance->reactions.of_patch[p].flux;
            TRY(text_list_add(pool, &fluxes->names, label->name != NULL ? label->name : tag.chars,
                              error));
        }
    }
    for (Index p = 0; p < mesh->patch_count; p++) {
        if (!is_tagged[p] && !condition_is_insulating(&conditions[p])) {
            fluxes->values[fluxes->names.count] = balance->reactions.of_patch[p].flux;
            TRY(text_list_add(pool, &fluxes->names, "(untagged)", error));
        }
    }
    return CAIRN_OK;
}

Status fluxes_find(Pool *pool, const System *system, const double *x, double field_energy,
                   Fluxes *fluxes, Error *error) {
    SCRATCH_POOL(scratch);
    Balance balance = {system, x, .count = system->space->mesh->patch_count};
    SeenSolution solution;
    const Terminals *const terminals = &balance.terminals;
    TRY(seen_solution_create(&scratch, system, x, &solution, error));
    TRY(solution_reactions(&scratch, &solution, &balance.reactions, error));
    TRY(terminals_find(&scratch, system->space, solution.team, &balance.terminals, error));
    TRY(find_residual(&scratch, &balance, error));
    Estimate flux = {0};
    if (terminals->are_two) {
        flux = flux_between(&balance, field_energy);
    } else {
        TRY(find_net_flux(&balance, &solution, &flux.value, error));
    }
    TRY(relax_walls(&balance, error));
    flux.error += terminals->are_two
                      ? adjust(&balance, 0, -flux.value) + adjust(&balance, 1, flux.value)
                      : adjust(&balance, ALL_PATCHES, flux.value);
    *fluxes = (Fluxes){.error = flux.error,
                       .conductivity = terminals_conductivity(&solution, terminals, flux.value)};
    return list_fluxes(pool, &balance, fluxes, error);
}
