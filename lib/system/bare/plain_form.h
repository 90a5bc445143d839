/* The plain form of a bare matrix: the same equations, written as a solver would have them.
 *
 * An unknown whose row has no other entry is moved to the right-hand side. The rows are rescaled
 * so that the matrix is symmetric, if it can be, and its diagonal positive. The sums of a singular
 * matrix that was stored with few digits are made exact. Every method works on this form. */
#ifndef CAIRN_SYSTEM_BARE_PLAIN_FORM_H
#define CAIRN_SYSTEM_BARE_PLAIN_FORM_H

#include "system/bare/zero_sums.h"

typedef struct PlainForm {
    System system;  /* its solution is the given one's, with zeros for the fixed unknowns */
    double *factor; /* of each row */
    bool *is_fixed; /* by its own row; an empty row fixes its unknown at zero */
    double *pivot;  /* the given diagonal */
    /* If sums were made exact: the relative change, what each diagonal entry lost, and the system
     * with its entries as they were stored. Otherwise all zero. */
    double rounding;
    double *defect;
    System stored;
    bool is_spoilt; /* the rounding of its stiff rows outweighs the soft ones */
    double *work;
} PlainForm;

/* Leaves NULL if the system is plain already. Collective, as is the next. */
Status plain_form_create(Pool *pool, const System *given, const ZeroSums *sums,
                         const PlainForm **form, Error *error);

/* The plain form's right-hand side for one of the given system. */
void plain_form_load(const PlainForm *form, const System *given, const double *b, double *load);

/* Sets the fixed unknowns of x to their values for this right-hand side. */
void plain_form_complete(const PlainForm *form, const double *b, double *x);

static inline const System *system_in_plain_form(const System *system) {
    return system->plain != NULL ? &system->plain->system : system;
}

#endif
