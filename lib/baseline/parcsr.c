#include "baseline/parcsr.h"

#include "baseline/hypre_runtime.h"

static int64_t largest_of(size_t bytes) {
    return bytes < sizeof(int64_t) ? INT32_MAX : INT64_MAX;
}

Status parcsr_check_size(GlobalIndex rows, Offset own_entries, Error *error) {
    REQUIRE(rows <= largest_of(sizeof(HYPRE_BigInt)), CAIRN_ERROR_INPUT,
            "%lld unknowns are more than the 32-bit indices of the installed hypre can count; "
            "build hypre with --enable-mixedint",
            (long long)rows);
    REQUIRE(own_entries <= largest_of(sizeof(HYPRE_Int)), CAIRN_ERROR_INAPPLICABLE,
            "%lld matrix entries on one rank are more than hypre's 32-bit integers can count; "
            "use more ranks",
            (long long)own_entries);
    return CAIRN_OK;
}

static void destroy(void *matrix) {
    hypre_ParCSRMatrixDestroy(matrix);
}

Status parcsr_adopt(Pool *pool, hypre_ParCSRMatrix *matrix, Error *error) {
    return pool_defer(pool, destroy, matrix, error);
}

static Offset entries_of(const Csr *part) {
    return part->row_start != NULL ? csr_entries(part) : 0;
}

static void copy_part(const Csr *part, bool diagonal_first, const hypre_CSRMatrix *copy) {
    for (Index i = 0; part->row_start != NULL && i < part->rows; i++) {
        const bool reserves = diagonal_first && csr_find(part, i, i) != NULL;
        Offset next = part->row_start[i] + reserves;
        for (Offset k = part->row_start[i]; k < part->row_start[i + 1]; k++) {
            const Offset slot = reserves && part->column[k] == i ? part->row_start[i] : next++;
            hypre_CSRMatrixJ(copy)[slot] = part->column[k];
            hypre_CSRMatrixData(copy)[slot] = part->value[k];
        }
        hypre_CSRMatrixI(copy)[i + 1] = (HYPRE_Int)next;
    }
}

Status parcsr_create(Pool *pool, const Team *team, const RowBlock *block, bool diagonal_first,
                     hypre_ParCSRMatrix **matrix, Error *error) {
    const Share rows = block->rows;
    const Share columns = block->columns;
    const Offset own = entries_of(&block->own);
    const Offset foreign = entries_of(&block->foreign);
    TRY(parcsr_check_size(MAX(rows.total, columns.total), own + foreign, error));
    HYPRE_BigInt row_starts[] = {(HYPRE_BigInt)rows.first, (HYPRE_BigInt)(rows.first + rows.count)};
    HYPRE_BigInt column_starts[] = {(HYPRE_BigInt)columns.first,
                                    (HYPRE_BigInt)(columns.first + columns.count)};
    *matrix = hypre_ParCSRMatrixCreate(
        team != NULL ? *(const MPI_Comm *)team->communicator : MPI_COMM_SELF,
        (HYPRE_BigInt)rows.total, (HYPRE_BigInt)columns.total, row_starts, column_starts,
        block->foreign.columns, (HYPRE_Int)own, (HYPRE_Int)foreign);
    TRY(parcsr_adopt(pool, *matrix, error));
    hypre_ParCSRMatrixInitialize(*matrix);
    copy_part(&block->own, diagonal_first, hypre_ParCSRMatrixDiag(*matrix));
    copy_part(&block->foreign, false, hypre_ParCSRMatrixOffd(*matrix));
    for (Index ghost = 0; ghost < block->foreign.columns; ghost++) {
        hypre_ParCSRMatrixColMapOffd(*matrix)[ghost] = (HYPRE_BigInt)block->ghosts[ghost];
    }
    /* As hypre's own assembly does: its products then skip the rows with no foreign entry. */
    hypre_CSRMatrixSetRownnz(hypre_ParCSRMatrixOffd(*matrix));
    return hypre_runtime_check("take a matrix", error);
}
