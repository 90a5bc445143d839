/* Options: the names and values that the command takes, without the leading dashes. Each task
 * creates the options that it understands, as cairn_solve_options does. */
#ifndef CAIRN_OPTIONS_H
#define CAIRN_OPTIONS_H

#include <cairn/status.h>

#include <stdbool.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct CairnOptions CairnOptions;

CAIRN_EXPORT void cairn_options_destroy(CairnOptions **options);

CAIRN_EXPORT CairnStatus cairn_options_copy(const CairnOptions *options, CairnOptions **copy,
                                            CairnError *error);

/* Checks the name and the form of the value at once. An option that repeats gains an item; any
 * other is replaced. A flag takes "yes" or "no". */
CAIRN_EXPORT CairnStatus cairn_options_set(CairnOptions *options, const char *name,
                                           const char *value, CairnError *error);

/* A coefficient at a point, whose z is 0 in 2D, in a cell with this region tag. Several threads may
 * call it at once, unless "threads" is 1. */
typedef double CairnFunction(void *context, const double point[3], int region);

/* Gives "kappa", "rho", "source" or "exact" as a function, which wins over any formula. The context
 * must outlive the problems made from these options. NULL removes the function. */
CAIRN_EXPORT CairnStatus cairn_options_set_function(CairnOptions *options, const char *name,
                                                    CairnFunction *function, void *context,
                                                    CairnError *error);

/* Returns an option to its default. */
CAIRN_EXPORT void cairn_options_unset(CairnOptions *options, const char *name);

/* The last value that was set, or NULL. It lasts as long as the options. */
CAIRN_EXPORT const char *cairn_options_get(const CairnOptions *options, const char *name);

/* Enumerates what was set, in order, from index 0; false past the end. */
CAIRN_EXPORT bool cairn_options_item(const CairnOptions *options, int index, const char **name,
                                     const char **value);

/* Finds what can be found without reading any input: options that are missing, conflict or would
 * have no effect, and output files that cannot be written. Every task begins with this. */
CAIRN_EXPORT CairnStatus cairn_options_check(const CairnOptions *options, CairnError *error);

typedef enum {
    CAIRN_EVENT_NOTE,     /* something about the input that the user should know */
    CAIRN_EVENT_PROGRESS, /* the step that begins now, or how far a long iteration has come */
    CAIRN_EVENT_ITERATION /* each iteration's residual, if "monitor" is set */
} CairnEvent;

typedef void CairnListener(void *context, CairnEvent event, const char *text);

/* Work that is given these options reports to the listener, on the caller's thread. */
CAIRN_EXPORT void cairn_options_listen(CairnOptions *options, CairnListener *listener,
                                       void *context);

/* Describes an option, or a key of a method. The strings are static. */
typedef struct {
    const char *section; /* a heading that related options share */
    const char *name;
    const char *values;   /* the choices, as "v|w|f", or a placeholder; NULL for a flag */
    const char *fallback; /* the default, or NULL */
    const char *help;
    bool is_flag;
    bool repeats;
} CairnOptionInfo;

/* These enumerate from index 0, and return false past the end: the options that can be set, the
 * methods that "pc" can name, and the keys of one of those. */
CAIRN_EXPORT bool cairn_options_describe(const CairnOptions *options, int index,
                                         CairnOptionInfo *info);
CAIRN_EXPORT bool cairn_method_describe(int index, const char **name, const char **summary);
CAIRN_EXPORT bool cairn_method_describe_key(const char *method, int index, CairnOptionInfo *info);

#ifdef __cplusplus
}
#endif

#endif
