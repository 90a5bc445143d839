/* What somebody may have meant by a name or a formula that is not understood. */
#ifndef CAIRN_CORE_SUGGESTION_H
#define CAIRN_CORE_SUGGESTION_H

#include <stddef.h>

/* The known name that other programs call so, or that is a slip of the pen away; otherwise NULL.
 * `what` is the kind of name, such as "method" or "option". */
const char *suggest_name(const char *what, const char *name, const char *const *known, int count);

/* Writes a formula of Python, C or FEniCS as we spell it; no formula grows to twice its length. */
void suggest_formula(const char *text, char *respelt);

#endif
