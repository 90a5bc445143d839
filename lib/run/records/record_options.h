/* Options as fields of a record. */
#ifndef CAIRN_RUN_RECORDS_RECORD_OPTIONS_H
#define CAIRN_RUN_RECORDS_RECORD_OPTIONS_H

#include "run/options/option_set.h"
#include "run/records/record_fields.h"

bool is_problem_option(const char *name);

/* An option that repeats gets a list of texts, and any other one text. */
Status record_add_option(json_t *object, const CairnOptionInfo *info, const char *value,
                         Error *error);

/* Sets the object `options`: those that were given for the problem and for the iteration. By them
 * a report tells the records of several commands apart. */
Status record_options(json_t *record, const CairnOptions *options, Error *error);

#endif
