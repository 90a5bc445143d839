#include "commands/subcommand.h"
#include "data_folder.h"
#include "print/print_verdicts.h"
#include "worker.h"

#include <dirent.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static const char extension[] = ".ini";

typedef struct {
    char **paths;
    int count;
} Tables;

static void release_tables(Tables *tables) {
    for (int i = 0; i < tables->count; i++) {
        free(tables->paths[i]);
    }
    free(tables->paths);
}

static CairnStatus add_table(Tables *tables, const char *folder, const char *name,
                             CairnError *error) {
    char **const paths = realloc(tables->paths, (tables->count + 1) * sizeof *paths);
    tables->paths = paths != NULL ? paths : tables->paths;
    if (paths == NULL ||
        asprintf(&paths[tables->count], "%s%s%s", folder, folder[0] ? "/" : "", name) < 0) {
        return refuse(error, "out of memory for the list of tables");
    }
    for (int i = 0; i < tables->count; i++) {
        if (strcmp(paths[i], paths[tables->count]) == 0) {
            free(paths[tables->count]);
            return CAIRN_OK;
        }
    }
    tables->count++;
    return CAIRN_OK;
}

static bool has_extension(const char *name) {
    const char *const dot = strrchr(name, '.');
    return dot != NULL && strcasecmp(dot, extension) == 0;
}

/* "dobrev" and "dobrev-3" both select dobrev-3.5, but "zhu-1" does not select zhu-10. */
static bool selects(const char *wanted, const char *file) {
    const size_t length = strlen(wanted);
    return has_extension(file) && file[0] != '.' && strncasecmp(wanted, file, length) == 0 &&
           (length == 0 || file[length] == '-' || file[length] == '.');
}

static CairnStatus add_published(Tables *tables, const char *wanted, CairnError *error) {
    Path folder;
    TRY(data_path("published", &folder, error));
    struct dirent **entries = NULL;
    const int count = scandir(folder.chars, &entries, NULL, versionsort);
    if (count < 0) {
        return refuse(error, "cannot read %s: %s", folder.chars, strerror(errno));
    }
    CairnStatus status = CAIRN_OK;
    bool is_known = false;
    for (int i = 0; i < count; i++) {
        if (status == CAIRN_OK && selects(wanted, entries[i]->d_name)) {
            status = add_table(tables, folder.chars, entries[i]->d_name, error);
            is_known = true;
        }
        free(entries[i]);
    }
    free(entries);
    return is_known
               ? status
               : refuse(error, "unknown table '%s'; 'cairn reproduce --list' names them", wanted);
}

static CairnStatus run(Invocation *invocation, CairnError *error) {
    Tables tables __attribute__((cleanup(release_tables))) = {0};
    if (invocation->operand_count == 0) {
        TRY(add_published(&tables, "", error));
    }
    for (int i = 0; i < invocation->operand_count; i++) {
        const char *const name = invocation->operands[i];
        const bool is_file = has_extension(name) || strchr(name, '/') != NULL;
        TRY(is_file ? add_table(&tables, "", name, error) : add_published(&tables, name, error));
    }
    SCOPED_WORKER(worker);
    TRY(cairn_reproduce((const char *const *)tables.paths, tables.count, invocation->options,
                        worker_runner(&worker), invocation->records, error));
    invocation->exit_status = verdicts_pass(invocation->records) ? EXIT_SOLVED : EXIT_UNSOLVED;
    return CAIRN_OK;
}

const Command command_reproduce = {
    .name = "reproduce",
    .usage = "[TABLE...]",
    .summary = "compute published tables, and compare the figures",
    .examples = "cairn reproduce --list\n"
                "cairn reproduce dobrev-4.1 kolev-xu-zhu-5\n"
                "cairn reproduce zhu --summary\n"
                "cairn reproduce dobrev --full --out dobrev.jsonl\n",
    .most_operands = INT_MAX,
    .create_options = cairn_reproduce_options,
    .run = run,
    .print_table = print_verdicts,
};
