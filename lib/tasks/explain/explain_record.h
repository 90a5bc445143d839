/* The fields that `explain` adds to the record of a solve. */
#ifndef CAIRN_TASKS_EXPLAIN_EXPLAIN_RECORD_H
#define CAIRN_TASKS_EXPLAIN_EXPLAIN_RECORD_H

#include "tasks/explain/advice.h"

Status explain_record(const Examination *examination, const Causes *causes, const Advice *advice,
                      json_t *record, Error *error);

#endif
