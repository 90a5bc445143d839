#include <cairn/study.h>

#include "run/records/record_fields.h"
#include "run/records/results.h"

Status cairn_results_read(const char *path, CairnRecords *records, Error *error) {
    SCRATCH_POOL(scratch);
    Results results;
    TRY(results_read(&scratch, path, RECORD_FORMAT_VERSION, &results, error));
    for (void *at = json_object_iter(results.latest); at != NULL;
         at = json_object_iter_next(results.latest, at)) {
        TRY(records_append(records, json_object_iter_value(at), error));
    }
    return CAIRN_OK;
}
