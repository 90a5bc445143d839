/* The agglomerates of one candidate, and what becomes of them: records, files and a solve. */
#ifndef CAIRN_TASKS_AGGLOMERATE_RESULT_H
#define CAIRN_TASKS_AGGLOMERATE_RESULT_H

#include "run/problem/problem_setup.h"
#include "run/records/record_fields.h"
#include "tasks/agglomerate_options.h"

typedef struct {
    const CairnOptions *options;
    const AgglomerateOptions *values;
    const CellGraph *cells;
    const Candidate *candidate;
    AgglomerationPlan plan;
    Agglomeration agglomeration;
} AgglomerateResult;

/* Validates and measures one level. The pool owns the record. */
Status agglomerate_record(Pool *pool, const AgglomerateResult *result, int level, json_t **record,
                          Error *error);

/* Refuses outputs that would overwrite an input. */
Status agglomerate_spare_inputs(const AgglomerateOptions *values, Error *error);

/* Of several candidates, each has its name put before the ending of every file. */
Status agglomerate_write(const AgglomerateResult *result, Error *error);

/* Solves the problem on these agglomerates, and adds to the record how that went. */
Status agglomerate_solve(const AgglomerateResult *result, const CairnProblem *problem,
                         json_t *record, Error *error);

#endif
