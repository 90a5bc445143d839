#include "fem/polytopal/polytopes.h"

#include "fem/polytopal/interiors.h"
#include "fem/polytopal/short_rules.h"
#include "fem/polytopal/trace_bounds.h"
#include "fem/space/custom_cells.h"
#include "mesh/topology.h"

static int piece_count(const Space *space, Index cell) {
    return pieces_count(space->polytopes->pieces, cell);
}

static const Material *sample_piece(const Space *space, Index cell, int number, Samples *samples) {
    Piece piece;
    pieces_get(space->polytopes->pieces, cell, number, &piece);
    polytopes_sample(space, cell, &piece, &space->rules->load.rule, samples);
    return material_of_cell(space, cell);
}

static void sample_side(const Space *space, Index cell, int side, Samples *samples) {
    const Side outer = pieces_side(space->polytopes->pieces, cell, side, NO_INDEX);
    polytopes_sample_side(space, &outer, cell, samples);
}

static Status make_cells_custom(Pool *pool, Space *space, Error *error) {
    CustomCells *custom = NULL;
    bool *is_custom = NULL;
    ALLOCATE(pool, custom, 1);
    ALLOCATE(pool, is_custom, space->mesh->cell_count);
    for (Index cell = 0; cell < space->mesh->cell_count; cell++) {
        is_custom[cell] = true;
    }
    *custom = (CustomCells){is_custom, piece_count, sample_piece, sample_side, NULL};
    space->custom = custom;
    return CAIRN_OK;
}

static Status list_contents(Pool *pool, Index items, Grouping groups, Contents *contents,
                            Error *error) {
    ALLOCATE_ZEROED(pool, contents->start, (Offset)groups.count + 1);
    ALLOCATE(pool, contents->item, items);
    for (Index item = 0; item < items; item++) {
        contents->start[groups.label[item]]++;
    }
    for (Index group = 0; group < groups.count; group++) {
        contents->start[group + 1] += contents->start[group];
    }
    for (Index item = items - 1; item >= 0; item--) {
        contents->item[--contents->start[groups.label[item]]] = item;
    }
    return CAIRN_OK;
}

/* Gives the space empty polytopes for these groups of cells. */
static Status start_polytopes(Pool *pool, Space *space, const Polytopes *like, Grouping cells,
                              bool reacts, Polytopes **made, Error *error) {
    const int nodes = space->cell_nodes;
    const Offset entries = (Offset)cells.count * nodes * nodes;
    REQUIRE((Offset)cells.count * nodes <= INDEX_MAX, CAIRN_ERROR_INPUT,
            "--space %s has too many unknowns", element_name(space->element));
    Polytopes *all = NULL;
    ALLOCATE(pool, all, 1);
    *all = (Polytopes){.pieces = like->pieces, .rules = like->rules, .count = cells.count};
    ALLOCATE(pool, all->shapes, all->count);
    ALLOCATE_ZEROED(pool, all->basis, entries + 3);
    ALLOCATE(pool, all->monomials, entries);
    ALLOCATE_ZEROED(pool, all->stiffness, entries);
    if (reacts) {
        ALLOCATE_ZEROED(pool, all->reaction, entries);
    }
    space->polytopes = *made = all;
    space->polytope_of = cells.label;
    space->unknown_count = space->node_count = cells.count * nodes;
    return CAIRN_OK;
}

/* Marks the sides of cells that have a Dirichlet value. An inner one does not couple its cells. */
static Status mark_dirichlet_sides(Pool *pool, const Space *space, bool **is_held, Error *error) {
    const Mesh *const mesh = space->mesh;
    ALLOCATE_ZEROED(pool, *is_held, mesh_side_start(mesh, mesh->cell_count));
    for (Index f = 0; f < mesh_patch_facet_count(mesh); f++) {
        const BoundaryFacet facet = mesh->boundary[f];
        (*is_held)[mesh_side_start(mesh, facet.cell) + facet.side] =
            space->problem->data->conditions[facet.patch].dirichlet;
    }
    return CAIRN_OK;
}

static Index polytope_across(const Space *space, const Side *side) {
    return side->other != NO_INDEX ? space->polytope_of[side->other] : NO_INDEX;
}

/* Puts it next to a recent side between the same polytopes, so that their terms are added up before
 * they go into the matrix. */
static void add_side(const Space *space, Side side, Polytopes *all) {
    enum { REACH = 32 };
    const Index own = space->polytope_of[side.cell];
    const Index across = polytope_across(space, &side);
    Offset at = all->side_count++;
    for (const Offset least = MAX(0, at - REACH);
         at > least && space->polytope_of[all->sides[at - 1].cell] == own &&
         polytope_across(space, &all->sides[at - 1]) > across;
         at--) {
        all->sides[at] = all->sides[at - 1];
    }
    all->sides[at] = side;
}

/* They go polytope by polytope, which keeps the assembly in the cache. */
static Status list_sides(Pool *pool, const Space *space, const Contents *cells, Polytopes *all,
                         Error *error) {
    SCRATCH_POOL(scratch);
    const Mesh *const mesh = space->mesh;
    bool *is_held = NULL;
    TRY(mark_dirichlet_sides(&scratch, space, &is_held, error));
    Index *across =
        space->problem->agglomerates != NULL ? space->problem->agglomerates->across : NULL;
    if (across == NULL) {
        TRY(mesh_find_neighbours(&scratch, mesh, &across, error));
    }
    const Offset most = mesh_side_start(mesh, mesh->cell_count) / 2 + mesh_patch_facet_count(mesh);
    ALLOCATE(pool, all->sides, most);
    for (Index at = 0; at < mesh->cell_count; at++) {
        const Index cell = cells->item[at];
        const Offset first = mesh_side_start(mesh, cell);
        for (int side = mesh_side_count(mesh, cell) - 1; side >= 0; side--) {
            const Index other = is_held[first + side] ? NO_INDEX : across[first + side];
            if (other != NO_INDEX ? space->polytope_of[other] > space->polytope_of[cell]
                                  : is_held[first + side]) {
                add_side(space, pieces_side(all->pieces, cell, side, other), all);
            }
        }
    }
    return CAIRN_OK;
}

static Status link_polytopes(Pool *pool, const Space *space, Polytopes *all, Error *error) {
    SCRATCH_POOL(scratch);
    const Side *const end = all->sides + all->side_count;
    const Index *const of = space->polytope_of;
    Offset *start = NULL;
    Index *met = NULL; /* across each side of each polytope */
    Index *last_met_by = NULL;
    ALLOCATE_ZEROED(&scratch, start, (Offset)all->count + 1);
    ALLOCATE(&scratch, met, 2 * all->side_count);
    ALLOCATE_ZEROED(&scratch, last_met_by, all->count);
    for (const Side *side = all->sides; side < end; side++) {
        if (side->other != NO_INDEX) {
            start[of[side->cell]]++;
            start[of[side->other]]++;
        }
    }
    for (Index polytope = 0; polytope < all->count; polytope++) {
        start[polytope + 1] += start[polytope];
    }
    for (const Side *side = all->sides; side < end; side++) {
        if (side->other != NO_INDEX) {
            met[--start[of[side->cell]]] = of[side->other];
            met[--start[of[side->other]]] = of[side->cell];
        }
    }
    ALLOCATE_ZEROED(pool, all->link_start, (Offset)all->count + 1);
    ALLOCATE(pool, all->links, start[all->count] + all->count);
    for (Index polytope = 0; polytope < all->count; polytope++) {
        Index *const links = all->links + all->link_start[polytope];
        int count = 0;
        links[count++] = polytope;
        for (Offset k = start[polytope]; k < start[polytope + 1]; k++) {
            if (last_met_by[met[k]] != polytope + 1) {
                last_met_by[met[k]] = polytope + 1;
                links[count++] = met[k];
            }
        }
        sort_corners(links, count);
        all->link_start[polytope + 1] = all->link_start[polytope] + count;
    }
    return CAIRN_OK;
}

static bool has_reaction(const Space *space) {
    bool reacts = false;
    for (Index region = 0; region < space->mesh->region_count; region++) {
        reacts |= !expression_is_zero(&space->problem->data->materials[region].field[FIELD_RHO]);
    }
    return reacts;
}

static void choose_rules(const Space *space, ShortRules *rules) {
    const int degree = MAX(1, element_types[space->element].degree);
    rule_create_short(space->mesh->dim, 2 * degree, &rules->products);
    rule_create_short(space->mesh->dim - 1, 2 * degree, &rules->side_products);
    rule_create_short(space->mesh->dim - 1, 2 * degree - 2, &rules->side_fluxes);
    rules->kappa_varies = false;
    for (Index region = 0; region < space->mesh->region_count; region++) {
        rules->kappa_varies |= space->problem->data->materials[region].kappa.varies;
    }
}

static Status group_cells(Pool *pool, const Space *space, Grouping *cells, Error *error) {
    if (space->problem->agglomerates != NULL) {
        *cells = space->problem->agglomerates->levels[0];
        return CAIRN_OK;
    }
    Index *label = NULL;
    ALLOCATE(pool, label, space->mesh->cell_count);
    for (Index cell = 0; cell < space->mesh->cell_count; cell++) {
        label[cell] = cell;
    }
    *cells = (Grouping){space->mesh->cell_count, label};
    return CAIRN_OK;
}

Status polytopes_create(Pool *pool, Space *space, Error *error) {
    SCRATCH_POOL(scratch);
    Pieces *pieces = NULL;
    Grouping cells;
    Contents contents;
    Polytopes *all = NULL;
    ShortRules *rules = NULL;
    ALLOCATE(pool, pieces, 1);
    ALLOCATE(pool, rules, 1);
    choose_rules(space, rules);
    TRY(pieces_create(pool, space->mesh, pieces, error));
    TRY(group_cells(pool, space, &cells, error));
    TRY(list_contents(&scratch, space->mesh->cell_count, cells, &contents, error));
    TRY(start_polytopes(pool, space, &(Polytopes){.pieces = pieces, .rules = rules}, cells,
                        has_reaction(space), &all, error));
    ALLOCATE(pool, all->load, space->unknown_count);
    TRY(interiors_integrate(space, &contents, all, error));
    TRY(list_sides(pool, space, &contents, all, error));
    TRY(link_polytopes(pool, space, all, error));
    TRY(make_cells_custom(pool, space, error));
    return trace_bounds_find(space, error);
}

static Status keep_outer_sides(Pool *pool, const Polytopes *fine, const Index *polytope_of,
                               Polytopes *coarse, Error *error) {
    ALLOCATE(pool, coarse->sides, fine->side_count);
    for (const Side *side = fine->sides; side < fine->sides + fine->side_count; side++) {
        if (side->other == NO_INDEX || polytope_of[side->other] != polytope_of[side->cell]) {
            coarse->sides[coarse->side_count++] = *side;
        }
    }
    return CAIRN_OK;
}

Status polytopes_coarsen(Pool *pool, const Space *fine, Grouping parents, Space *coarse,
                         Csr *prolongation, Error *error) {
    SCRATCH_POOL(scratch);
    const Polytopes *const children = fine->polytopes;
    const int nodes = fine->cell_nodes;
    const Index rows = fine->unknown_count;
    Index *label = NULL;
    Contents contents;
    Polytopes *all = NULL;
    ALLOCATE(pool, label, fine->mesh->cell_count);
    PARALLEL_FOR (cell, fine->mesh->cell_count) {
        label[cell] = parents.label[fine->polytope_of[cell]];
    }
    *coarse = *fine;
    TRY(start_polytopes(pool, coarse, children, (Grouping){parents.count, label},
                        children->reaction != NULL, &all, error));
    TRY(list_contents(&scratch, children->count, parents, &contents, error));
    TRY(csr_allocate(pool, rows, coarse->unknown_count, (Offset)rows * nodes, prolongation, error));
    PARALLEL_FOR (row, rows) {
        prolongation->row_start[row + 1] = ((Offset)row + 1) * nodes;
        for (int j = 0; j < nodes; j++) {
            prolongation->column[(Offset)row * nodes + j] = parents.label[row / nodes] * nodes + j;
        }
    }
    TRY(interiors_join(nodes, children, &contents, all, prolongation->value, error));
    TRY(keep_outer_sides(pool, children, label, all, error));
    TRY(link_polytopes(pool, coarse, all, error));
    return trace_bounds_find(coarse, error);
}

Status polytopes_colour(Pool *pool, const Space *space, int8_t **colour, Error *error) {
    SCRATCH_POOL(scratch);
    const Polytopes *const all = space->polytopes;
    Index *queue = NULL;
    ALLOCATE(&scratch, queue, all->count);
    ALLOCATE_ZEROED(pool, *colour, all->count);
    for (Index seed = 0, head = 0, tail = 0; seed < all->count; seed++) {
        if ((*colour)[seed] == 0) {
            (*colour)[seed] = 1;
            queue[tail++] = seed;
        }
        for (; head < tail; head++) {
            const Index from = queue[head];
            for (Offset k = all->link_start[from]; k < all->link_start[from + 1]; k++) {
                if ((*colour)[all->links[k]] == 0) {
                    (*colour)[all->links[k]] = (int8_t) - (*colour)[from];
                    queue[tail++] = all->links[k];
                }
            }
        }
    }
    return CAIRN_OK;
}
