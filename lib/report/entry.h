/* Records, as a report sees them. Each has traits: the options and parameters that it was run
 * with. A trait's role says whether it belongs to the method or to the problem, and so which runs
 * compete with each other and which lie on one curve. */
#ifndef CAIRN_REPORT_ENTRY_H
#define CAIRN_REPORT_ENTRY_H

#include "core/text.h"

#include <jansson.h>

typedef enum {
    ROLE_METHOD = 1,
    ROLE_SIZE = 2, /* of the problem */
    ROLE_PROBLEM = 4
} Role;

typedef struct {
    const char *name;
    const char *value; /* as the study has it, with the names of its parameters */
    Role role;
    bool varies;        /* among all the entries */
    bool has_one_value; /* among those that have it */
} Trait;

typedef struct {
    json_t *record;
    Trait *traits;
    int trait_count;
    Offset trait_capacity;
    const char *status;
    bool solved;
    bool is_spectrum;    /* its iterations and times are those of finding eigenvalues */
    double unknowns;     /* as any run on its problem tells them, or NaN */
    const char *spec;    /* of the preconditioner, with the names of its parameters */
    const char *method;  /* the spec with their values, and the other traits of the method */
    const char *problem; /* what sets the problem apart from the others */
    const char *race;    /* equal for the entries that compete */
} Entry;

typedef struct {
    Entry *items;
    int count;
} Entries;

bool is_record_of_run(const json_t *record);
bool is_field_of_spectra(const char *field);

int entries_unsolved(Entries entries);

/* NULL if there is none. */
const Trait *entry_trait(const Entry *entry, const char *name);

/* A field of the record; NaN or NULL if it is absent or of another type. */
double entry_number(const Entry *entry, const char *field);
const char *entry_text(const Entry *entry, const char *field);

/* Appends the varying traits that have one of the roles, as "cube, refine=2", leaving out the
 * trait `except` unless that is NULL. */
Status entry_describe(const Entry *entry, int roles, const char *except, Text *text, Error *error);

/* A JSON value as a user would type it; NULL for null and objects. */
Status value_text(Pool *pool, const json_t *value, const char **text, Error *error);

#endif
