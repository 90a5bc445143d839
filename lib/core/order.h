/* Orders for qsort and bsearch. */
#ifndef CAIRN_CORE_ORDER_H
#define CAIRN_CORE_ORDER_H

static inline int compare_reals(const void *left, const void *right) {
    const double a = *(const double *)left;
    const double b = *(const double *)right;
    return (a > b) - (a < b);
}

#endif
