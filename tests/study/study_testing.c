#include "study/study_testing.h"

#include "core/text.h"
#include "io/input_file.h"

#include <stdio.h>
#include <string.h>

const char *path_beside(Pool *pool, const char *path, const char *name) {
    Error *const error = &(Error){0};
    Text beside = {.pool = pool};
    assert_ok(text_append(&beside, error, "%.*s%s", (int)(basename(path) - path), path, name));
    return beside.chars;
}

SweepFiles sweep_files(Pool *pool, const char *study_text) {
    const char *const study = temporary_file(pool, "s.ini", study_text, strlen(study_text));
    return (SweepFiles){study, path_beside(pool, study, "r.jsonl")};
}

void write_text(const char *path, const char *text) {
    FILE *const file = fopen(path, "w");
    assert_non_null(file);
    fputs(text, file);
    assert_int_equal(fclose(file), 0);
}

const char *file_contents(Pool *pool, const char *path) {
    Error *const error = &(Error){0};
    InputFile file;
    assert_ok(input_file_load(pool, path, &file, error));
    return file.bytes;
}

int count_lines(const char *path) {
    FILE *const file = fopen(path, "r");
    if (file == NULL) {
        return 0;
    }
    int lines = 0;
    for (int c; (c = getc(file)) != EOF;) {
        lines += c == '\n';
    }
    fclose(file);
    return lines;
}

json_t *sweep(Pool *pool, SweepFiles files, const char *options, int exit_status) {
    const CommandResult result = run_cairn(pool, "sweep '%s' --out '%s' --format json %s",
                                           files.study, files.results, options);
    if (result.exit_status != exit_status) {
        fail_msg("exit status %d of %s\n%s%s", result.exit_status, result.line, result.err,
                 result.out);
    }
    return result.records;
}
