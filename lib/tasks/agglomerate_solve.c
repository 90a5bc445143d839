#include "tasks/agglomerate_result.h"

#include "agglom/partition/labels.h"
#include "run/race.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static void remove_file(void *path) {
    unlink(path);
}

/* A new file, which lasts as long as the pool. */
static Status create_temporary(Pool *pool, const char **path, Error *error) {
    const char *const given = getenv("TMPDIR");
    const char *const folder = given != NULL && given[0] != '\0' ? given : "/tmp";
    Text name = {.pool = pool};
    TRY(text_append(&name, error, "%s/cairn-labels-XXXXXX", folder));
    const int descriptor = mkstemp(name.chars);
    REQUIRE(descriptor >= 0, CAIRN_ERROR_OUTPUT,
            "no temporary file for the solver's labels in %s: %s", folder, strerror(errno));
    close(descriptor);
    *path = name.chars;
    return pool_defer(pool, remove_file, name.chars, error);
}

/* The labels go through a file, so that the figures are those of `solve` with that file. */
Status agglomerate_solve(const AgglomerateResult *result, const CairnProblem *problem,
                         json_t *record, Error *error) {
    static const char *const fields[] = {"status", "iterations", "operator_complexity", "setup_s",
                                         "solve_s"};
    SCRATCH_POOL(scratch);
    const char *path = NULL;
    Text spec = {.pool = &scratch};
    double *x = NULL;
    TRY(create_temporary(&scratch, &path, error));
    TRY(labels_write(path, result->cells->mesh, &result->agglomeration, error));
    TRY(agglomerate_solver_spec(result->values->pc, path, &spec, error));
    ALLOCATE(&scratch, x, problem->system.matrix.rows);
    Contestant contestant = {.spec = spec.chars};
    TRY(race(&scratch, problem, result->options, &contestant, 1, x, error));

    TRY(RECORD_SET(record, text_field("pc", result->values->pc)));
    for (int i = 0; i < COUNT_OF(fields); i++) {
        json_t *const value = json_object_get(contestant.record, fields[i]);
        TRY(RECORD_SET(record, value != NULL ? (Field){fields[i], json_incref(value)}
                                             : null_field(fields[i])));
    }
    const CairnRecord *const run = record_from_json(contestant.record);
    if (!cairn_record_solved(run)) {
        const char *const reason = cairn_record_text(run, "reason");
        options_notify(result->options, CAIRN_EVENT_NOTE, "%s did not solve with %s: %s",
                       result->values->pc, result->candidate->name, reason != NULL ? reason : "");
    }
    return CAIRN_OK;
}
