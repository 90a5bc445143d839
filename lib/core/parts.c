#include "core/parts.h"

#include "core/threads.h"

typedef struct {
    Pool pool;
    Status status;
    Error error;
} PartOutcome;

Status parts_run(Pool *pool, int parts, PartWork *work, void *context, Error *error) {
    SCRATCH_POOL(scratch);
    PartOutcome *outcomes = NULL;
    ALLOCATE_ZEROED(&scratch, outcomes, parts);
    FOR_EACH_PART (part, parts) {
        PartOutcome *const outcome = &outcomes[part];
        outcome->status = work(&outcome->pool, context, part, &outcome->error);
    }
    Status status = CAIRN_OK;
    for (int part = 0; part < parts; part++) {
        pool_adopt(pool, &outcomes[part].pool);
        if (status == CAIRN_OK && outcomes[part].status != CAIRN_OK) {
            status = outcomes[part].status;
            *error = outcomes[part].error;
        }
    }
    return status;
}
