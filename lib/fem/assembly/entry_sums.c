#include "fem/assembly/entry_sums.h"

#include "linalg/product.h"

#ifdef __SSE2__
#include <emmintrin.h>
#endif

enum { CHUNK_SIZE = 12, MOST_SPARE_CHUNKS = 13500 /* they nearly fill a huge page */ };

/* Some entries of a column, in order of arrival. */
typedef struct Chunk {
    Index key[CHUNK_SIZE]; /* the row plus 1; 0 marks a free place */
    struct Chunk *next;
    double value[CHUNK_SIZE];
} Chunk;

Status entry_sums_create(Pool *pool, Index size, bool symmetric, EntrySums *sums, Error *error) {
    *sums = (EntrySums){.size = size, .symmetric = symmetric};
    ALLOCATE_ZEROED(pool, sums->diagonal, size);
    ALLOCATE_ZEROED(pool, sums->chunks, size);
    return CAIRN_OK;
}

/* A bit for each place that holds the key or is free. A search by branches would mispredict. */
static inline unsigned places_for(const Chunk *chunk, Index key) {
    unsigned bits = 0;
#ifdef __SSE2__
    for (int k = 0; k < CHUNK_SIZE; k += 4) {
        const __m128i keys = _mm_loadu_si128((const __m128i *)(chunk->key + k));
        const __m128i fits =
            _mm_cmpeq_epi32(keys, _mm_set1_epi32(key)) | _mm_cmpeq_epi32(keys, _mm_setzero_si128());
        bits |= (unsigned)_mm_movemask_ps(_mm_castsi128_ps(fits)) << k;
    }
#else
    for (int k = 0; k < CHUNK_SIZE; k++) {
        bits |= (unsigned)(chunk->key[k] == key || chunk->key[k] == 0) << k;
    }
#endif
    return bits;
}

__attribute__((noinline)) static Status extend(EntryAdder *adder, Chunk *chunk, Error *error) {
    if (adder->spare_count == 0) {
        const Index count =
            MIN((adder->columns.end - adder->columns.begin) / 4 + 1, MOST_SPARE_CHUNKS);
        ALLOCATE_ZEROED(adder->pool, adder->spare, count);
        adder->spare_count = count;
    }
    chunk->next = adder->spare++;
    adder->spare_count--;
    return CAIRN_OK;
}

SPECIALISED Status add_entry(EntryAdder *adder, Index row, Index column, double value,
                             Error *error) {
    if (!range_contains(adder->columns, column)) {
        return CAIRN_OK;
    }
    for (Chunk *chunk = &adder->sums->chunks[column];; chunk = chunk->next) {
        const unsigned places = places_for(chunk, row + 1);
        if (places != 0) {
            const int place = __builtin_ctz(places);
            chunk->key[place] = row + 1;
            chunk->value[place] += value;
            return CAIRN_OK;
        }
        if (chunk->next == NULL) {
            TRY(extend(adder, chunk, error));
        }
    }
}

SPECIALISED Status add_matrix(EntryAdder *adder, int size, const Index *unknowns,
                              const double *local, Error *error) {
    PRAGMA(GCC unroll 4)
    for (int i = 0; i < size; i++) {
        const Index a = unknowns[i];
        if (range_contains(adder->columns, a)) {
            adder->sums->diagonal[a] += local[i * size + i];
        }
        PRAGMA(GCC unroll 3)
        for (int j = 0; j < i; j++) {
            const Index b = unknowns[j];
            if (adder->sums->symmetric) {
                TRY(add_entry(adder, a ^ b ^ MIN(a, b), MIN(a, b), local[i * size + j], error));
            } else if (a != NO_INDEX && b != NO_INDEX) {
                TRY(add_entry(adder, a, b, local[i * size + j], error));
                TRY(add_entry(adder, b, a, local[j * size + i], error));
            }
        }
    }
    return CAIRN_OK;
}

VECTORISED Status entry_sums_add(EntryAdder *adder, int size, const Index *unknowns,
                                 const double *local, Error *error) {
    return size == 4 ? add_matrix(adder, 4, unknowns, local, error)
                     : add_matrix(adder, size, unknowns, local, error);
}

void entry_sums_prefetch(const EntryAdder *adder, int count, const Index *unknowns) {
    for (int i = 0; i < count; i++) {
        const Chunk *const chunk = &adder->sums->chunks[MAX(unknowns[i], 0)];
        __builtin_prefetch(chunk->key);
        __builtin_prefetch(&chunk->value[CHUNK_SIZE - 1]);
    }
}

/* Advances the row's cursor, and stores the entry once the matrix has room for it. */
static inline void put_entry(const Csr *matrix, Range rows, Index row, Index column, double value,
                             Offset *cursors) {
    if (range_contains(rows, row)) {
        const Offset at = cursors[row]++;
        if (matrix->value != NULL) {
            matrix->column[at] = column;
            matrix->value[at] = value;
        }
    }
}

/* Going through the columns in turn leaves each row sorted. Counting includes the mirror images. */
static void deal_columns(const EntrySums *sums, const Csr *matrix, Range rows, Offset *cursors) {
    const bool count_images = sums->symmetric && matrix->value == NULL;
    for (Index column = 0; column < (sums->symmetric ? rows.end : sums->size); column++) {
        const double diagonal = sums->diagonal[column];
        Index kept = 0;
        put_entry(matrix, rows, column, column, diagonal, cursors);
        for (const Chunk *chunk = &sums->chunks[column]; chunk != NULL; chunk = chunk->next) {
            for (int k = 0; k < CHUNK_SIZE && chunk->key[k] != 0; k++) {
                const Index row = chunk->key[k] - 1;
                if (!is_rounding_noise(chunk->value[k], sums->diagonal[row], diagonal)) {
                    put_entry(matrix, rows, row, column, chunk->value[k], cursors);
                    kept++;
                }
            }
        }
        if (count_images && range_contains(rows, column)) {
            cursors[column] += kept;
        }
    }
}

static void mirror_rows(const Csr *matrix, Range rows, Offset *cursors) {
    for (Index source = rows.begin; source < matrix->rows; source++) {
        for (Offset k = matrix->row_start[source]; matrix->column[k] < source; k++) {
            put_entry(matrix, rows, matrix->column[k], source, matrix->value[k], cursors);
        }
    }
}

Status entry_sums_to_csr(Pool *pool, const EntrySums *sums, Csr *matrix, Error *error) {
    SCRATCH_POOL(scratch);
    const int parts = parts_for(sums->size);
    Offset *cursors = NULL;
    *matrix = (Csr){.rows = sums->size, .columns = sums->size};
    ALLOCATE_ZEROED(&scratch, cursors, sums->size);
    ALLOCATE_ZEROED(pool, matrix->row_start, (Offset)sums->size + 1);
    FOR_EACH_PART (part, parts) {
        deal_columns(sums, matrix, part_range(sums->size, parts, part), cursors);
    }
    for (Index row = 0; row < sums->size; row++) {
        matrix->row_start[row + 1] = matrix->row_start[row] + cursors[row];
        cursors[row] = matrix->row_start[row];
    }
    ALLOCATE(pool, matrix->column, csr_entries(matrix));
    ALLOCATE(pool, matrix->value, csr_entries(matrix));
    FOR_EACH_PART (part, parts) {
        deal_columns(sums, matrix, part_range(sums->size, parts, part), cursors);
    }
    if (sums->symmetric) {
        FOR_EACH_PART (part, parts) {
            mirror_rows(matrix, part_range(sums->size, parts, part), cursors);
        }
    }
    return CAIRN_OK;
}
