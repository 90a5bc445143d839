/* The fields that a study adds to the record of a run. */
#include "study/checked_study.h"

#include "run/records/results.h"
#include "study/checksum.h"
#include "study/file/values.h"

#include <HYPRE_config.h>
#include <cblas.h>
#include <cholmod.h>
#include <metis.h>

#include <math.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

/* Adds an empty object or list to a record, which then owns it. */
static Status add_container(json_t *record, const char *name, json_t *container, Error *error) {
    return RECORD_SET(record, (Field){name, container});
}

static Status describe_parameters(const GridPoint *point, json_t *record, Error *error) {
    json_t *const parameters = json_object();
    TRY(add_container(record, "parameters", parameters, error));
    for (int i = 0; i < point->count; i++) {
        const StudyLine *const line = &point->choices[i].line;
        const char *const name = line->key + 1;
        int64_t integer = 0;
        double real = 0;
        if (line->key[0] == '$') {
            TRY(RECORD_SET(parameters,
                           text_to_integer(line->value, &integer) ? integer_field(name, integer)
                           : text_to_real(line->value, &real)     ? real_field(name, real)
                                                                  : text_field(name, line->value)));
        }
    }
    return CAIRN_OK;
}

static Status append_word(Text *line, const char *before, const char *word, Error *error) {
    const char *safe = word;
    while (*(safe += parameter_name_length(safe)) != '\0' && strchr("+-=.,:/", *safe) != NULL) {
        safe++;
    }
    if (*safe == '\0') {
        return text_append(line, error, "%s%s", before, word);
    }
    TRY(text_append(line, error, "%s'", before));
    for (const char *quote; (quote = strchr(word, '\'')) != NULL; word = quote + 1) {
        TRY(text_append(line, error, "%.*s'\\''", (int)(quote - word), word));
    }
    return text_append(line, error, "%s'", word);
}

static Status describe_option(const CairnOptions *options, const CairnOptionInfo *info,
                              json_t *described, Text *line, Error *error) {
    const char *name = NULL;
    const char *value = NULL;
    for (int i = 0; cairn_options_item(options, i, &name, &value); i++) {
        if (strcmp(name, info->name) == 0) {
            TRY(text_append(line, error, " --%s", name));
            TRY(append_word(line, info->is_flag ? "=" : " ", value, error));
            TRY(record_add_option(described, info, value, error));
        }
    }
    /* The defaults of a problem depend on its preset and its mesh, so they are left out. */
    const bool has_default = info->fallback != NULL && !is_problem_option(info->name);
    return has_default && cairn_options_get(options, info->name) == NULL
               ? record_add_option(described, info, info->fallback, error)
               : CAIRN_OK;
}

static Status describe_written(const GridPoint *point, const CairnOptionInfo *info, json_t *written,
                               Error *error) {
    for (int i = 0; i < point->count; i++) {
        if (strcmp(option_of_key(point->choices[i].line.key), info->name) == 0) {
            TRY(record_add_option(written, info, point->choices[i].written, error));
        }
    }
    return CAIRN_OK;
}

static Status describe_options(const CairnRun *run, json_t *record, Error *error) {
    SCRATCH_POOL(scratch);
    CairnOptions *options = NULL;
    TRY(run_build_options(&scratch, run, false, &options, error));
    json_t *const described = json_object();
    TRY(add_container(record, "options", described, error));
    json_t *const written = json_object();
    TRY(add_container(record, "written", written, error));
    Text line = {.pool = &scratch};
    TextList launcher = {0};
    if (run->ranks > 1) {
        TRY(run_launcher_words(&scratch, run, &launcher, error));
    }
    for (int i = 0; i < launcher.count; i++) {
        TRY(append_word(&line, i > 0 ? " " : "", launcher.items[i], error));
    }
    TRY(text_append(&line, error, "%scairn %s", launcher.count > 0 ? " " : "",
                    run_command_name(run)));
    CairnOptionInfo info;
    for (int i = 0; cairn_options_describe(options, i, &info); i++) {
        TRY(describe_option(options, &info, described, &line, error));
        TRY(describe_written(&run->point, &info, written, error));
    }
    return RECORD_SET(record, text_field("command_line", run->is_bare ? NULL : line.chars));
}

Status run_describe(const CairnRun *run, json_t *record, Error *error) {
    SCRATCH_POOL(scratch);
    const StudyFile *const file = &run->study->file;
    const StudySection *const section = &file->sections[run->section];
    const char *title = NULL;
    TRY(section_text(&scratch, section, "title", &title, error));
    TRY(RECORD_SET(record, text_field("study", basename(file->path)), text_field("title", title),
                   text_field("section", section->name),
                   text_field("command", run_command_name(run)), text_field("label", run->label)));
    TRY(describe_parameters(&run->point, record, error));
    TRY(describe_options(run, record, error));
    const ChecksumText inputs = checksum_format(run->input_checksum);
    return RECORD_SET(record, text_field("run", checksum_format(run->id).digits),
                      text_field("problem_id", checksum_format(run->problem_id).digits),
                      text_field("input_checksum", run->has_inputs ? inputs.digits : NULL),
                      flag_field("bare", run->is_bare), flag_field("baseline", run->is_baseline));
}

static Field processor_field(void) {
    FILE *const file = fopen("/proc/cpuinfo", "re");
    char line[256];
    const char *model = NULL;
    while (file != NULL && model == NULL && fgets(line, sizeof line, file) != NULL) {
        line[strcspn(line, "\n")] = '\0';
        const char *const colon = strstr(line, ": ");
        const bool names_model =
            strncmp(line, "model name", 10) == 0 || strncmp(line, "CPU part", 8) == 0;
        model = names_model && colon != NULL ? colon + 2 : NULL;
    }
    if (file != NULL) {
        fclose(file);
    }
    return text_field("cpu", model);
}

static Field version_field(const char *name, int major, int minor, int patch) {
    char text[48];
    snprintf(text, sizeof text, "%d.%d.%d", major, minor, patch);
    return text_field(name, text);
}

static Status describe_machine(json_t *record, Error *error) {
    json_t *const versions = json_object();
    TRY(add_container(record, "versions", versions, error));
    TRY(RECORD_SET(
        versions, text_field("cairn", CAIRN_VERSION), text_field("hypre", HYPRE_RELEASE_VERSION),
        version_field("cholmod", CHOLMOD_MAIN_VERSION, CHOLMOD_SUB_VERSION, CHOLMOD_SUBSUB_VERSION),
        version_field("metis", METIS_VER_MAJOR, METIS_VER_MINOR, METIS_VER_SUBMINOR),
        text_field("blas", openblas_get_config()), text_field("compiler", __VERSION__)));
    char date[32];
    strftime(date, sizeof date, "%Y-%m-%dT%H:%M:%SZ",
             gmtime_r(&(time_t){time(NULL)}, &(struct tm){0}));
    return RECORD_SET(record, processor_field(), text_field("date", date));
}

static const char *value_in(const CairnRun *run, const char *key, const char *fallback) {
    const Choice *const choice = point_find(&run->point, key);
    return choice != NULL ? choice->line.value : fallback;
}

/* A bare matrix does not know where it came from, and a failed run cannot say. */
static Field problem_field(const CairnRun *run) {
    const char *const file = value_in(run, "matrix", value_in(run, "mesh", NULL));
    return text_field("problem", file != NULL ? basename(file) : value_in(run, "problem", "box"));
}

static Status failure_record(Pool *pool, const CairnRun *run, const CairnJobResult *result,
                             json_t **record, Error *error) {
    SCRATCH_POOL(scratch);
    const char *const spec = value_in(run, "pc", value_in(run, "baseline", "auto"));
    const char *method = NULL;
    TRY(copy_trimmed(&scratch, spec, strchrnul(spec, ':'), &method, error));
    TRY(record_create(pool, record, error));
    return RECORD_SET(*record, problem_field(run),
                      text_field("space", value_in(run, "space", NULL)), text_field("pc", method),
                      text_field("settings", spec), text_field("requested", spec),
                      integer_field("ranks", MAX(1, run->ranks)), text_field("status", "failed"),
                      text_field("reason", result->text));
}

CairnJob run_job(const CairnRun *run) {
    return (CairnJob){.run = run,
                      .problem_key = run->problem_key,
                      .assembly_seconds = run->time_limit,
                      .run_seconds = run->time_limit,
                      .memory_bytes = run->memory_limit,
                      .is_timed = run_is_timed(run)};
}

Status job_record(Pool *pool, const CairnJob *job, const CairnJobResult *result, json_t **record,
                  Error *error) {
    static const char *const failures[] = {[CAIRN_JOB_ERROR] = "error",
                                           [CAIRN_JOB_CRASH] = "crash",
                                           [CAIRN_JOB_TIME_LIMIT] = "time_limit",
                                           [CAIRN_JOB_MEMORY_LIMIT] = "memory_limit"};
    const CairnRun *const run = job->run;
    if (result->end == CAIRN_JOB_RECORDED) {
        json_error_t fault;
        TRY(json_parse(pool, result->text, strlen(result->text), record, &fault, error));
        REQUIRE(*record != NULL, CAIRN_ERROR_FAILED, "the record of a run is not JSON: %s",
                fault.text);
    } else {
        TRY(failure_record(pool, run, result, record, error));
    }
    if (run->is_bare) {
        TRY(RECORD_SET(*record, problem_field(run)));
    }
    TRY(run_describe(run, *record, error));
    /* The mesh of a bare matrix is gone before the run, and is no part of its cost. */
    const int64_t peak =
        MAX(result->run_peak_bytes, run->is_bare ? 0 : result->assembly_peak_bytes);
    TRY(RECORD_SET(
        *record, text_field("failure", failures[result->end]),
        real_field("time_limit_s", job->run_seconds > 0 ? job->run_seconds : NAN),
        count_field("memory_limit_bytes", job->memory_bytes > 0, (int64_t)job->memory_bytes),
        count_field("peak_memory_bytes", peak > 0 && run->ranks <= 1, peak)));
    return describe_machine(*record, error);
}
