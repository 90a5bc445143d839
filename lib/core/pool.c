#include "core/pool.h"

#include "core/spare_pages.h"
#include "core/stop_flag.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum { CACHE_LINE = 64 };

/* Mapped blocks have no red zones, so the address sanitizer gets everything from the heap. */
#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/asan_interface.h>
#define SMALLEST_MAPPED_BLOCK SIZE_MAX
#else
#define SMALLEST_MAPPED_BLOCK ((size_t)HUGE_PAGE / 2)
#define ASAN_POISON_MEMORY_REGION(start, bytes)
#endif

/* Stands one cache line before the memory that the caller sees. */
typedef struct PoolBlock {
    struct PoolBlock *newer;
    struct PoolBlock *older;
    size_t bytes;
    char *mapping; /* NULL for a block from the heap */
    size_t mapping_bytes;
    void (*release)(void *handle);
    void *handle;
} PoolBlock;

_Static_assert(sizeof(PoolBlock) <= CACHE_LINE, "the header must fit in its cache line");

static PoolBlock *header_of(void *memory) {
    return (PoolBlock *)((char *)memory - CACHE_LINE);
}

static size_t round_up(size_t bytes, size_t unit) {
    return (bytes + unit - 1) / unit * unit;
}

static PoolBlock *block_from_heap(size_t bytes, bool zeroed) {
    void *memory = NULL;
    if (posix_memalign(&memory, CACHE_LINE, CACHE_LINE + bytes) != 0) {
        return NULL;
    }
    memset(memory, 0, CACHE_LINE + (zeroed ? bytes : 0));
    /* The sanitizer then notices an index of -1. */
    ASAN_POISON_MEMORY_REGION((PoolBlock *)memory + 1, CACHE_LINE - sizeof(PoolBlock));
    return memory;
}

/* Page faults dominate a multigrid setup unless large arrays get huge pages. Arrays that all
 * began on a huge-page boundary would fight for the same cache sets, hence the stagger. */
static PoolBlock *block_from_mapping(size_t bytes, bool zeroed) {
    const size_t mapping_bytes = round_up(bytes, HUGE_PAGE) + 2 * (size_t)HUGE_PAGE;
    char *const mapping =
        mmap(NULL, mapping_bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (mapping == MAP_FAILED) { /* NOLINT(performance-no-int-to-ptr) */
        return NULL;
    }
    const uintptr_t address = (uintptr_t)mapping;
    char *const first_page = mapping + (round_up(address, HUGE_PAGE) - address);
    const size_t stagger = (size_t)((address / PAGE * 0x9E3779B97F4A7C15U) >> 55) * CACHE_LINE;
    /* A short tail stays in small pages: a huge one would be resident as a whole. */
    const size_t huge_bytes = (bytes + HUGE_PAGE / 3) / HUGE_PAGE * HUGE_PAGE;
#ifdef MADV_HUGEPAGE
    madvise(first_page, huge_bytes, MADV_HUGEPAGE);
#endif
    if (!zeroed && !spare_pages_fill(first_page, huge_bytes)) {
        munmap(mapping, mapping_bytes);
        return NULL;
    }
    PoolBlock *const block = (PoolBlock *)(first_page + stagger);
    *block = (PoolBlock){.mapping = mapping, .mapping_bytes = mapping_bytes};
    return block;
}

void *pool_allocate(Pool *pool, Offset count, size_t item_size, bool zeroed, Error *error) {
    if (stop_flag_check(error) != CAIRN_OK) {
        return NULL;
    }
    PoolBlock *block = NULL;
    const size_t bytes = (size_t)count * item_size;
    if (count >= 0 && (size_t)count <= SIZE_MAX / 4 / item_size) {
        block = bytes < SMALLEST_MAPPED_BLOCK ? block_from_heap(bytes, zeroed)
                                              : block_from_mapping(bytes, zeroed);
    }
    if (block == NULL) {
        error_set(error, CAIRN_ERROR_MEMORY, "out of memory: could not allocate %.3g MB",
                  (double)count * (double)item_size / 1e6);
        return NULL;
    }
    block->bytes = bytes;
    block->older = pool->newest;
    if (pool->newest != NULL) {
        pool->newest->newer = block;
    }
    pool->newest = block;
    pool->bytes += bytes;
    return (char *)block + CACHE_LINE;
}

static void block_free(Pool *pool, PoolBlock *block) {
    if (block->newer != NULL) {
        block->newer->older = block->older;
    } else {
        pool->newest = block->older;
    }
    if (block->older != NULL) {
        block->older->newer = block->newer;
    }
    pool->bytes -= block->bytes;
    if (block->release != NULL) {
        block->release(block->handle);
    }
    if (block->mapping != NULL) {
        spare_pages_unmap(block->mapping, block->mapping_bytes);
    } else {
        free(block);
    }
}

void pool_free(Pool *pool, void *block) {
    if (block != NULL) {
        block_free(pool, header_of(block));
    }
}

void pool_release(Pool *pool) {
    while (pool->newest != NULL) {
        block_free(pool, pool->newest);
    }
}

/* Gives the tail of a mapped block back to the system, without copying the rest. */
static void block_shrink(Pool *pool, PoolBlock *block, size_t bytes) {
    const size_t lead = (size_t)((char *)block - block->mapping) + CACHE_LINE;
    const size_t kept = round_up(lead + bytes, PAGE);
    if (kept < block->mapping_bytes) {
        spare_pages_unmap(block->mapping + kept, block->mapping_bytes - kept);
        block->mapping_bytes = kept;
    }
    pool->bytes -= block->bytes - bytes;
    block->bytes = bytes;
}

void *pool_resize(Pool *pool, void *block, Offset count, size_t item_size, Error *error) {
    PoolBlock *const header = block != NULL ? header_of(block) : NULL;
    if (header != NULL && header->mapping != NULL && (size_t)count <= header->bytes / item_size) {
        block_shrink(pool, header, (size_t)count * item_size);
        return block;
    }
    void *const resized = pool_allocate(pool, count, item_size, false, error);
    if (resized != NULL && header != NULL) {
        memcpy(resized, block, MIN(header->bytes, (size_t)count * item_size));
        block_free(pool, header);
    }
    return resized;
}

Status pool_defer(Pool *pool, void (*release)(void *handle), void *handle, Error *error) {
    if (pool_allocate(pool, 0, 1, false, error) == NULL) {
        release(handle);
        return CAIRN_ERROR_MEMORY;
    }
    pool->newest->release = release;
    pool->newest->handle = handle;
    return CAIRN_OK;
}

void pool_adopt(Pool *pool, Pool *source) {
    PoolBlock *oldest = source->newest;
    if (oldest == NULL) {
        return;
    }
    while (oldest->older != NULL) {
        oldest = oldest->older;
    }
    oldest->older = pool->newest;
    if (pool->newest != NULL) {
        pool->newest->newer = oldest;
    }
    pool->newest = source->newest;
    pool->bytes += source->bytes;
    *source = (Pool){0};
}
