#include "report/gnuplot.h"

#include "core/nameless_file.h"

#include <errno.h>
#include <spawn.h>
#include <stdio.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum { STREAMS = 3 };

static Status read_stream(FILE *stream, Text *text, Error *error) {
    REQUIRE(fseek(stream, 0, SEEK_END) == 0, CAIRN_ERROR_FAILED, "cannot read gnuplot's output");
    const long size = ftell(stream);
    rewind(stream);
    RESERVE(text->pool, text->chars, text->capacity, size + 1);
    text->length = (Offset)fread(text->chars, 1, (size_t)size, stream);
    text->chars[text->length] = '\0';
    return CAIRN_OK;
}

/* Returns an errno value. */
static int start(FILE *const *streams, pid_t *child) {
    posix_spawn_file_actions_t actions;
    int failure = posix_spawn_file_actions_init(&actions);
    if (failure != 0) {
        return failure;
    }
    for (int i = 0; i < STREAMS && failure == 0; i++) {
        failure = posix_spawn_file_actions_adddup2(&actions, fileno(streams[i]), i);
    }
    char program[] = "gnuplot";
    char option[] = "--default-settings";
    if (failure == 0) {
        failure = posix_spawnp(child, program, &actions, NULL, (char *[]){program, option, NULL},
                               environ);
    }
    posix_spawn_file_actions_destroy(&actions);
    return failure;
}

/* gnuplot echoes the faulty command first, and gives the cause last. */
static const char *last_line(Text *text) {
    while (text->length > 0 && text->chars[text->length - 1] == '\n') {
        text->chars[--text->length] = '\0';
    }
    const char *const newline = strrchr(text->chars, '\n');
    const char *const line = newline != NULL ? newline + 1 : text->chars;
    return *line != '\0' ? line + strspn(line, " \t") : "it gave no reason";
}

Status gnuplot_run(const Text *script, Text *picture, Error *error) {
    SCRATCH_POOL(scratch);
    FILE *streams[STREAMS];
    for (int i = 0; i < STREAMS; i++) {
        TRY(nameless_file_open(&scratch, &streams[i], error));
    }
    REQUIRE(fputs(script->chars, streams[STDIN_FILENO]) >= 0 && fflush(streams[STDIN_FILENO]) == 0,
            CAIRN_ERROR_FAILED, "cannot write a script for gnuplot: %s", strerror(errno));
    rewind(streams[STDIN_FILENO]);
    pid_t child = 0;
    const int failure = start(streams, &child);
    REQUIRE(failure != ENOENT, CAIRN_ERROR_INAPPLICABLE,
            "gnuplot is not on PATH; on Debian or Ubuntu, install the package gnuplot-nox");
    REQUIRE(failure == 0, CAIRN_ERROR_INAPPLICABLE, "gnuplot cannot be started: %s",
            strerror(failure));
    int ending = 0;
    while (waitpid(child, &ending, 0) < 0 && errno == EINTR) {
    }
    Text complaint = {.pool = &scratch};
    TRY(read_stream(streams[STDERR_FILENO], &complaint, error));
    TRY(read_stream(streams[STDOUT_FILENO], picture, error));
    REQUIRE(WIFEXITED(ending) && WEXITSTATUS(ending) == 0 && picture->length > 0,
            CAIRN_ERROR_FAILED, "gnuplot failed: %.300s", last_line(&complaint));
    return CAIRN_OK;
}
