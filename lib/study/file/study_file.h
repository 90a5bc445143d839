/* The lines of a study file, as docs/studies.md describes them. */
#ifndef CAIRN_STUDY_FILE_STUDY_FILE_H
#define CAIRN_STUDY_FILE_STUDY_FILE_H

#include "core/text.h"

enum { STUDY_VERSION = 1 };

typedef struct {
    const char *key; /* in lower case; that of a parameter starts with $ */
    const char *value;
    const char *origin; /* for messages, as "a.ini:7" */
} StudyLine;

typedef struct {
    const char *name;
    const char *origin;
    StudyLine *lines;
    int count;
    Offset capacity;
} StudySection;

typedef struct {
    const char *path;
    StudySection defaults;
    StudySection *sections; /* at least one; each has the defaults that it does not replace */
    int count;
    bool recoded; /* a line was read as Windows-1252 */
} StudyFile;

Status study_file_read(Pool *pool, const char *path, StudyFile *file, Error *error);

/* Adds a line, whose key may have capitals or the dashes of an option. It borrows the rest. */
Status section_add(Pool *pool, StudySection *section, StudyLine line, Error *error);

/* The lines of `base` whose keys `changes` lacks, then those of `changes` that have a value. The
 * result takes its name from `base`, and may be stored over either. */
Status section_merge(Pool *pool, const StudySection *base, const StudySection *changes,
                     StudySection *merged, Error *error);

/* The last line with this key, or NULL. */
const StudyLine *section_find(const StudySection *section, const char *key);

/* The free text of all lines with this key, joined by newlines; NULL if there is none. */
Status section_text(Pool *pool, const StudySection *section, const char *key, const char **text,
                    Error *error);

/* Whether the key says something about the study, rather than about a run. */
bool key_is_descriptive(const char *key);

/* Passes a failure up, with the place of its cause in front. */
#define TRY_AT(origin, call)                                                                       \
    do {                                                                                           \
        if ((call) != CAIRN_OK) {                                                                  \
            return error_prefix(error, "%s", origin);                                              \
        }                                                                                          \
    } while (0)

#endif
