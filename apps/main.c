#include "commands/subcommand.h"
#include "launch.h"
#include "print/help.h"
#include "print/print.h"
#include "print/progress.h"

#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>

static const Command *find_command(const char *name) {
    const Command *const *command = command_table;
    while (*command != NULL && strcmp((*command)->name, name) != 0) {
        command++;
    }
    return *command;
}

static CairnStatus invoke(const Command *command, char **arguments, Invocation *invocation,
                          CairnError *error) {
    TRY(command->create_options(&invocation->options, error));
    TRY(read_arguments(command, arguments, invocation, error));
    if (invocation->wants_help) {
        help_command(command, invocation->options);
        return CAIRN_OK;
    }
    if (launch_ranks() > 1 && !command->runs_on_ranks) {
        return refuse(error,
                      "%s runs on one rank; only solve, compare and spectrum run under mpirun, "
                      "and a study starts its own launcher",
                      command->name);
    }
    cairn_options_listen(invocation->options, progress_show, NULL);
    TRY(cairn_records_create(&invocation->records, error));
    const CairnStatus status = command->run(invocation, error);
    progress_clear();
    if (status != CAIRN_OK || cairn_records_count(invocation->records) == 0) {
        return status;
    }
    return print_records(invocation->records, invocation->format, command->print_table, error);
}

static ExitStatus run_command(const Command *command, char **arguments) {
    Invocation invocation = {0};
    CairnError error;
    const CairnStatus status = invoke(command, arguments, &invocation, &error);
    cairn_records_destroy(&invocation.records);
    cairn_options_destroy(&invocation.options);
    free(invocation.stand_ins);
    if (status == CAIRN_OK) {
        return invocation.exit_status;
    }
    fprintf(stderr, "cairn: %s\n", error.message);
    return status == CAIRN_ERROR_NOT_SPD || status == CAIRN_ERROR_FAILED ? EXIT_UNSOLVED
                                                                         : EXIT_BAD_INPUT;
}

static ExitStatus run_help(const char *topic) {
    if (topic == NULL) {
        help_overview(stdout);
    } else if (find_command(topic) != NULL) {
        char option[] = "--help";
        return run_command(find_command(topic), (char *[]){option, NULL});
    } else if (!help_methods(strcmp(topic, "methods") == 0 ? NULL : topic)) {
        fprintf(stderr, "cairn: '%s' is neither a command nor a method; see 'cairn help'\n", topic);
        return EXIT_BAD_INPUT;
    }
    return EXIT_SOLVED;
}

static ExitStatus dispatch(char **arguments) {
    const char *const name = arguments[0];
    if (strcmp(name, "help") == 0 || strcmp(name, "--help") == 0 || strcmp(name, "-h") == 0) {
        return run_help(arguments[1]);
    }
    if (strcmp(name, "--version") == 0) {
        printf("cairn %s\n", cairn_version());
        return EXIT_SOLVED;
    }
    if (find_command(name) != NULL) {
        return run_command(find_command(name), arguments + 1);
    }
    fprintf(stderr, "cairn: unknown command '%s'; the commands are", name);
    for (const Command *const *command = command_table; *command != NULL; command++) {
        fprintf(stderr, " %s%s", (*command)->name, command[1] != NULL ? "," : "\n");
    }
    return EXIT_BAD_INPUT;
}

int main(int argc, char **argv) {
    if (argc < 2) {
        help_overview(stderr);
        return EXIT_BAD_INPUT;
    }
    /* A closed pipe or a file size limit then makes a write fail, which can be reported. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    launch_begin();
    ExitStatus status = dispatch(argv + 1);
    if (fflush(stdout) != 0 || ferror(stdout)) {
        fprintf(stderr, "cairn: cannot write to standard output: %s\n", strerror(errno));
        status = EXIT_BAD_INPUT;
    }
    launch_end();
    return status;
}
