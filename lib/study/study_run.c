/* From a point of the grid to a run and its options. */
#include "run/run.h"
#include "study/checked_study.h"

#include "study/file/values.h"

#include <cairn/tasks.h>

#include <string.h>

static Status (*const create_options[])(CairnOptions **options, Error *error) = {
    [COMMAND_SOLVE] = cairn_solve_options,
    [COMMAND_SPECTRUM] = cairn_spectrum_options,
    [COMMAND_CONVERGE] = cairn_converge_options};

/* Under a shorter time limit, repeating a run might be what makes it exceed that. */
static const double seconds_for_repeats = 5;

/* The keys of a run that are not options of its command. */
static const Setting run_keys[] = {
    {"command", SETTING_CHOICE, offsetof(CairnRun, command), NULL, "", "solve|spectrum|converge", 0,
     0},
    {"bare", SETTING_FLAG, offsetof(CairnRun, is_bare), NULL, "", NULL, 0, 0},
    {"ranks", SETTING_INTEGER, offsetof(CairnRun, ranks), NULL, "", "N", 1, 1 << 24},
    {"launcher", SETTING_TEXT, offsetof(CairnRun, launcher), NULL, "", "COMMAND", 0, 0},
};

Status run_locate_error(const CairnRun *run, Error *error) {
    const StudySection *const section = &run->study->file.sections[run->section];
    return error_prefix(error, "%s: [%s]%s%s", section->origin, section->name,
                        run->label[0] != '\0' ? " " : "", run->label);
}

/* The line's value, with paths that lead from the working folder. */
static Status write_with_paths(const Study *study, const StudyLine *line, Text *value,
                               Error *error) {
    SCRATCH_POOL(scratch);
    TextList paths;
    TRY(study_resolve(&scratch, study, line, &paths, error));
    const char *const in_spec = method_input(line);
    TRY(text_append(value, error, "%.*s", in_spec != NULL ? (int)(in_spec - line->value) : 0,
                    line->value));
    for (int i = 0; i < paths.count; i++) {
        TRY(text_append(value, error, "%s%s", i > 0 ? "," : "", paths.items[i]));
    }
    return text_append(value, error, "%s", in_spec != NULL ? strchrnul(in_spec, ',') : "");
}

/* For a line that was refused, what its author may have meant. */
static const char *syntax_hint(const CairnRun *run, const StudyLine *line) {
    const size_t length = strlen(line->key);
    for (int i = 0; i < run->point.count; i++) {
        const char *const use = strstr(run->point.choices[i].line.value, line->key);
        if (use != NULL && parameter_name_length(use) == length) {
            return "; a parameter starts with $, where it is set and where it is used";
        }
    }
    if (strstr(line->value, "..") != NULL) {
        return "; a range inside a value needs a parameter: $n = 1..4, and then $n";
    }
    const char *const value = line->value + (line->value[0] == '[');
    const size_t word = parameter_name_length(value);
    const bool is_list = value[strcspn(value, ",:[(")] == ',' ||
                         (value[word] == ' ' && parameter_name_length(value + word + 1) > 0);
    return is_list ? "; a list is written with bars: a | b" : "";
}

static Status set_option(const CairnRun *run, const StudyLine *line, bool resolve_paths,
                         CairnOptions *options, Error *error) {
    SCRATCH_POOL(scratch);
    Text value = {.pool = &scratch};
    if (resolve_paths && (key_names_inputs(line->key) || method_input(line) != NULL ||
                          strcmp(line->key, "out") == 0)) {
        TRY(write_with_paths(run->study, line, &value, error));
    } else if (run->command == COMMAND_CONVERGE && strcmp(line->key, "refine") == 0) {
        int64_t level = 0;
        REQUIRE(text_to_integer(line->value, &level) && level >= 0, CAIRN_ERROR_INPUT,
                "refine: '%s' is not a level", line->value);
        TRY(text_append(&value, error, "%lld..%s", (long long)MAX(level - 1, 0), line->value));
    }
    const char *const name = option_of_key(line->key);
    if (cairn_options_set(options, name, value.chars ? value.chars : line->value, error)) {
        const Error cause = *error;
        return FAIL(cause.status, "%s%s", cause.message, syntax_hint(run, line));
    }
    return CAIRN_OK;
}

static void release_options(void *handle) {
    CairnOptions *options = handle;
    cairn_options_destroy(&options);
}

Status run_build_options(Pool *pool, const CairnRun *run, bool resolve_paths,
                         CairnOptions **options, Error *error) {
    TRY(create_options[run->command](options, error));
    TRY(pool_defer(pool, release_options, *options, error));
    for (int i = 0; i < run->point.count; i++) {
        const StudyLine *const line = &run->point.choices[i].line;
        if (key_is_option(line->key)) {
            TRY_AT(line->origin, set_option(run, line, resolve_paths, *options, error));
        }
    }
    if (run->command == COMMAND_CONVERGE && cairn_options_get(*options, "rtol") == NULL) {
        TRY(cairn_options_set(*options, "rtol", CONVERGE_RTOL, error));
    }
    if (run_is_timed(run) && run->study->repeats_runs &&
        (run->time_limit == 0 || run->time_limit >= seconds_for_repeats)) {
        options_enter_race(*options);
    }
    /* hypre has no threads, so one is the fair default. */
    return cairn_options_get(*options, "threads") != NULL
               ? CAIRN_OK
               : cairn_options_set(*options, "threads", "1", error);
}

static Status read_own_key(Pool *pool, const StudyLine *line, CairnRun *run, Error *error) {
    REQUIRE(strcmp(line->key, "command") != 0 || strcmp(line->value, "compare") != 0,
            CAIRN_ERROR_INPUT, "a study compares by listing its methods: pc = gmg | amg");
    for (int i = 0; i < COUNT_OF(run_keys); i++) {
        if (strcmp(line->key, run_keys[i].name) == 0) {
            return setting_parse(pool, &run_keys[i], line->value, (char *)run + run_keys[i].offset,
                                 error);
        }
    }
    run->is_baseline |= strcmp(line->key, "baseline") == 0;
    if (strcmp(line->key, "time-limit") == 0) {
        return value_to_seconds(line->value, &run->time_limit, error);
    }
    return strcmp(line->key, "memory-limit") == 0
               ? value_to_bytes(line->value, &run->memory_limit, error)
               : CAIRN_OK;
}

static bool option_repeats(const CairnOptions *options, const char *name) {
    CairnOptionInfo info;
    for (int i = 0; cairn_options_describe(options, i, &info); i++) {
        if (strcmp(info.name, name) == 0) {
            return info.repeats;
        }
    }
    return false;
}

static Status check_options(const CairnRun *run, Error *error) {
    SCRATCH_POOL(scratch);
    CairnOptions *options = NULL;
    TRY(run_build_options(&scratch, run, true, &options, error));
    for (const Choice *choice = run->point.choices; choice < run->point.choices + run->point.count;
         choice++) {
        const Choice *const last = point_find(&run->point, choice->line.key);
        REQUIRE(last == choice || option_repeats(options, choice->line.key), CAIRN_ERROR_INPUT,
                "%s: '%s' is set at %s already; a list is written with bars: a | b",
                last->line.origin, choice->line.key, choice->line.origin);
    }
    Status status = cairn_options_check(options, error);
    if (status == CAIRN_OK && run->is_bare && run->command == COMMAND_CONVERGE) {
        status = FAIL(CAIRN_ERROR_INPUT, "'bare' leaves converge without a mesh");
    }
    if (status == CAIRN_OK && run->ranks > 1 &&
        (run->is_bare || run->command == COMMAND_CONVERGE)) {
        status = FAIL(CAIRN_ERROR_INPUT, "'bare' and converge need ranks = 1");
    }
    if (status == CAIRN_OK && cairn_options_get(options, "problem") == NULL &&
        cairn_options_get(options, "mesh") == NULL && cairn_options_get(options, "box") == NULL &&
        cairn_options_get(options, "matrix") == NULL &&
        cairn_options_get(options, "kappa-file") == NULL) {
        status = FAIL(CAIRN_ERROR_INPUT, "it needs one of problem, mesh, box and matrix");
    }
    return status == CAIRN_OK ? status : run_locate_error(run, error);
}

static Status write_label(Pool *pool, CairnRun *run, Error *error) {
    Text label = {.pool = pool};
    TRY(text_append(&label, error, "%s",
                    run->row >= 0 ? run->study->figures[run->section].rows[run->row].name : ""));
    for (int i = 0; i < run->point.count; i++) {
        const StudyLine *const line = &run->point.choices[i].line;
        if (run->point.choices[i].varies) {
            TRY(text_append(&label, error, "%s%s=%s", label.length > 0 ? " " : "",
                            line->key + (line->key[0] == '$'), line->value));
        }
    }
    run->label = label.chars;
    return CAIRN_OK;
}

Status run_prepare(Pool *pool, CairnRun *run, Error *error) {
    for (int i = 0; i < run->point.count; i++) {
        const StudyLine *const line = &run->point.choices[i].line;
        TRY_AT(line->origin, read_own_key(pool, line, run, error));
    }
    TRY(write_label(pool, run, error));
    TRY(check_options(run, error));
    return run_identify(pool, run, error);
}
