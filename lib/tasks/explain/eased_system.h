/* The system of a problem from which a difficulty has been taken away. */
#ifndef CAIRN_TASKS_EXPLAIN_EASED_SYSTEM_H
#define CAIRN_TASKS_EXPLAIN_EASED_SYSTEM_H

#include "system/system.h"

typedef struct {
    bool has_safe_penalty; /* in place of a number; the Baumann-Oden form becomes SIPG */
    double kappa;          /* in place of the problem's, unless it is 0 */
} Easing;

static inline bool is_baumann_oden(const Space *space) {
    return space_has_face_terms(space) && space->problem->dg.form == FORM_BAUMANN_ODEN;
}

/* Whether the space has terms with a penalty that was given as a number, or left out. */
bool has_given_penalty(const Space *space);

Status eased_system_create(Pool *pool, const Space *space, Easing easing, System *system,
                           Error *error);

#endif
