/* A run on several ranks: the study's launcher starts the command, whose record is read back. */
#include "study/checked_study.h"

#include "core/nameless_file.h"
#include "run/records/results.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

enum { NOT_STARTED = 127 };

Status run_launcher_words(Pool *pool, const CairnRun *run, TextList *words, Error *error) {
    TextList pieces;
    Text count = {.pool = pool};
    *words = (TextList){0};
    TRY(text_split(pool, run->launcher != NULL ? run->launcher : "mpirun -n", ' ', &pieces, error));
    for (int i = 0; i < pieces.count; i++) {
        if (pieces.items[i][0] != '\0') {
            TRY(text_list_add(pool, words, pieces.items[i], error));
        }
    }
    TRY(text_append(&count, error, "%d", run->ranks));
    return text_list_add(pool, words, count.chars, error);
}

/* The command itself if that is what runs, and otherwise the one on PATH. */
static Status add_program(Pool *pool, TextList *words, Error *error) {
    char *path = NULL;
    ALLOCATE_ZEROED(pool, path, PATH_MAX + 1);
    const bool is_ours =
        readlink("/proc/self/exe", path, PATH_MAX) > 0 && strcmp(basename(path), "cairn") == 0;
    return text_list_add(pool, words, is_ours ? path : "cairn", error);
}

static Status list_words(Pool *pool, const CairnRun *run, const CairnOptions *options,
                         TextList *words, Error *error) {
    /* Unlike solve, compare gives a record for a method that does not apply. */
    const bool compares =
        run->command == COMMAND_SOLVE && cairn_options_get(options, "out") == NULL;
    TRY(run_launcher_words(pool, run, words, error));
    TRY(add_program(pool, words, error));
    TRY(text_list_add(pool, words, compares ? "compare" : run_command_name(run), error));
    TRY(text_list_add(pool, words, "--format=json", error));
    if (cairn_options_get(options, "pc") == NULL) {
        TRY(text_list_add(pool, words, "--pc=auto", error));
    }
    if (compares && !options_are_in_race(options) && cairn_options_get(options, "repeat") == NULL) {
        TRY(text_list_add(pool, words, "--repeat=1", error));
    }
    const char *name = NULL;
    const char *value = NULL;
    for (int i = 0; cairn_options_item(options, i, &name, &value); i++) {
        Text option = {.pool = pool};
        TRY(text_append(&option, error, "--%s=%s", name, value));
        TRY(text_list_add(pool, words, option.chars, error));
    }
    return CAIRN_OK;
}

/* The launcher ends, and with it the ranks, when a time limit ends its parent. */
static _Noreturn void become_launcher(char **arguments, FILE *const streams[2]) {
    signal(SIGTERM, SIG_DFL);
    signal(SIGINT, SIG_DFL);
    prctl(PR_SET_PDEATHSIG, SIGTERM);
    dup2(open("/dev/null", O_RDONLY | O_CLOEXEC), STDIN_FILENO);
    dup2(fileno(streams[0]), STDOUT_FILENO);
    dup2(fileno(streams[1]), STDERR_FILENO);
    execvp(arguments[0], arguments);
    _exit(NOT_STARTED);
}

/* Our own message if there is one, and otherwise the launcher's first line of words. */
static Status fail_with_output(const char *launcher, int ending, FILE *complaints, Error *error) {
    static const char ours[] = "cairn: ";
    char line[CAIRN_MESSAGE_SIZE];
    const int status = WIFEXITED(ending) ? WEXITSTATUS(ending) : 128 + WTERMSIG(ending);
    bool has_words = false;
    error_set(error, CAIRN_ERROR_FAILED,
              status == NOT_STARTED ? "the launcher %s could not be started (exit status %d)"
                                    : "the launcher %s gave no record, and exit status %d",
              launcher, status);
    rewind(complaints);
    while (fgets(line, sizeof line, complaints) != NULL) {
        line[strcspn(line, "\n")] = '\0';
        if (strncmp(line, ours, strlen(ours)) == 0 &&
            strncmp(line + strlen(ours), "note:", 5) != 0) {
            return FAIL(CAIRN_ERROR_FAILED, "%s", line + strlen(ours));
        }
        if (!has_words && line[strspn(line, "- ")] != '\0') {
            error_set(error, CAIRN_ERROR_FAILED, "%s ended with exit status %d: %s", launcher,
                      status, line);
            has_words = true;
        }
    }
    return CAIRN_ERROR_FAILED;
}

/* A launcher may print lines of its own round the record. */
static json_t *read_record(FILE *output) {
    rewind(output);
    for (int first = '\n'; first != EOF;) {
        first = fgetc(output);
        if (first == '{') {
            ungetc(first, output);
            return json_loadf(output, JSON_DISABLE_EOF_CHECK, NULL);
        }
        while (first != '\n' && first != EOF) {
            first = fgetc(output);
        }
    }
    return NULL;
}

Status run_launch(const CairnRun *run, const CairnOptions *options, CairnRecords *records,
                  Error *error) {
    SCRATCH_POOL(scratch);
    TextList words;
    char **arguments = NULL;
    FILE *streams[2];
    TRY(list_words(&scratch, run, options, &words, error));
    ALLOCATE_ZEROED(&scratch, arguments, words.count + 1);
    memcpy(arguments, words.items, (size_t)words.count * sizeof *arguments);
    for (int i = 0; i < COUNT_OF(streams); i++) {
        TRY(nameless_file_open(&scratch, &streams[i], error));
    }
    const pid_t child = fork();
    REQUIRE(child >= 0, CAIRN_ERROR_FAILED, "cannot start the launcher: %s", strerror(errno));
    if (child == 0) {
        become_launcher(arguments, streams);
    }
    int ending = 0;
    while (waitpid(child, &ending, 0) < 0 && errno == EINTR) {
    }
    json_t *const record = read_record(streams[0]);
    if (record == NULL) {
        return fail_with_output(arguments[0], ending, streams[1], error);
    }
    TRY(json_keep(&scratch, record, error));
    const json_int_t ranks = json_integer_value(json_object_get(record, "ranks"));
    REQUIRE(ranks == run->ranks, CAIRN_ERROR_FAILED, "the launcher %s started %d ranks, not %d",
            arguments[0], (int)ranks, run->ranks);
    return records_append(records, record, error);
}
