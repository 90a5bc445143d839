/* The outcome of `explain` as one HTML page. */
#ifndef CAIRN_TASKS_EXPLAIN_EXPLAIN_PAGE_H
#define CAIRN_TASKS_EXPLAIN_EXPLAIN_PAGE_H

#include "tasks/explain/error_place.h"

#include <cairn/record.h>

/* `place` is NULL if there is no slowest error. */
Status explain_page_save(const CairnRecord *record, const ErrorPlace *place, const char *path,
                         Error *error);

#endif
