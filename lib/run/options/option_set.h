/* Options inside the library: the strings that were set, and the tables that they are checked
 * against. A task lists its tables in an OptionSet, and reads each into a struct when it runs. */
#ifndef CAIRN_RUN_OPTIONS_OPTION_SET_H
#define CAIRN_RUN_OPTIONS_OPTION_SET_H

#include "fem/options/read_problem.h"
#include "run/options/attachments.h"

#include <cairn/options.h>

typedef struct {
    const char *title; /* in the help; neighbours may share one */
    const Setting *table;
    /* Optional: checks more of a value than its Setting can, when it is set. */
    Status (*check_value)(const char *name, const char *value, Error *error);
} OptionSection;

typedef struct {
    const OptionSection *const *sections; /* ends with NULL */
    /* Optional: the work of cairn_options_check. */
    Status (*check)(const CairnOptions *options, Error *error);
} OptionSet;

/* The set must be static. */
Status options_create(const OptionSet *set, CairnOptions **options, Error *error);

/* A copy that the pool owns. */
Status options_copy(Pool *pool, const CairnOptions *options, CairnOptions **copy, Error *error);

/* Fills a zeroed struct with the table's defaults, and then with those values that were set under
 * the table's names. The pool owns the texts. */
Status options_read(Pool *pool, const CairnOptions *options, const Setting *table, void *values,
                    Error *error);

ProblemFunctions options_functions(const CairnOptions *options);

Attachments options_attachments(const CairnOptions *options);
void options_attach(CairnOptions *options, Attachments attachments);

bool options_have(const CairnOptions *options, const OptionSection *section);

/* Marks the options of a solve whose time will be held against that of others, as in a sweep. */
void options_enter_race(CairnOptions *options);
bool options_are_in_race(const CairnOptions *options);

/* The name of the first option of the table that was set, or NULL. */
const char *options_first_given(const CairnOptions *options, const Setting *table);

/* Tells the listener, if there is one. */
void options_notify(const CairnOptions *options, CairnEvent event, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

CairnOptionInfo option_info(const char *section, const Setting *setting);

#endif
