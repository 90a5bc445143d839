/* A tile gathers on the way down as an entry of L, and scatters on the way up as one of U; those of
 * Q do the reverse. The loops are compiled for each common block size and each width. */
#include "linalg/split/split_storage.h"

#include "linalg/lanes.h"

#include <string.h>

enum { LARGEST_ROW = MAX_BLOCK_SIZE * LANE_COUNT, TILES_AHEAD = 24, ENTRIES_AHEAD = 96 };

/* y += sign a x, written so that a is not negated first. */
SPECIALISED void lanes_add_signed(double sign, double a, const double *x, double *y) {
    for (int lane = 0; lane < LANE_COUNT; lane += 4) {
        const Four term = a * *(const Four *)(x + lane);
        *(Four *)(y + lane) = sign > 0 ? *(Four *)(y + lane) + term : *(Four *)(y + lane) - term;
    }
}

/* y += sign T x */
SPECIALISED void tile_gather(int size, int width, double sign, const double *tile, const double *x,
                             double *y) {
    if (width == 1) {
        block_add_transposed(size, sign, tile, x, y);
    }
    for (int j = 0; width > 1 && j < size; j++) {
        for (int i = 0; i < size; i++) {
            lanes_add_signed(sign, tile[j * size + i], x + j * width, y + i * width);
        }
    }
}

/* y += sign T' x */
SPECIALISED void tile_scatter(int size, int width, double sign, const double *tile, const double *x,
                              double *y) {
    if (width == 1) {
        block_add_product(size, sign, tile, x, y);
    }
    for (int j = 0; width > 1 && j < size; j++) {
        for (int i = 0; i < size; i++) {
            lanes_add_signed(sign, tile[j * size + i], x + i * width, y + j * width);
        }
    }
}

/* x = D^-1 x. Only the way up needs to divide: its result must fit the image to the last bit, or
 * the residual would drift. */
SPECIALISED void solve_block(int size, int width, bool divides, const double *factors, double *x) {
    for (int i = 1; i < size; i++) {
        for (int j = 0; j < i; j++) {
            row_add(width, -factors[triangle_size(i) + j], x + j * width, x + i * width);
        }
    }
    for (int i = size - 1; i >= 0; i--) {
        const double pivot = factors[triangle_size(i) + i];
        double *const own = x + i * width;
        if (width == 1) {
            own[0] = divides ? own[0] / pivot : own[0] * (1 / pivot);
        }
        for (int lane = 0; lane + 4 <= width; lane += 4) {
            Four *const lanes = (Four *)(own + lane);
            *lanes = divides ? *lanes / pivot : *lanes * (1 / pivot);
        }
        for (int j = size - 1; j > i; j--) {
            row_add(width, -factors[triangle_size(j) + i], x + j * width, own);
        }
    }
}

SPECIALISED void prefetch_tiles(int size, int direction, const Strip *strip, Offset tile) {
    prefetch_ahead(direction, strip->value + tile * size * size, MAX(16, 2 * size * size));
    __builtin_prefetch(strip->column + tile + direction * 128);
    if (size > 1 && strip->coarse_column != NULL) {
        __builtin_prefetch(strip->coarse_column + tile * size + direction * 128);
    }
}

/* An entry of several numbers is soon out of the cache, so that of a later tile is fetched. */
SPECIALISED void prefetch_entry(int size, int width, const Strip *strip, Offset tile, Offset tiles,
                                const double *x) {
    if (size * width > 1 && (uint64_t)tile < (uint64_t)tiles) {
        __builtin_prefetch(x + (Offset)strip->column[tile] * width);
    }
}

typedef struct {
    const Split *split;
    const SplitVectors *vectors;
    const double *factor; /* alpha or beta, or NULL */
    SplitSums sums;
} Pass;

/* window -= Q' y for one block row. */
SPECIALISED void restrict_row(int size, int width, const Strip *strip, Index row, const double *y,
                              double *window) {
    for (Offset k = strip->start[row], end = strip->start[row + 1]; k < end; k++) {
        if (size == 1) {
            row_add(width, -strip->value[k], y, window + (Offset)strip->coarse_column[k] * width);
            continue;
        }
        double sums[LARGEST_ROW];
        row_clear(size * width, sums);
        tile_scatter(size, width, 1, strip->value + k * size * size, y, sums);
        for (int j = 0; j < size; j++) {
            row_add(width, -1, sums + j * width,
                    window + (Offset)strip->coarse_column[k * size + j] * width);
        }
    }
}

/* y -= Q window for one block row. */
SPECIALISED void prolong_row(int size, int width, const Strip *strip, Index row,
                             const double *window, double *y) {
    for (Offset k = strip->start[row], end = strip->start[row + 1]; k < end; k++) {
        double coarse[LARGEST_ROW];
        for (int j = 0; j < size; j++) {
            row_copy(width, window + (Offset)strip->coarse_column[k * size + j] * width,
                     coarse + j * width);
        }
        tile_gather(size, width, -1, strip->value + k * size * size, coarse, y);
    }
}

SPECIALISED void sweep_down(int size, int width, bool steps, bool has_labels, Pass *pass,
                            Stretch stretch) {
    const Strip strip = *stretch.strip;
    const SplitVectors v = *pass->vectors;
    const double *const diagonal = pass->split->diagonal;
    double *const window = v.windows + strip.place * width;
    const int count = size * width;
    const Offset tiles = strip.start[strip.rows.end - strip.rows.begin];
    double alpha[LARGEST_ROW];
    double minus_alpha[LARGEST_ROW];
    double square[LARGEST_ROW];
    double energy[LARGEST_ROW];
    for (int i = 0; i < count; i++) {
        alpha[i] = steps ? pass->factor[i % width] : 0;
        minus_alpha[i] = -alpha[i];
        square[i] = energy[i] = 0;
    }
    for (Offset block = stretch.rows.begin; block < stretch.rows.end; block++) {
        const Index row = (Index)block - strip.rows.begin;
        const Offset at = block * count;
        prefetch_tiles(size, 1, &strip, strip.start[row]);
        if (count > 1) {
            prefetch_ahead(1, diagonal + block * triangle_size(size), triangle_size(size));
            __builtin_prefetch(v.b + at + ENTRIES_AHEAD);
            __builtin_prefetch(v.swept + at + ENTRIES_AHEAD);
            __builtin_prefetch(v.held + at + ENTRIES_AHEAD);
        }
        if (count > 1 && steps) {
            __builtin_prefetch(v.p + at + ENTRIES_AHEAD);
            __builtin_prefetch(v.image + at + ENTRIES_AHEAD);
            __builtin_prefetch((v.x != NULL ? v.x : v.p) + at + ENTRIES_AHEAD);
        }
        double r[LARGEST_ROW];
        double rest[LARGEST_ROW];
        double product[LARGEST_ROW];
        row_copy(count, v.b + at, r);
        row_clear(count, rest);
        row_copy(count, steps ? v.image + at : r, product);
        for (Offset k = strip.start[row], end = strip.start[row + 1]; k < end; k++) {
            const double *const tile = strip.value + k * size * size;
            const Offset from = (Offset)strip.column[k] * width;
            prefetch_entry(size, width, &strip, k + TILES_AHEAD, tiles, v.swept);
            tile_gather(size, width, -1, tile, v.swept + from, rest);
            if (steps) {
                prefetch_entry(size, width, &strip, k + TILES_AHEAD, tiles, v.p);
                tile_gather(size, width, 1, tile, v.p + from, product);
            }
        }
        if (steps) {
            row_add_products(count, minus_alpha, product, r);
            row_copy(count, r, v.r + at);
        }
        if (steps && v.x != NULL) {
            row_add_products(count, alpha, v.p + at, v.x + at);
        }
        row_add(count, 1, r, rest);
        row_copy(count, rest, v.held + at);
        double solved[LARGEST_ROW];
        row_copy(count, rest, solved);
        solve_block(size, width, false, diagonal + block * triangle_size(size), solved);
        row_copy(count, solved, v.swept + at);
        row_add_products(count, r, r, square);
        row_add_products(count, solved, rest, energy);
        if (has_labels) {
            restrict_row(size, width, &strip, row, solved, window);
        }
    }
    for (int i = 0; i < count; i++) {
        pass->sums.square[i % width] += square[i];
        pass->sums.energy[i % width] += energy[i];
    }
}

/* Until its row is reached, an entry of p collects -U p. */
SPECIALISED void sweep_up(int size, int width, bool turns, bool has_labels, Pass *pass,
                          Stretch stretch) {
    const Strip strip = *stretch.strip;
    const SplitVectors v = *pass->vectors;
    const double *const diagonal = pass->split->diagonal;
    const double *const window = v.windows + strip.place * width;
    const int count = size * width;
    const Offset tiles = strip.start[strip.rows.end - strip.rows.begin];
    double beta[LARGEST_ROW];
    double curvature[LARGEST_ROW];
    for (int i = 0; i < count; i++) {
        beta[i] = turns ? pass->factor[i % width] : 0;
        curvature[i] = 0;
    }
    for (Offset block = stretch.rows.end - 1; block >= stretch.rows.begin; block--) {
        const Index row = (Index)block - strip.rows.begin;
        const Offset at = block * count;
        prefetch_tiles(size, -1, &strip, strip.start[row]);
        if (count > 1) {
            prefetch_ahead(-1, diagonal + block * triangle_size(size), triangle_size(size));
            __builtin_prefetch(v.p + at - ENTRIES_AHEAD);
            __builtin_prefetch(v.held + at - ENTRIES_AHEAD);
            __builtin_prefetch((v.image != NULL ? v.image : v.p) + at - ENTRIES_AHEAD);
        }
        double image[LARGEST_ROW];
        double solved[LARGEST_ROW];
        row_copy(count, v.held + at, image);
        if (turns) {
            row_add_products(count, beta, v.image + at, image);
        }
        if (has_labels) {
            prolong_row(size, width, &strip, row, window, image);
        }
        if (turns || v.image != NULL) {
            row_copy(count, image, v.image + at);
        }
        row_copy(count, image, solved);
        row_add(count, 1, v.p + at, solved);
        row_add(count, -1, v.p + at, image); /* now (D + 2 U) p */
        solve_block(size, width, true, diagonal + block * triangle_size(size), solved);
        row_copy(count, solved, v.p + at);
        row_add_products(count, solved, image, curvature);
        for (Offset k = strip.start[row + 1] - 1, end = strip.start[row]; k >= end; k--) {
            prefetch_entry(size, width, &strip, k - TILES_AHEAD, tiles, v.p);
            tile_scatter(size, width, -1, strip.value + k * size * size, solved,
                         v.p + (Offset)strip.column[k] * width);
        }
    }
    for (int i = 0; i < count; i++) {
        pass->sums.curvature[i % width] += curvature[i];
    }
}

/* A scalar row is so short that its tests count, and the usual case is compiled without them. */
#define WITH_CASE(sweep, size, width)                                                              \
    const bool has_factor = pass->factor != NULL;                                                  \
    const bool has_labels = stretch.strip->coarse_column != NULL;                                  \
    __builtin_constant_p(size) && (size) * (width) == 1 && has_factor && !has_labels               \
        ? sweep(1, 1, true, false, pass, stretch)                                                  \
        : sweep(size, width, has_factor, has_labels, pass, stretch)

/* Each shape is a function of its own, which keeps its pointers in registers. */
#define COMPILE_SHAPE(name, size, width)                                                           \
    VECTORISED static void down_##name(Pass *pass, Stretch stretch) {                              \
        WITH_CASE(sweep_down, size, width);                                                        \
    }                                                                                              \
    VECTORISED static void up_##name(Pass *pass, Stretch stretch) {                                \
        WITH_CASE(sweep_up, size, width);                                                          \
    }

COMPILE_SHAPE(1, 1, 1)
COMPILE_SHAPE(3, 3, 1)
COMPILE_SHAPE(4, 4, 1)
COMPILE_SHAPE(6, 6, 1)
COMPILE_SHAPE(any, pass->split->order.block_size, 1)
COMPILE_SHAPE(wide_1, 1, LANE_COUNT)
COMPILE_SHAPE(wide_3, 3, LANE_COUNT)
COMPILE_SHAPE(wide_4, 4, LANE_COUNT)

typedef struct {
    void (*down)(Pass *pass, Stretch stretch);
    void (*up)(Pass *pass, Stretch stretch);
} Sweeps;

static const Sweeps narrow_sweeps[MAX_BLOCK_SIZE + 1] = {
    [1] = {down_1, up_1}, [3] = {down_3, up_3}, [4] = {down_4, up_4}, [6] = {down_6, up_6}};

/* Larger blocks are bound by their arithmetic, and gain nothing from lanes. */
static const Sweeps wide_sweeps[MAX_BLOCK_SIZE + 1] = {
    [1] = {down_wide_1, up_wide_1}, [3] = {down_wide_3, up_wide_3}, [4] = {down_wide_4, up_wide_4}};

bool split_takes_lanes(const Split *split) {
    return wide_sweeps[split->order.block_size].down != NULL;
}

static Sweeps sweeps_for(const Pass *pass) {
    const Sweeps *const table = pass->vectors->width > 1 ? wide_sweeps : narrow_sweeps;
    const Sweeps sweeps = table[pass->split->order.block_size];
    return sweeps.down != NULL ? sweeps : (Sweeps){down_any, up_any};
}

static void list_down(Pass *pass, int list) {
    const Index *const first = pass->split->first_stretch;
    for (Index k = first[list]; k < first[list + 1]; k++) {
        sweeps_for(pass).down(pass, pass->split->stretches[k]);
    }
}

static void list_up(Pass *pass, int list) {
    const Index *const first = pass->split->first_stretch;
    for (Index k = first[list + 1] - 1; k >= first[list]; k--) {
        sweeps_for(pass).up(pass, pass->split->stretches[k]);
    }
}

static size_t bytes_of(Offset unknowns, int width) {
    return (size_t)(unknowns * width) * sizeof(double);
}

static void add_windows(const Split *split, const SplitVectors *vectors) {
    const int width = vectors->width;
    FOR_EACH_PART (part, split->parts) {
        const Range owned = part_range(split->coarse_size, split->parts, part);
        double *restrict const sum = vectors->coarse_r;
        memset(sum + (Offset)owned.begin * width, 0, bytes_of(owned.end - owned.begin, width));
        for (const Strip *strip = split->strips; strip < split->strips + split->parts; strip++) {
            const Offset shift = (strip->place - strip->window.begin) * width;
            const Offset end = (Offset)MIN(owned.end, strip->window.end) * width;
            for (Offset k = (Offset)MAX(owned.begin, strip->window.begin) * width; k < end; k++) {
                sum[k] += vectors->windows[k + shift];
            }
        }
    }
}

void split_down(const Split *split, const SplitVectors *vectors, const double *alpha,
                SplitSums *sums) {
    const int width = vectors->width;
    SplitSums partial[MAX_THREADS];
    FOR_EACH_PART (part, split->parts) {
        const Strip *const strip = &split->strips[part];
        if (split->window_size > 0) {
            memset(vectors->windows + (strip->place - 1) * width, 0,
                   bytes_of(strip->window.end - strip->window.begin + 1, width));
        }
        Pass pass = {split, vectors, .factor = alpha};
        list_down(&pass, part);
        partial[part] = pass.sums;
    }
    Pass seam = {split, vectors, .factor = alpha};
    list_down(&seam, split->parts);
    if (split->window_size > 0) {
        add_windows(split, vectors);
    } else {
        restriction_gather(&split->coupling, width, vectors->swept, vectors->coarse_r);
    }
    for (int part = 0; part < split->parts; part++) {
        row_add(LANE_COUNT, 1, partial[part].square, seam.sums.square);
        row_add(LANE_COUNT, 1, partial[part].energy, seam.sums.energy);
    }
    *sums = seam.sums;
}

void split_up(const Split *split, const SplitVectors *vectors, const double *beta,
              SplitSums *sums) {
    const int width = vectors->width;
    const Offset size = split->order.block_size;
    if (split->window_size == 0) {
        restriction_spread(&split->coupling, width, vectors->coarse_x, vectors->held);
    }
    FOR_EACH_PART (part, split->parts) {
        const Strip *const strip = &split->strips[part];
        if (split->window_size > 0) {
            double *const window = vectors->windows + strip->place * width;
            memset(window - width, 0, bytes_of(1, width));
            memcpy(window, vectors->coarse_x + (Offset)strip->window.begin * width,
                   bytes_of(strip->window.end - strip->window.begin, width));
        }
        memset(vectors->p + strip->rows.begin * size * width, 0,
               bytes_of((strip->rows.end - strip->rows.begin) * size, width));
    }
    Pass seam = {split, vectors, .factor = beta};
    list_up(&seam, split->parts);
    SplitSums partial[MAX_THREADS];
    FOR_EACH_PART (part, split->parts) {
        Pass pass = {split, vectors, .factor = beta};
        list_up(&pass, part);
        partial[part] = pass.sums;
    }
    for (int part = 0; part < split->parts; part++) {
        row_add(LANE_COUNT, 1, partial[part].curvature, seam.sums.curvature);
    }
    memcpy(sums->curvature, seam.sums.curvature, sizeof sums->curvature);
}

/* y = D x from its factors. */
SPECIALISED void multiply_block(int size, const double *factors, const double *x, double *y) {
    for (int i = 0; i < size; i++) {
        y[i] = x[i];
        for (int j = i + 1; j < size; j++) {
            y[i] += factors[triangle_size(j) + i] * x[j];
        }
        y[i] *= factors[triangle_size(i) + i];
    }
    for (int i = size - 1; i > 0; i--) {
        for (int j = 0; j < i; j++) {
            y[i] += factors[triangle_size(i) + j] * y[j];
        }
    }
}

SPECIALISED double multiply_stretch(int size, const Split *split, Stretch stretch, const double *x,
                                    double *y) {
    const Strip lower = *stretch.strip;
    double energy = 0;
    for (Offset block = stretch.rows.begin; block < stretch.rows.end; block++) {
        const Offset row = block - stretch.strip->rows.begin;
        prefetch_tiles(size, 1, &lower, lower.start[row]);
        double own[MAX_BLOCK_SIZE];
        double from_diagonal[MAX_BLOCK_SIZE];
        double from_lower[MAX_BLOCK_SIZE];
        row_copy(size, x + block * size, own);
        row_clear(size, from_lower);
        multiply_block(size, split->diagonal + block * triangle_size(size), own, from_diagonal);
        for (Offset k = lower.start[row], end = lower.start[row + 1]; k < end; k++) {
            tile_gather(size, 1, 1, lower.value + k * size * size, x + lower.column[k], from_lower);
            tile_scatter(size, 1, 1, lower.value + k * size * size, own, y + lower.column[k]);
        }
        double share = 0;
        for (int i = 0; i < size; i++) {
            y[block * size + i] = from_diagonal[i] + from_lower[i];
            share += own[i] * (from_diagonal[i] + 2 * from_lower[i]);
        }
        energy += share;
    }
    return energy;
}

VECTORISED static double multiply_list(const Split *split, int list, const double *x, double *y) {
    double energy = 0;
    for (Index k = split->first_stretch[list]; k < split->first_stretch[list + 1]; k++) {
        energy +=
            WITH_SIZE(split->order.block_size, multiply_stretch, split, split->stretches[k], x, y);
    }
    return energy;
}

double split_multiply(const Split *split, const double *x, double *y) {
    double partial[MAX_THREADS];
    FOR_EACH_PART (part, split->parts) {
        partial[part] = multiply_list(split, part, x, y);
    }
    return sum_of_parts(partial, split->parts) + multiply_list(split, split->parts, x, y);
}
