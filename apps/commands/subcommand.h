/* A subcommand of `cairn`. Each has a file of its own and a row in commands.c. */
#ifndef CAIRN_APPS_COMMANDS_SUBCOMMAND_H
#define CAIRN_APPS_COMMANDS_SUBCOMMAND_H

#include "data_folder.h"
#include "print/print.h"
#include "refusal.h"

#include <cairn/cairn.h>

typedef enum { EXIT_SOLVED, EXIT_UNSOLVED, EXIT_BAD_INPUT } ExitStatus;

/* A command line that has been read. */
typedef struct {
    CairnOptions *options;
    char **operands; /* the arguments that are not options */
    int operand_count;
    Path *stand_ins; /* owned; the files of Cairn's that operands name */
    Format format;
    bool wants_help;
    CairnRecords *records;  /* empty at first; printed once the command has run without error */
    ExitStatus exit_status; /* for a command to set if it ran but did not succeed */
} Invocation;

typedef struct {
    const char *name;
    const char *usage; /* what follows the name */
    const char *summary;
    const char *examples; /* lines that each end with a newline */
    int least_operands;
    int most_operands;
    bool runs_on_ranks;
    CairnStatus (*create_options)(CairnOptions **options, CairnError *error);
    CairnStatus (*run)(Invocation *invocation, CairnError *error);
    /* For --format table; CSV and JSON are the same for every command. */
    void (*print_table)(const CairnRecords *records);
} Command;

/* Ends with NULL. */
extern const Command *const command_table[];

/* Reads the arguments after the command's name, up to a NULL, and moves the operands to the front.
 */
CairnStatus read_arguments(const Command *command, char **arguments, Invocation *invocation,
                           CairnError *error);

#endif
