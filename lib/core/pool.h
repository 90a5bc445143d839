/* Ownership. A pool owns memory blocks and foreign handles, and releases them together, newest
 * first. A function that builds something takes the pool that will own it as its first argument,
 * and keeps its workspace in a SCRATCH_POOL. One thread at a time may use a pool. */
#ifndef CAIRN_CORE_POOL_H
#define CAIRN_CORE_POOL_H

#include "core/failure.h"
#include "core/types.h"

/* All zero is an empty pool. A pool may be moved by assignment. */
typedef struct {
    struct PoolBlock *newest;
    size_t bytes; /* held now */
} Pool;

/* Declares a pool that is released on every way out of the enclosing block. */
#define SCRATCH_POOL(name) Pool name __attribute__((cleanup(pool_release))) = {0}

/* Frees all that the pool owns and leaves it empty. */
void pool_release(Pool *pool);

/* Memory for `count` items, aligned to a cache line, or NULL with the error set. Large blocks
 * are backed by huge pages, and cost nothing until they are touched. */
void *pool_allocate(Pool *pool, Offset count, size_t item_size, bool zeroed, Error *error);

/* Like realloc, for a block of this pool or NULL. On failure the old block stays in the pool. */
void *pool_resize(Pool *pool, void *block, Offset count, size_t item_size, Error *error);

/* Frees one block of this pool early. Accepts NULL. */
void pool_free(Pool *pool, void *block);

/* Has `release(handle)` called when the pool is released, or at once if this fails. */
Status pool_defer(Pool *pool, void (*release)(void *handle), void *handle, Error *error);

/* Hands all that `source` owns over to `pool`. */
void pool_adopt(Pool *pool, Pool *source);

/* Assigns the result of an allocation, or returns from the enclosing function if it failed. */
#define ASSIGN_MEMORY(pointer, allocation)                                                         \
    do {                                                                                           \
        void *const assigned_memory = (allocation);                                                \
        if (assigned_memory == NULL) {                                                             \
            return CAIRN_ERROR_MEMORY;                                                             \
        }                                                                                          \
        (pointer) = assigned_memory;                                                               \
    } while (0)

#define ALLOCATE(pool, pointer, count)                                                             \
    ASSIGN_MEMORY(pointer, pool_allocate(pool, (Offset)(count), sizeof *(pointer), false, error))
#define ALLOCATE_ZEROED(pool, pointer, count)                                                      \
    ASSIGN_MEMORY(pointer, pool_allocate(pool, (Offset)(count), sizeof *(pointer), true, error))
#define RESIZE(pool, pointer, count)                                                               \
    ASSIGN_MEMORY(pointer, pool_resize(pool, pointer, (Offset)(count), sizeof *(pointer), error))

/* Makes room for `needed` items in an array that grows; `capacity` is an Offset variable. */
#define RESERVE(pool, pointer, capacity, needed)                                                   \
    do {                                                                                           \
        if ((Offset)(needed) > (capacity)) {                                                       \
            (capacity) = MAX(2 * (capacity), (Offset)(needed) + 15);                               \
            RESIZE(pool, pointer, capacity);                                                       \
        }                                                                                          \
    } while (0)

#endif
