#include "print/help.h"

#include "print/print.h"

#include <string.h>

enum { HELP_COLUMN = 28 };

static void print_option(const CairnOptionInfo *info, bool is_key) {
    char term[256];
    char text[CAIRN_MESSAGE_SIZE];
    const char *const values = info->values != NULL ? info->values : is_key ? "yes|no" : "";
    snprintf(term, sizeof term, is_key ? "%s=%s" : "--%s %s", info->name, values);
    const bool shows_default = info->fallback != NULL && (is_key || !info->is_flag);
    snprintf(text, sizeof text, shows_default ? "%s (default %s)" : "%s%s", info->help,
             shows_default ? info->fallback : "");
    print_entry(term, text, HELP_COLUMN);
}

void help_overview(FILE *stream) {
    fputs("Cairn finds the best multilevel preconditioner for -div(kappa grad u) + rho u = f.\n\n"
          "Usage: cairn COMMAND [OPTIONS]\n\nCommands:\n",
          stream);
    for (const Command *const *command = command_table; *command != NULL; command++) {
        fprintf(stream, "  %-13s%s\n", (*command)->name, (*command)->summary);
    }
    fputs("\nTry:\n"
          "  cairn compare --problem cube --refine 3 --kappa 2=1e6\n"
          "  cairn COMMAND --help     the options of a command\n"
          "  cairn help methods       the methods and their keys; or cairn help METHOD\n"
          "  cairn --version\n\n"
          "Exit status: 0 solved, 1 ran but did not solve, 2 bad options or input.\n",
          stream);
}

void help_command(const Command *command, const CairnOptions *options) {
    printf("cairn %s: %s\n\nUsage: cairn %s %s\n", command->name, command->summary, command->name,
           command->usage);
    const char *section = "";
    bool takes_methods = false;
    bool has_own_format = false;
    CairnOptionInfo info;
    for (int i = 0; cairn_options_describe(options, i, &info); i++) {
        if (strcmp(info.section, section) != 0) {
            section = info.section;
            printf("\n%s:\n", section);
        }
        print_option(&info, false);
        takes_methods |= strcmp(info.name, "pc") == 0;
        has_own_format |= strcmp(info.name, "format") == 0;
    }
    if (!has_own_format) {
        printf("%s", strcmp(section, "Output") == 0 ? "" : "\nOutput:\n");
        print_entry("--format table|csv|json", "json is one object a line (default table)",
                    HELP_COLUMN);
    }
    if (takes_methods) {
        puts("\nMethods ('cairn help METHOD' lists the keys):");
        const char *name = NULL;
        const char *summary = NULL;
        for (int i = 0; cairn_method_describe(i, &name, &summary); i++) {
            print_entry(name, summary, HELP_COLUMN);
        }
    }
    if (command->examples != NULL) {
        printf("\nExamples:\n%s", command->examples);
    }
}

bool help_methods(const char *method) {
    bool found = false;
    const char *name = NULL;
    const char *summary = NULL;
    for (int i = 0; cairn_method_describe(i, &name, &summary); i++) {
        if (method != NULL && strcmp(method, name) != 0) {
            continue;
        }
        printf("%s", found ? "\n" : "");
        print_wrapped(summary, printf("%s: ", name));
        CairnOptionInfo key;
        for (int k = 0; cairn_method_describe_key(name, k, &key); k++) {
            print_option(&key, true);
        }
        found = true;
    }
    return found;
}
