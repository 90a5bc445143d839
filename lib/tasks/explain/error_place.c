#include "tasks/explain/error_place.h"

#include "report/escape.h"

#include <float.h>

int cell_free_unknowns(const Space *space, Index cell, Index unknowns[MAX_CELL_NODES]) {
    space_cell_unknowns(space, cell, unknowns);
    int count = 0;
    for (int node = 0; node < space->cell_nodes; node++) {
        if (unknowns[node] != NO_INDEX) {
            unknowns[count++] = unknowns[node];
        }
    }
    return count;
}

Point cell_middle(const Mesh *mesh, Index cell) {
    Index buffer[MAX_CORNERS];
    int count = 0;
    const Index *const corners = mesh_cell_corners(mesh, cell, buffer, &count);
    Point middle = {0};
    for (int i = 0; i < count; i++) {
        middle = point_add(middle, 1.0 / count, mesh_point(mesh, corners[i]));
    }
    return middle;
}

static void find_shares(const Csr *matrix, const double *mode, ErrorPlace *place) {
    double total = DBL_MIN;
    double energy = 0;
    for (Index i = 0; i < matrix->rows; i++) {
        place->share[i] = fabs(csr_entry(matrix, i, i)) * mode[i] * mode[i];
        total += place->share[i];
        energy += mode[i] * csr_row_times(matrix, i, mode);
        place->peak = place->share[i] > place->share[place->peak] ? i : place->peak;
    }
    for (Index i = 0; i < matrix->rows; i++) {
        place->share[i] /= total;
    }
    place->roughness = energy / total;
}

/* The unknowns with at least this share hold nine tenths of the error. */
static double least_share_of_bulk(const ErrorPlace *place) {
    enum { BINS = 4096 };
    const double peak = place->share[place->peak];
    double held[BINS + 1] = {0};
    for (Index i = 0; i < place->system->matrix.rows && peak > 0; i++) {
        held[(int)(BINS * sqrt(place->share[i] / peak))] += place->share[i];
    }
    int bin = BINS;
    for (double sum = held[bin]; bin > 0 && sum < 0.9;) {
        sum += held[--bin];
    }
    return peak * bin * bin / BINS / BINS;
}

/* An unknown belongs to the stiffest of its cells, which makes most of its diagonal entry. */
static Status find_homes(Pool *pool, const ErrorPlace *place, Index **homes, Error *error) {
    const Space *const space = place->system->space;
    ALLOCATE(pool, *homes, space->unknown_count);
    for (Index i = 0; i < space->unknown_count; i++) {
        (*homes)[i] = NO_INDEX;
    }
    for (Index cell = 0; cell < space->mesh->cell_count; cell++) {
        Index unknowns[MAX_CELL_NODES];
        for (int k = cell_free_unknowns(space, cell, unknowns) - 1; k >= 0; k--) {
            Index *const home = &(*homes)[unknowns[k]];
            *home = *home == NO_INDEX || place->kappa[cell] > place->kappa[*home] ? cell : *home;
        }
    }
    return CAIRN_OK;
}

static Status name_region(Pool *pool, const Mesh *mesh, Index region, const char **name,
                          Error *error) {
    Text text = {.pool = pool};
    for (int i = 0; i < mesh->region_label_count && text.length == 0; i++) {
        const MeshLabel *const label = &mesh->region_labels[i];
        if (label->member == region) {
            TRY(label->name != NULL ? text_append(&text, error, "%.200s", label->name)
                                    : text_append(&text, error, "%d", label->tag));
        }
    }
    *name = text.chars;
    return CAIRN_OK;
}

static Status describe_region(ErrorPlace *place, const Index *homes, Text *text, Error *error) {
    SCRATCH_POOL(scratch);
    const Space *const space = place->system->space;
    const Mesh *const mesh = space->mesh;
    double *held = NULL;
    ALLOCATE_ZEROED(&scratch, held, mesh->region_count);
    Index most = 0;
    for (Index i = 0; i < space->unknown_count && mesh->region_count > 1; i++) {
        const Index region = mesh_cell_region(mesh, homes[i]);
        held[region] += place->share[i];
        most = held[region] > held[most] ? region : most;
    }
    TRY(name_region(text->pool, mesh, most, &place->region, error));
    if (mesh->region_count > 1 && place->region != NULL) {
        WRITE(text, " Region %s holds %.0f%% of it.", place->region, 100 * held[most]);
    }
    return CAIRN_OK;
}

static Status write_point(Text *text, int dim, Point point, Error *error) {
    for (int axis = 0; axis < dim; axis++) {
        WRITE(text, "%s%.4g", axis == 0 ? "(" : ", ", point.x[axis]);
    }
    return text_append(text, error, ")");
}

static Status describe_on_mesh(ErrorPlace *place, Text *text, Error *error) {
    SCRATCH_POOL(scratch);
    const Space *const space = place->system->space;
    const Mesh *const mesh = space->mesh;
    Index *homes = NULL;
    TRY(problem_cell_kappa(text->pool, space->problem, space->level, &place->kappa, error));
    place->least_kappa = INFINITY;
    for (Index cell = 0; cell < mesh->cell_count; cell++) {
        place->least_kappa = MIN(place->least_kappa, place->kappa[cell]);
        place->greatest_kappa = MAX(place->greatest_kappa, place->kappa[cell]);
    }
    TRY(find_homes(&scratch, place, &homes, error));
    place->position = cell_middle(mesh, homes[place->peak]);
    WRITE(text, "The slowest error peaks near ");
    TRY(write_point(text, mesh->dim, place->position, error));
    WRITE(text, ", where kappa is %.3g.", place->kappa[homes[place->peak]]);
    TRY(describe_region(place, homes, text, error));

    const double least = least_share_of_bulk(place);
    Bounds bounds = bounds_empty();
    Index count = 0;
    for (Index i = 0; i < space->unknown_count; i++) {
        if (place->share[i] >= least) {
            bounds_include(&bounds, cell_middle(mesh, homes[i]));
            count++;
        }
    }
    WRITE(text, " Nine tenths lie on %d of the %d unknowns, between ", count, space->unknown_count);
    TRY(write_point(text, mesh->dim, bounds.lower, error));
    WRITE(text, " and ");
    TRY(write_point(text, mesh->dim, bounds.upper, error));
    return text_append(text, error, ".");
}

static Status describe_rows(const ErrorPlace *place, Text *text, Error *error) {
    const Index rows = place->system->matrix.rows;
    const double least = least_share_of_bulk(place);
    Index count = 0;
    Index first = 0;
    Index last = 0;
    for (Index i = 0; i < rows; i++) {
        if (place->share[i] >= least) {
            first = count++ == 0 ? i : first;
            last = i;
        }
    }
    return text_append(text, error,
                       "The slowest error peaks in row %d. Nine tenths lie on %d of the %d rows, "
                       "between rows %d and %d.",
                       place->peak + 1, count, rows, first + 1, last + 1);
}

Status error_place_find(Pool *pool, const System *system, const double *mode, ErrorPlace *place,
                        Error *error) {
    *place = (ErrorPlace){.system = system};
    ALLOCATE(pool, place->share, system->matrix.rows);
    find_shares(&system->matrix, mode, place);
    Text text = {.pool = pool};
    TRY(system->space != NULL ? describe_on_mesh(place, &text, error)
                              : describe_rows(place, &text, error));
    place->sentence = text.chars;
    return CAIRN_OK;
}
