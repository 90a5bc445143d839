#include "tasks/export_levels.h"

#include "core/output_file.h"
#include "core/threads.h"
#include "io/formats/matrix_market.h"
#include "multilevel/level_view.h"
#include "run/options/output_paths.h"
#include "system/bare/plain_form.h"

#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { FILE_MATRIX, FILE_PROLONGATION, FILE_AGGREGATES, FILE_KINDS };

typedef struct {
    char text[PATH_MAX + 32];
} LevelPath;

static LevelPath path_of(const char *folder, int kind, int level) {
    static const char *const stems[FILE_KINDS] = {"A", "P", "aggregates"};
    LevelPath path;
    snprintf(path.text, sizeof path.text, "%.*s/%s%d.mtx", PATH_MAX, folder, stems[kind], level);
    return path;
}

/* Every file of these names is replaced or removed, so no other option may name one. */
static Status check_names(const CairnOptions *options, const char *folder, Error *error) {
    const char *name = NULL;
    const char *value = NULL;
    for (int item = 0; cairn_options_item(options, item, &name, &value); item++) {
        for (int k = 0; k < FILE_KINDS * MAX_LEVELS; k++) {
            REQUIRE(!name_same_file(path_of(folder, k % FILE_KINDS, k / FILE_KINDS).text, value),
                    CAIRN_ERROR_INPUT, "it would overwrite %s, the file of --%s", value, name);
        }
    }
    return CAIRN_OK;
}

static Status check_folder(const CairnOptions *options, const char *folder, Error *error) {
    struct stat found;
    if (stat(folder, &found) != 0) {
        SCRATCH_POOL(scratch);
        char *bare = NULL;
        size_t length = strlen(folder);
        while (length > 1 && folder[length - 1] == '/') {
            length--;
        }
        TRY(text_copy(&scratch, folder, length, &bare, error));
        return output_file_check(bare, error);
    }
    REQUIRE(S_ISDIR(found.st_mode), CAIRN_ERROR_OUTPUT, "%s is not a folder", folder);
    TRY(check_names(options, folder, error));
    return output_file_check(path_of(folder, FILE_MATRIX, 0).text, error);
}

Status export_levels_check(const CairnOptions *options, Error *error) {
    const char *const folder = cairn_options_get(options, "out-levels");
    REQUIRE(folder != NULL || cairn_options_get(options, "pc") == NULL, CAIRN_ERROR_INPUT,
            "--pc has no effect without --out-levels");
    return folder == NULL || check_folder(options, folder, error) == CAIRN_OK
               ? CAIRN_OK
               : error_prefix(error, "--out-levels");
}

static Status write_aggregates(const char *path, const Index *labels, Index count, Error *error) {
    SCRATCH_POOL(scratch);
    OutputFile *file = NULL;
    TRY(output_file_open(&scratch, path, &file, error));
    output_file_print(file, "%%%%MatrixMarket matrix array integer general\n%d 1\n", count);
    for (Index i = 0; i < count; i++) {
        output_file_print(file, "%d\n", labels[i]);
    }
    return output_file_commit(file, error);
}

/* What an earlier export left of this name would pass for part of this one. */
static Status write_or_remove(const char *path, int kind, const LevelView *view, Error *error) {
    const Csr *const matrix = kind == FILE_MATRIX ? &view->system.matrix : &view->prolongation;
    if (kind == FILE_AGGREGATES && view->aggregates != NULL) {
        return write_aggregates(path, view->aggregates, view->system.matrix.rows, error);
    }
    if (kind != FILE_AGGREGATES && matrix->row_start != NULL) {
        return matrix_market_write(path, matrix, error);
    }
    REQUIRE(unlink(path) == 0 || errno == ENOENT, CAIRN_ERROR_OUTPUT, "cannot remove %s: %s", path,
            strerror(errno));
    return CAIRN_OK;
}

static Status record_levels(const Run *run, const LevelView *views, int count, json_t *record,
                            Error *error) {
    json_t *const rows = json_array();
    TRY(RECORD_SET(record, text_field("settings", run->preconditioner.settings),
                   integer_field("levels", count), {"level_table", rows}));
    for (int level = 0; level < count; level++) {
        const LevelView *const view = &views[level];
        json_t *const row = json_object();
        REQUIRE(json_array_append_new(rows, row) == 0, CAIRN_ERROR_MEMORY, "out of memory");
        TRY(RECORD_SET(
            row, integer_field("level", level), integer_field("unknowns", view->size.unknowns),
            integer_field("nonzeros", view->size.nonzeros),
            text_field("coarsening", view->coarsening), text_field("solver", view->solver)));
    }
    return CAIRN_OK;
}

Status export_levels(const CairnProblem *problem, const CairnOptions *options, json_t *record,
                     Error *error) {
    const char *const folder = cairn_options_get(options, "out-levels");
    if (folder == NULL) {
        return CAIRN_OK;
    }
    SCRATCH_POOL(scratch);
    RunOptions wanted;
    TRY(run_options_read(&scratch, options, &wanted, error));
    USE_THREADS(wanted.threads);
    Run run = {.spec = wanted.pc, .own = wanted.own};
    TRY(run_require_setup((Setup){&scratch, &problem->system, .keeps_levels = true}, &run, error));
    LevelView views[MAX_LEVELS] = {0};
    const int count =
        levels_view(system_in_plain_form(&problem->system), &run.preconditioner, views);
    REQUIRE(run.preconditioner.hierarchy != NULL, CAIRN_ERROR_INPUT,
            "--out-levels: %s has no levels that Cairn builds", run.preconditioner.name);
    REQUIRE(mkdir(folder, S_IRWXU | S_IRWXG | S_IRWXO) == 0 || errno == EEXIST, CAIRN_ERROR_OUTPUT,
            "cannot create %s: %s", folder, strerror(errno));
    for (int level = 0; level < MAX_LEVELS; level++) {
        for (int kind = 0; kind < FILE_KINDS; kind++) {
            TRY(write_or_remove(path_of(folder, kind, level).text, kind, &views[level], error));
        }
    }
    TRY(RECORD_SET(record, text_field("out_levels", folder)));
    return record_levels(&run, views, count, record, error);
}
