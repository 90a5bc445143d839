/* Formulas in x, y and z, parsed by muparser. Any number of threads may evaluate one at a time. */
#ifndef CAIRN_CORE_EXPRESSION_H
#define CAIRN_CORE_EXPRESSION_H

#include "core/pool.h"

/* All zero is the constant 0. */
typedef struct {
    double constant;
    struct Formula *formula; /* NULL if the text uses no coordinate */
    /* A caller's function in place of a formula, and the tag that it is given; or NULL. */
    double (*function)(void *context, const double point[3], int tag);
    void *context;
    int tag;
} Expression;

Status expression_parse(Pool *pool, const char *text, Expression *expression, Error *error);

static inline bool expression_is_constant(const Expression *expression) {
    return expression->formula == NULL && expression->function == NULL;
}

static inline bool expression_is_zero(const Expression *expression) {
    return expression_is_constant(expression) && expression->constant == 0;
}

/* `points` holds x, y and z of one point after another. Values need not be finite. */
void expression_evaluate(const Expression *expression, int count, const double *points,
                         double *values);

#endif
