/* Named, typed values read from text into the fields of a struct. One table serves parsing,
 * defaults, validation and help, for the command's options and for the keys of a method alike. */
#ifndef CAIRN_CORE_SETTING_H
#define CAIRN_CORE_SETTING_H

#include "core/text.h"

typedef enum {
    SETTING_INTEGER, /* int */
    SETTING_REAL,    /* double */
    SETTING_CHOICE,  /* int or enum: the position of the word among the choices */
    SETTING_FLAG,    /* bool: yes or no */
    SETTING_TEXT,    /* const char *; brackets round the whole text protect its commas */
    SETTING_LIST     /* TextList: each use adds an item */
} SettingKind;

/* The value of a number or choice whose fallback is "auto", until its owner decides. */
enum { SETTING_AUTO = -1 };

/* Replaces "auto" with the choice. */
static inline void setting_decide(int *setting, int choice) {
    if (*setting == SETTING_AUTO) {
        *setting = choice;
    }
}

static inline void setting_decide_real(double *setting, double choice) {
    if (*setting == SETTING_AUTO) {
        *setting = choice;
    }
}

typedef struct {
    const char *name;
    SettingKind kind;
    size_t offset;        /* of the field in its struct */
    const char *fallback; /* the default as text, or NULL to leave the field zero */
    const char *help;
    const char *values; /* a choice's words, as "v|w|f"; otherwise a placeholder for help */
    double minimum;     /* numbers only, inclusive; equal bounds mean none */
    double maximum;
} Setting;

/* A table that ends with a NULL name, for a struct that lies at `offset` in a larger one. A list
 * of groups ends with a NULL table. */
typedef struct {
    const Setting *table;
    size_t offset;
} SettingGroup;

/* Gives every field that has a fallback its default. Texts are copied into the pool. */
Status settings_reset(Pool *pool, const SettingGroup *groups, void *values, Error *error);

/* Finds a setting, or fails with the nearest name; `what` is "option" or "key". `offset` is that
 * of the field in the whole struct. */
Status settings_find(const SettingGroup *groups, const char *what, const char *name,
                     const Setting **setting, size_t *offset, Error *error);

/* Reads `text` into the field. The message states the cause; the caller adds the name. */
Status setting_parse(Pool *pool, const Setting *setting, const char *text, void *field,
                     Error *error);

/* Appends a field that is not a list, in the form that setting_parse reads. */
Status setting_format(const Setting *setting, const void *field, Text *text, Error *error);

#endif
