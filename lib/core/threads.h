/* Work is cut into as many contiguous parts as the caller has threads, and partial sums are added
 * in order, so that a result depends on the thread count alone and never on timing. */
#ifndef CAIRN_CORE_THREADS_H
#define CAIRN_CORE_THREADS_H

#include "core/types.h"

#include <omp.h>

enum { MAX_THREADS = 64, SMALLEST_PART = 8192 };

/* The items begin .. end - 1. */
typedef struct {
    Index begin;
    Index end;
} Range;

/* How many parts `count` cheap items are worth. The API sets OpenMP's thread count on entry. */
static inline int parts_for(Offset count) {
    const Offset threads = MIN(omp_get_max_threads(), MAX_THREADS);
    return (int)MAX(1, MIN(threads, count / SMALLEST_PART));
}

static inline Range part_range(Index count, int parts, int part) {
    return (Range){(Index)((Offset)count * part / parts),
                   (Index)((Offset)count * (part + 1) / parts)};
}

static inline bool range_contains(Range range, Index item) {
    return (uint32_t)(item - range.begin) < (uint32_t)(range.end - range.begin);
}

static inline double sum_of_parts(const double *partial, int parts) {
    double sum = 0;
    for (int part = 0; part < parts; part++) {
        sum += partial[part];
    }
    return sum;
}

/* OpenMP's thread count belongs to the caller: we change it only while we are working. */
static inline int threads_enter(int count) {
    const int previous = omp_get_max_threads();
    omp_set_num_threads(count);
    return previous;
}

static inline void threads_leave(const int *previous) {
    omp_set_num_threads(*previous);
}

/* Works on this many threads until the enclosing block ends. */
#define USE_THREADS(count)                                                                         \
    const int callers_threads __attribute__((cleanup(threads_leave), unused)) = threads_enter(count)

#define PRAGMA(text) _Pragma(#text)

/* Runs the statement that follows once for each part, on a thread of its own. */
/* NOLINTBEGIN(bugprone-macro-parentheses) */
#define FOR_EACH_PART(part, parts)                                                                 \
    PRAGMA(omp parallel for schedule(static, 1) num_threads(parts) if ((parts) > 1))               \
    for (int part = 0; part < (parts); part++)

/* A loop over independent cheap items, threaded when there are enough of them. */
#define PARALLEL_FOR(item, count)                                                                  \
    PRAGMA(omp parallel for schedule(static) num_threads(parts_for(count)))                        \
    for (Index item = 0; item < (count); item++)
/* NOLINTEND(bugprone-macro-parentheses) */

/* Compiles a hot loop for AVX-512, AVX2 and the portable baseline; the loader picks one. */
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && __GNUC__ >= 12 &&          \
    !defined(__SANITIZE_ADDRESS__)
#define VECTORISED __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default")))
#else
#define VECTORISED
#endif

/* For the body of a kernel that is specialised by constant arguments. */
#define SPECIALISED static inline __attribute__((always_inline))

#endif
