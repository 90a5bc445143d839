#include "parallel/halo.h"

#include "baseline/hypre_runtime.h"
#include "baseline/parcsr.h"

enum { JOB_FETCH = 1, JOB_SEND_BACK = 2 }; /* hypre's numbers */

typedef struct {
    hypre_ParCSRMatrix *skeleton; /* has the ghosts, and no rows */
    Index sent_count;
    double *sent;
} Exchange;

static void fetch(const Border *border, const double *x) {
    const Exchange *const exchange = border->exchange;
    hypre_ParCSRCommPkg *const plan = hypre_ParCSRMatrixCommPkg(exchange->skeleton);
    for (Index k = 0; k < exchange->sent_count; k++) {
        exchange->sent[k] = x[hypre_ParCSRCommPkgSendMapElmt(plan, k)];
    }
    hypre_ParCSRCommHandleDestroy(
        hypre_ParCSRCommHandleCreate(JOB_FETCH, plan, exchange->sent, border->values));
    border->team->sent_bytes += exchange->sent_count * (int64_t)sizeof *x;
    border->team->sent_messages += hypre_ParCSRCommPkgNumSends(plan);
}

static void send_back(const Border *border, double *y) {
    const Exchange *const exchange = border->exchange;
    hypre_ParCSRCommPkg *const plan = hypre_ParCSRMatrixCommPkg(exchange->skeleton);
    hypre_ParCSRCommHandleDestroy(
        hypre_ParCSRCommHandleCreate(JOB_SEND_BACK, plan, border->values, exchange->sent));
    for (Index k = 0; k < exchange->sent_count; k++) {
        y[hypre_ParCSRCommPkgSendMapElmt(plan, k)] += exchange->sent[k];
    }
    border->team->sent_bytes += border->block.foreign.columns * (int64_t)sizeof *y;
    border->team->sent_messages += hypre_ParCSRCommPkgNumRecvs(plan);
}

static Status plan_exchange(Pool *pool, Border *border, Error *error) {
    const RowBlock skeleton = {.columns = border->block.columns,
                               .foreign.columns = border->block.foreign.columns,
                               .ghosts = border->block.ghosts};
    Exchange *exchange = NULL;
    ALLOCATE(pool, exchange, 1);
    ALLOCATE(pool, border->values, skeleton.foreign.columns);
    TRY(parcsr_create(pool, border->team, &skeleton, false, &exchange->skeleton, error));
    TRY(team_check(border->team, error));
    hypre_MatvecCommPkgCreate(exchange->skeleton);
    TRY(hypre_runtime_check("plan a halo exchange", error));
    const hypre_ParCSRCommPkg *const plan = hypre_ParCSRMatrixCommPkg(exchange->skeleton);
    exchange->sent_count = hypre_ParCSRCommPkgSendMapStart(plan, hypre_ParCSRCommPkgNumSends(plan));
    ALLOCATE(pool, exchange->sent, exchange->sent_count);
    border->exchange = exchange;
    return team_check(border->team, error);
}

static Status copy_foreign(Pool *pool, const Csr *foreign, Border *border, Error *error) {
    TRY(csr_copy(pool, foreign, &border->block.foreign, error));
    ALLOCATE(pool, border->rows, MIN(foreign->rows, csr_entries(foreign)));
    for (Index i = 0; i < foreign->rows; i++) {
        if (foreign->row_start[i + 1] > foreign->row_start[i]) {
            border->rows[border->count++] = i;
        }
    }
    border->places = border->rows;
    return CAIRN_OK;
}

Status border_create(Pool *pool, Team *team, const RowBlock *block, const Border **border,
                     Error *error) {
    Border *made = NULL;
    ALLOCATE(pool, made, 1);
    *made = (Border){.team = team, .block = *block, .fetch = fetch, .send_back = send_back};
    made->block.own = (Csr){0};
    ALLOCATE(pool, made->block.ghosts, block->foreign.columns);
    for (Index ghost = 0; ghost < block->foreign.columns; ghost++) {
        made->block.ghosts[ghost] = block->ghosts[ghost];
    }
    if (block->foreign.row_start != NULL) {
        TRY(copy_foreign(pool, &block->foreign, made, error));
        made->total_entries = csr_entries(&block->own) + csr_entries(&block->foreign);
    }
    TRY(plan_exchange(pool, made, error));
    made->total_entries = (Offset)team_sum(team, (double)made->total_entries);
    *border = made;
    return CAIRN_OK;
}

Status border_create_on_rows(Pool *pool, Team *team, const RowBlock *block, const Index *rows,
                             const Border **border, Error *error) {
    const Border *compact = NULL;
    Border *spread = NULL;
    TRY(border_create(pool, team, block, &compact, error));
    ALLOCATE(pool, spread, 1);
    *spread = *compact;
    ALLOCATE(pool, spread->rows, spread->count);
    for (Index k = 0; k < spread->count; k++) {
        spread->rows[k] = rows != NULL ? rows[spread->places[k]] : spread->places[k];
    }
    *border = spread;
    return CAIRN_OK;
}

Status border_create_for(Pool *pool, Team *team, Share owned, GlobalIndex first, Index count,
                         const Border **border, Error *error) {
    SCRATCH_POOL(scratch);
    RowBlock block = {.columns = owned, .foreign.columns = count};
    ALLOCATE(&scratch, block.ghosts, count);
    for (Index k = 0; k < count; k++) {
        block.ghosts[k] = first + k;
    }
    return border_create(pool, team, &block, border, error);
}

static void destroy_rows(void *rows) {
    hypre_CSRMatrixDestroy(rows);
}

static void write_own_rows(const RowBlock *source, const GlobalRows *rows) {
    const Csr *const own = &source->own;
    const Csr *const foreign = &source->foreign;
    Offset filled = 0;
    for (Index i = 0; i < own->rows; i++) {
        for (Offset k = own->row_start[i]; k < own->row_start[i + 1]; k++, filled++) {
            rows->column[filled] = source->columns.first + own->column[k];
            rows->value[filled] = own->value[k];
        }
        const Offset end = foreign->columns > 0 ? foreign->row_start[i + 1] : 0;
        for (Offset k = end > 0 ? foreign->row_start[i] : 0; k < end; k++, filled++) {
            rows->column[filled] = source->ghosts[foreign->column[k]];
            rows->value[filled] = foreign->value[k];
        }
        rows->row_start[i + 1] = filled;
    }
}

Status border_fetch_rows(Pool *pool, const Border *border, const RowBlock *source, GlobalRows *rows,
                         Error *error) {
    SCRATCH_POOL(scratch);
    const Exchange *const exchange = border->exchange;
    hypre_ParCSRMatrix *matrix = NULL;
    TRY(parcsr_create(&scratch, border->team, source, false, &matrix, error));
    TRY(team_check(border->team, error));
    hypre_CSRMatrix *const fetched = hypre_ParCSRMatrixExtractBExt(matrix, exchange->skeleton, 1);
    TRY(pool_defer(&scratch, destroy_rows, fetched, error));
    TRY(hypre_runtime_check("fetch rows", error));

    const Index own_rows = source->own.rows;
    const Index ghosts = border->block.foreign.columns;
    const Offset own_entries = hypre_CSRMatrixNumNonzeros(hypre_ParCSRMatrixDiag(matrix)) +
                               hypre_CSRMatrixNumNonzeros(hypre_ParCSRMatrixOffd(matrix));
    const HYPRE_Int *const start = hypre_CSRMatrixI(fetched);
    TRY(global_rows_allocate(pool, own_rows + ghosts, own_entries + start[ghosts], rows, error));
    write_own_rows(source, rows);
    for (Index ghost = 0; ghost < ghosts; ghost++) {
        rows->row_start[own_rows + ghost + 1] = own_entries + start[ghost + 1];
    }
    for (Offset k = 0; k < start[ghosts]; k++) {
        rows->column[own_entries + k] = hypre_CSRMatrixBigJ(fetched)[k];
        rows->value[own_entries + k] = hypre_CSRMatrixData(fetched)[k];
    }
    return CAIRN_OK;
}
