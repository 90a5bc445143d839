/* Finds out what each run was made with, and which of that differs between the runs. */
#ifndef CAIRN_REPORT_TRAITS_H
#define CAIRN_REPORT_TRAITS_H

#include "report/entry.h"

/* The entries must have their `record` and `method`. */
Status traits_find(Pool *pool, Entries entries, Error *error);

/* Whether the value holds $parameter or ${parameter}. */
bool mentions_parameter(const char *value, const char *parameter);

#endif
