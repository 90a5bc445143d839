#include "report/samples.h"

#include "core/text.h"
#include "io/input_file.h"

#include <cairn/report.h>

#include <jansson.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

const char awkward_name[] = "=\"a'<b>`c`\n@d_%&|\\";

static json_t *sample_record(int level, int k, int method, const char *name) {
    const double contrast = pow(100, k);
    const double seconds = 0.003 * (1 << method) * pow(8, level);
    const int iterations[] = {8 + level, 12 + level + k * k, 30 * level};
    json_t *const record = json_pack(
        "{si ss ss so so s{sf} s{ss so s[s] ss} s{so ss}}", "format_version", 1, "title", "Sample",
        "pc", name, "run", json_sprintf("%d %d %d", level, k, method), "problem_id",
        json_sprintf("%d %d", level, k), "parameters", "contrast", contrast, "written", "problem",
        "cube", "refine", json_sprintf("%d", level), "kappa", "2=$contrast", "pc", name, "options",
        "refine", json_sprintf("%d", level), "pc", name);
    if (method == 2 && level == 2 && k == 2) {
        json_object_update_new(record, json_pack("{ss ss}", "status", "failed", "reason", name));
        return record;
    }
    json_object_update_new(record, json_pack("{ss si si si sf sf sf s[fff]}", "status", "converged",
                                             "refine", level, "unknowns", 100 << 3 * level,
                                             "iterations", iterations[method], "setup_s",
                                             seconds / 4, "solve_s", 3 * seconds / 4, "total_s",
                                             seconds, "history", 1.0, 1e-3, 1e-9));
    return record;
}

const char *sample_study(Pool *pool, int levels, const char *third) {
    const char *const names[] = {"gmg", "amg", third};
    const char *const path = temporary_path(pool, "study.jsonl");
    FILE *const file = fopen(path, "w");
    assert_non_null(file);
    for (int i = 0; i < 9 * levels; i++) {
        json_t *const record = sample_record(levels - i / 9, i / 3 % 3, i % 3, names[i % 3]);
        assert_int_equal(json_dumpf(record, file, JSON_COMPACT), 0);
        fputc('\n', file);
        json_decref(record);
    }
    fclose(file);
    return path;
}

const char *sample_lines(Pool *pool, const char *const *lines) {
    Error failure;
    Error *const error = &failure;
    Text text = {.pool = pool};
    for (; *lines != NULL; lines++) {
        assert_ok(text_append(&text, error, "{'format_version':1,%s}\n", *lines));
    }
    for (char *quote = text.chars; (quote = strchr(quote, '\'')) != NULL;) {
        *quote = '"';
    }
    return temporary_file(pool, "lines.jsonl", text.chars, (size_t)text.length);
}

Status report_on(Pool *pool, const char *path, const char *const *options, const char **text,
                 Error *error) {
    CairnOptions *chosen = NULL;
    CairnRecords *records = NULL;
    assert_ok(cairn_report_options(&chosen, error));
    assert_ok(cairn_records_create(&records, error));
    for (; *options != NULL; options += 2) {
        assert_ok(cairn_options_set(chosen, options[0], options[1], error));
    }
    const Status status = cairn_report(&path, 1, chosen, records, error);
    Text copy = {.pool = pool};
    if (status == CAIRN_OK && cairn_options_get(chosen, "out") == NULL) {
        assert_ok(text_append(&copy, error, "%s",
                              cairn_record_text(cairn_records_at(records, 0), "text")));
    }
    *text = copy.chars;
    cairn_records_destroy(&records);
    cairn_options_destroy(&chosen);
    return status;
}

const char *report_text(Pool *pool, const char *path, const char *const *options) {
    Error failure;
    Error *const error = &failure;
    const char *text = NULL;
    assert_ok(report_on(pool, path, options, &text, error));
    return text;
}

const char *read_text(Pool *pool, const char *folder, const char *name) {
    Error failure;
    Error *const error = &failure;
    Text path = {.pool = pool};
    InputFile file;
    assert_ok(text_append(&path, error, "%s%s%s", folder, *name != '\0' ? "/" : "", name));
    assert_ok(input_file_load(pool, path.chars, &file, error));
    return file.bytes;
}

int occurrences(const char *text, const char *part) {
    int count = 0;
    for (; (text = strstr(text, part)) != NULL; text++) {
        count++;
    }
    return count;
}

void skip_without(const char *program) {
    for (const char *folder = getenv("PATH"); folder != NULL && *folder != '\0';) {
        const int length = (int)strcspn(folder, ":");
        char path[4096];
        snprintf(path, sizeof path, "%.*s/%s", length, folder, program);
        if (access(path, X_OK) == 0) {
            return;
        }
        folder += length + (folder[length] == ':');
    }
    skip();
}

void check_contains(const char *text, const char *part, const char *file, int line) {
    if (strstr(text, part) == NULL) {
        print_error("'%s' is not in:\n%.900s\n", part, text);
        _fail(file, line);
    }
}
