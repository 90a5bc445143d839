#include "agglom/partition/pairwise.h"

#include "linalg/product.h"

/* A partner's coupling must reach this share of the row's strongest. */
static const double least_coupling = 0.25;

/* A row whose diagonal is this many times its other entries is left to the smoother. */
static const double dominance = 5;

enum { FREE = -2 };

static Index best_partner(const Csr *matrix, const Index *label, Index row) {
    double strongest = 0;
    double best = 0;
    Index partner = NO_INDEX;
    for (Offset k = matrix->row_start[row]; k < matrix->row_start[row + 1]; k++) {
        const Index j = matrix->column[k];
        const double coupling = j != row && label[j] != NO_INDEX ? -matrix->value[k] : 0;
        strongest = MAX(strongest, coupling);
        /* Of equal couplings the first wins, whatever their rounding. */
        if (label[j] == FREE && coupling > 1.001 * best) {
            best = coupling;
            partner = j;
        }
    }
    return best >= least_coupling * strongest ? partner : NO_INDEX;
}

static Status match(Pool *pool, const Csr *matrix, bool leaves_out, Aggregates *pairs,
                    Error *error) {
    *pairs = (Aggregates){0};
    ALLOCATE(pool, pairs->label, matrix->rows);
    for (Index i = 0; i < matrix->rows; i++) {
        const bool is_out = leaves_out && (1 + dominance) * csr_entry(matrix, i, i) >
                                              dominance * csr_row_magnitude(matrix, i);
        pairs->label[i] = is_out ? NO_INDEX : FREE;
    }
    for (Index i = 0; i < matrix->rows; i++) {
        if (pairs->label[i] == FREE) {
            const Index partner = best_partner(matrix, pairs->label, i);
            pairs->label[i] = pairs->label[partner != NO_INDEX ? partner : i] = pairs->count++;
        }
    }
    return CAIRN_OK;
}

static Status contract(Pool *pool, const Csr *matrix, const Aggregates *pairs, Csr *coarse,
                       Error *error) {
    SCRATCH_POOL(scratch);
    Csr copies;
    TRY(csr_allocate(&scratch, matrix->rows, pairs->count, matrix->rows, &copies, error));
    for (Index i = 0; i < matrix->rows; i++) {
        const Offset k = copies.row_start[i];
        copies.column[k] = pairs->label[i];
        copies.value[k] = 1;
        copies.row_start[i + 1] = k + (pairs->label[i] != NO_INDEX);
    }
    return csr_galerkin(pool, matrix, &copies, true, coarse, error);
}

Status aggregate_pairwise(Pool *pool, const Csr *matrix, int passes, Aggregates *aggregates,
                          Error *error) {
    SCRATCH_POOL(scratch);
    Csr transpose;
    Csr level;
    TRY(csr_transpose(&scratch, matrix, &transpose, error));
    TRY(csr_add(&scratch, matrix, 1, &transpose, &level, error));
    csr_free(&scratch, &transpose);
    TRY(match(pool, &level, true, aggregates, error));
    Aggregates pairs = *aggregates;
    for (int pass = 1; pass < passes; pass++) {
        Csr finer = level;
        TRY(contract(&scratch, &finer, &pairs, &level, error));
        csr_free(&scratch, &finer);
        TRY(match(&scratch, &level, false, &pairs, error));
        for (Index i = 0; i < matrix->rows; i++) {
            const Index label = aggregates->label[i];
            aggregates->label[i] = label != NO_INDEX ? pairs.label[label] : NO_INDEX;
        }
        aggregates->count = pairs.count;
    }
    return CAIRN_OK;
}
