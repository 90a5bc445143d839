/* Cells go in batches, with each quantity in an array over the batch, so that the arithmetic runs
 * in vector registers while the matrix entries are fetched. */
#include "fem/assembly/assemble_tetrahedra.h"

#include "fem/problem/data.h"

#include <math.h>

enum { BATCH = 16 };

typedef struct {
    double edge[3][3][BATCH]; /* from corner 0 to each of the others */
    double kappa[TENSOR_ENTRIES][BATCH];
    double rho[BATCH];
    double source[BATCH];
    double entry[4][4][BATCH]; /* the lower triangle */
    double load[BATCH];
    Index unknowns[BATCH * 4];
    int count;
    const Material *material; /* of the latest cell, and its kappa */
    Tensor tensor;
} Batch;

bool tetrahedra_data_suit(const Space *space) {
    bool suit = true;
    for (Index region = 0; region < space->mesh->region_count; region++) {
        const Material *const material = &space->problem->data->materials[region];
        suit &= !material->kappa.varies && expression_is_constant(&material->field[FIELD_RHO]) &&
                expression_is_constant(&material->field[FIELD_SOURCE]);
    }
    return suit;
}

bool tetrahedra_suit(const Space *space) {
    return space->element == ELEMENT_P1 && !space_has_face_terms(space) &&
           mesh_stores_tetrahedra(space->mesh) && tetrahedra_data_suit(space);
}

/* Passes over a cell with no unknown in the adder's range. */
static Status enlist(const Space *space, const EntryAdder *adder, Index cell, Batch *batch,
                     Error *error) {
    const Mesh *const mesh = space->mesh;
    const Index *const corners =
        mesh->cell_vertices +
        (mesh->shape == SHAPE_MIXED ? mesh->cell_start[cell] : 4 * (Offset)cell);
    const int at = batch->count;
    bool owned = false;
    for (int i = 0; i < 4; i++) {
        const Index unknown = space->node_unknown[corners[i]];
        batch->unknowns[4 * at + i] = unknown;
        owned |= range_contains(adder->columns, unknown);
    }
    if (!owned) {
        return CAIRN_OK;
    }
    const double *const origin = mesh->coordinates + 3 * (Offset)corners[0];
    for (int i = 0; i < 3; i++) {
        for (int k = 0; k < 3; k++) {
            batch->edge[i][k][at] = mesh->coordinates[3 * (Offset)corners[i + 1] + k] - origin[k];
        }
    }
    const Material *const material = &space->problem->data->materials[mesh_cell_region(mesh, cell)];
    if (material != batch->material || material->kappa.kind == KAPPA_FILE) {
        TRY(kappa_in_cell(space->problem, space->level, cell, material, 1, NULL, &batch->tensor,
                          error));
        batch->material = material;
    }
    for (int k = 0; k < TENSOR_ENTRIES; k++) {
        batch->kappa[k][at] = batch->tensor.entry[k];
    }
    batch->rho[at] = material->field[FIELD_RHO].constant;
    batch->source[at] = material->field[FIELD_SOURCE].constant;
    batch->count++;
    return CAIRN_OK;
}

/* The gradients of the barycentric coordinates; returns the volume. */
SPECIALISED double find_slopes(const Batch *batch, int at, double slope[4][3]) {
    double determinant = 0;
    for (int k = 0; k < 3; k++) {
        for (int i = 0; i < 3; i++) {
            const double(*const a)[BATCH] = batch->edge[(i + 1) % 3];
            const double(*const b)[BATCH] = batch->edge[(i + 2) % 3];
            slope[i + 1][k] =
                a[(k + 1) % 3][at] * b[(k + 2) % 3][at] - a[(k + 2) % 3][at] * b[(k + 1) % 3][at];
        }
        determinant += batch->edge[0][k][at] * slope[1][k];
    }
    const double scale = 1 / determinant;
    for (int k = 0; k < 3; k++) {
        for (int i = 1; i < 4; i++) {
            slope[i][k] *= scale;
        }
        slope[0][k] = -(slope[1][k] + slope[2][k] + slope[3][k]);
    }
    return fabs(determinant) / 6;
}

/* A batch is always worked out whole, so that no cell is rounded differently in a last few. */
VECTORISED static void integrate(Batch *batch) {
    for (int at = 0; at < BATCH; at++) {
        double slope[4][3];
        const double volume = find_slopes(batch, at, slope);
        const double mass = batch->rho[at] * volume / 20;
        Tensor kappa;
        for (int k = 0; k < TENSOR_ENTRIES; k++) {
            kappa.entry[k] = batch->kappa[k][at];
        }
        PRAGMA(GCC unroll 4)
        for (int i = 0; i < 4; i++) {
            double flux[3];
            tensor_apply(&kappa, slope[i], flux);
            PRAGMA(GCC unroll 4)
            for (int j = 0; j <= i; j++) {
                batch->entry[i][j][at] = volume * dot3(flux, slope[j]) + (i == j ? 2 * mass : mass);
            }
        }
        batch->load[at] = batch->source[at] * volume / 4;
    }
}

static Status flush(Batch *batch, EntryAdder *adder, double *rhs, Error *error) {
    entry_sums_prefetch(adder, 4 * batch->count, batch->unknowns);
    integrate(batch);
    for (int at = 0; at < batch->count; at++) {
        const Index *const unknowns = batch->unknowns + 4 * at;
        double local[4 * 4];
        PRAGMA(GCC unroll 4)
        for (int i = 0; i < 4; i++) {
            for (int j = 0; j <= i; j++) {
                local[4 * i + j] = batch->entry[i][j][at];
            }
            if (rhs != NULL && range_contains(adder->columns, unknowns[i])) {
                rhs[unknowns[i]] += batch->load[at];
            }
        }
        TRY(entry_sums_add(adder, 4, unknowns, local, error));
    }
    batch->count = 0;
    return CAIRN_OK;
}

Status tetrahedra_assemble(const Space *space, EntryAdder *adder, double *rhs, Error *error) {
    Batch batch = {0};
    const Mesh *const mesh = space->mesh;
    for (Index cell = 0; cell < mesh->cell_count; cell++) {
        if (mesh->shape != SHAPE_MIXED || mesh->cell_shapes[cell] == SHAPE_TETRAHEDRON) {
            TRY(enlist(space, adder, cell, &batch, error));
        }
        if (batch.count == BATCH) {
            TRY(flush(&batch, adder, rhs, error));
        }
    }
    return flush(&batch, adder, rhs, error);
}
