#include "support/command.h"

#include "core/text.h"
#include "parallel/launcher.h"

#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

static const char *read_whole(Pool *pool, const char *path) {
    Error error;
    FILE *const file = fopen(path, "rb");
    assert_non_null(file);
    fseek(file, 0, SEEK_END);
    const long size = ftell(file);
    rewind(file);
    char *const text = pool_allocate(pool, size + 1, 1, true, &error);
    assert_int_equal(fread(text, 1, size, file), size);
    fclose(file);
    return text;
}

static void release_json(void *value) {
    json_decref(value);
}

static json_t *parse_lines(Pool *pool, const char *text, Error *error) {
    json_t *const records = json_array();
    assert_ok(pool_defer(pool, release_json, records, error));
    while (text[0] == '{') {
        const size_t length = strcspn(text, "\n");
        assert_int_equal(text[length], '\n');
        assert_int_equal(json_array_append_new(records, json_loadb(text, length, 0, NULL)), 0);
        text += length + 1;
    }
    if (json_array_size(records) > 0) {
        assert_string_equal(text, "");
    }
    return records;
}

static const char *command_path(void) {
    const char *const path = getenv("CAIRN_TEST_COMMAND");
    return path != NULL ? path : "build/cairn";
}

static CommandResult run_program(Pool *pool, const char *program, const char *arguments,
                                 const char *suffix) {
    Error *const error = &(Error){0};
    const char *const out = temporary_path(pool, "out");
    const char *const err = temporary_path(pool, "err");
    Text line = {.pool = pool};
    assert_ok(text_append(&line, error, "exec '%s' >'%s' 2>'%s' %s%s", program, out, err, arguments,
                          suffix));
    char shell[] = "/bin/sh";
    char option[] = "-c";
    pid_t child = 0;
    int status = 0;
    assert_int_equal(posix_spawn(&child, shell, NULL, NULL,
                                 (char *[]){shell, option, line.chars, NULL}, environ),
                     0);
    assert_int_equal(waitpid(child, &status, 0), child);
    CommandResult result = {
        .exit_status = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status),
        .out = read_whole(pool, out),
        .err = read_whole(pool, err),
        .line = line.chars,
    };
    result.records = parse_lines(pool, result.out, error);
    return result;
}

__attribute__((format(printf, 3, 0))) static CommandResult
run_formatted(Pool *pool, const char *suffix, const char *format, va_list values) {
    char arguments[4096];
    assert_in_range(vsnprintf(arguments, sizeof arguments, format, values), 0, 4095);
    return run_program(pool, command_path(), arguments, suffix);
}

CommandResult run_example(Pool *pool, const char *name) {
    Error *const error = &(Error){0};
    const char *const command = command_path();
    Text path = {.pool = pool};
    assert_ok(text_append(&path, error, "%.*s%s", (int)(strlen(command) - strlen("cairn")), command,
                          name));
    return run_program(pool, path.chars, "", "");
}

CommandResult run_cairn_within(Pool *pool, int megabytes, const char *arguments) {
    Error *const error = &(Error){0};
    Text line = {.pool = pool};
    assert_ok(text_append(&line, error, "-c 'ulimit -v %d && exec \"$0\" \"$@\"' '%s' %s",
                          1024 * megabytes, command_path(), arguments));
    return run_program(pool, "/bin/sh", line.chars, "");
}

CommandResult run_cairn(Pool *pool, const char *format, ...) {
    va_list values;
    va_start(values, format);
    const CommandResult result = run_formatted(pool, "", format, values);
    va_end(values);
    return result;
}

CommandResult run_on_ranks(Pool *pool, int ranks, const char *format, ...) {
    Error *const error = &(Error){0};
    char arguments[4096];
    va_list values;
    va_start(values, format);
    assert_in_range(vsnprintf(arguments, sizeof arguments, format, values), 0, 4095);
    va_end(values);
    if (ranks == 1) {
        return run_program(pool, command_path(), arguments, "");
    }
    Text line = {.pool = pool};
    assert_ok(text_append(&line, error, LAUNCHER "%d '%s' %s", ranks, command_path(), arguments));
    return run_program(pool, "env", line.chars, " </dev/null");
}

static void require(bool condition, const CommandResult *result) {
    if (!condition) {
        fail_msg("%s\nended with %d:\n%s%s", result->line, result->exit_status, result->out,
                 result->err);
    }
}

json_t *cairn_records(Pool *pool, const char *format, ...) {
    va_list values;
    va_start(values, format);
    const CommandResult result = run_formatted(pool, " --format json", format, values);
    va_end(values);
    require(result.exit_status == 0 && json_array_size(result.records) > 0, &result);
    return result.records;
}

void assert_refused(Pool *pool, const char *text, const char *format, ...) {
    va_list values;
    va_start(values, format);
    const CommandResult result = run_formatted(pool, "", format, values);
    va_end(values);
    require(result.exit_status == 2 && result.out[0] == '\0' && strstr(result.err, text) != NULL,
            &result);
}

double number_in(const json_t *records, size_t index, const char *field) {
    const json_t *const value = json_object_get(json_array_get(records, index), field);
    if (!json_is_number(value)) {
        fail_msg("record %zu has no number '%s'", index, field);
    }
    return json_number_value(value);
}

const char *text_in(const json_t *records, size_t index, const char *field) {
    const json_t *const value = json_object_get(json_array_get(records, index), field);
    if (!json_is_string(value)) {
        fail_msg("record %zu has no text '%s'", index, field);
    }
    return json_string_value(value);
}
