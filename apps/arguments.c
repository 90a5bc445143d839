#include "commands/subcommand.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

static CairnStatus read_format(const char *word, Format *format, CairnError *error) {
    static const char *const words[] = {"table", "csv", "json"};
    for (Format candidate = FORMAT_TABLE; word != NULL && candidate <= FORMAT_JSON; candidate++) {
        if (strcasecmp(word, words[candidate]) == 0) {
            *format = candidate;
            return CAIRN_OK;
        }
    }
    return refuse(error, "--format: '%s' is not table, csv or json", word != NULL ? word : "");
}

static CairnOptionInfo find_option(const CairnOptions *options, const char *name) {
    CairnOptionInfo info;
    for (int i = 0; cairn_options_describe(options, i, &info); i++) {
        if (strcmp(info.name, name) == 0) {
            return info;
        }
    }
    return (CairnOptionInfo){0};
}

/* Reads --name, --name=value or --name value, and advances `next` past a value that it takes. */
static CairnStatus read_option(char *name, char ***next, Invocation *invocation,
                               CairnError *error) {
    const char *value = NULL;
    char *const equals = strchr(name, '=');
    if (equals != NULL) {
        *equals = '\0';
        value = equals + 1;
    }
    const CairnOptionInfo info = find_option(invocation->options, name);
    if (value == NULL && info.is_flag) {
        value = "yes";
    } else if (value == NULL && **next != NULL && strncmp(**next, "--", 2) != 0) {
        value = *(*next)++;
    }
    if (strcmp(name, "format") == 0 && info.name == NULL) {
        return read_format(value, &invocation->format, error);
    }
    if (strcmp(name, "pc") == 0 && !info.repeats && cairn_options_get(invocation->options, name)) {
        return refuse(error, "--pc: this command takes one method; 'cairn compare' takes several");
    }
    Path shipped;
    const bool names_data = strcmp(name, "mesh") == 0 || strcmp(name, "study") == 0;
    if (names_data && value != NULL && data_stand_in(value, &shipped)) {
        value = shipped.chars;
    }
    return cairn_options_set(invocation->options, name, value, error);
}

/* No operand is a file to be written. */
static CairnStatus find_stand_ins(Invocation *invocation, CairnError *error) {
    invocation->stand_ins = calloc((size_t)invocation->operand_count + 1, sizeof(Path));
    if (invocation->stand_ins == NULL) {
        return refuse(error, "out of memory for the arguments");
    }
    for (int i = 0; i < invocation->operand_count; i++) {
        if (data_stand_in(invocation->operands[i], &invocation->stand_ins[i])) {
            invocation->operands[i] = invocation->stand_ins[i].chars;
        }
    }
    return CAIRN_OK;
}

static bool asks_for_help(char **arguments) {
    for (; *arguments != NULL && strcmp(*arguments, "--") != 0; arguments++) {
        if (strcmp(*arguments, "--help") == 0 || strcmp(*arguments, "-h") == 0) {
            return true;
        }
    }
    return false;
}

CairnStatus read_arguments(const Command *command, char **arguments, Invocation *invocation,
                           CairnError *error) {
    invocation->wants_help = asks_for_help(arguments);
    if (invocation->wants_help) {
        return CAIRN_OK;
    }
    invocation->operands = arguments;
    bool options_ended = false;
    for (char **next = arguments; *next != NULL;) {
        char *const argument = *next++;
        if (options_ended || argument[0] != '-') {
            invocation->operands[invocation->operand_count++] = argument;
        } else if (strcmp(argument, "--") == 0) {
            options_ended = true;
        } else if (argument[1] == '-') {
            TRY(read_option(argument + 2, &next, invocation, error));
        } else {
            return refuse(error, "unknown option '%s': options start with two dashes", argument);
        }
    }
    if (invocation->operand_count > command->most_operands) {
        return refuse(
            error, "unexpected argument '%s'; usage: cairn %s %s%s",
            invocation->operands[command->most_operands], command->name, command->usage,
            strstr(command->usage, "PROBLEM") != NULL
                ? ", where PROBLEM starts with --mesh FILE, --matrix FILE, --box or --problem"
                : "");
    }
    if (invocation->operand_count < command->least_operands) {
        return refuse(error, "an argument is missing; usage: cairn %s %s", command->name,
                      command->usage);
    }
    return find_stand_ins(invocation, error);
}
