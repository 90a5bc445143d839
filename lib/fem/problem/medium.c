#include "fem/problem/medium.h"

#include "core/random.h"

#include <math.h>

enum { GAUSSIANS = 4096, CHANNEL_LENGTH = 8 };

static const double full_turn = 6.283185307179586;

struct Medium {
    MediumKind kind;
    int dim;
    double contrast;
    double feature_size;
    uint64_t key;
    double axes[3][3]; /* of the lattice */
    double shift[3];
    double gaussian[GAUSSIANS];
};

static void turn_axes(Medium *medium, int from, int to, double angle) {
    for (int k = 0; k < 3; k++) {
        double *const axis = medium->axes[k];
        const double first = axis[from];
        axis[from] = cos(angle) * first - sin(angle) * axis[to];
        axis[to] = sin(angle) * first + cos(angle) * axis[to];
    }
}

/* Between 10 and 35 degrees: along neither the edges of a box nor its diagonals. */
static double oblique_angle(Random *random) {
    return random_real(random, 10, 35) * full_turn / 360;
}

Status medium_create(Pool *pool, const MediumOptions *options, int dim, const Medium **medium,
                     Error *error) {
    Medium *made = NULL;
    ALLOCATE(pool, made, 1);
    Random random = {(uint64_t)options->seed};
    *made = (Medium){.kind = options->kind,
                     .dim = dim,
                     .contrast = options->contrast,
                     .feature_size = options->feature_size,
                     .key = random_bits(&random),
                     .axes = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
    if (made->feature_size == SETTING_AUTO) {
        made->feature_size = dim == 2 ? 0.03 : 0.09;
    }
    turn_axes(made, 0, 1, oblique_angle(&random));
    if (dim == 3) {
        turn_axes(made, 0, 2, oblique_angle(&random));
        turn_axes(made, 1, 2, oblique_angle(&random));
    }
    for (int axis = 0; axis < dim; axis++) {
        made->shift[axis] = random_real(&random, 0, 1);
    }
    for (int i = 0; i < GAUSSIANS; i++) { /* Box and Muller */
        const double radius = sqrt(-2 * log(1 - random_real(&random, 0, 1)));
        made->gaussian[i] = radius * cos(random_real(&random, 0, full_turn));
    }
    *medium = made;
    return CAIRN_OK;
}

/* The random numbers that belong to one tile of the lattice. */
static Random tile_random(const Medium *medium, const double tile[3]) {
    Random random = {medium->key};
    for (int axis = 0; axis < 3; axis++) {
        const double bounded = fabs(tile[axis]) < 1e15 ? tile[axis] : 0;
        random.state = random_bits(&random) + (uint64_t)(int64_t)bounded;
    }
    random.state = random_bits(&random);
    return random;
}

/* Each tile holds one ball. */
static bool is_in_inclusion(const Medium *medium, const double tile[3], const double offset[3]) {
    Random random = tile_random(medium, tile);
    const double radius = random_real(&random, 0.2, 0.45);
    double distance = 0;
    for (int axis = 0; axis < medium->dim; axis++) {
        const double away = offset[axis] - random_real(&random, radius, 1 - radius);
        distance += away * away;
    }
    return distance < radius * radius;
}

/* Each row of tiles holds a winding channel, which breaks for one tile in every few. */
static bool is_in_channel(const Medium *medium, const double tile[3], const double offset[3]) {
    Random random = tile_random(medium, (double[]){0, tile[1], tile[2]});
    const double along = tile[0] + offset[0] + random_real(&random, 0, CHANNEL_LENGTH);
    const double radius = medium->dim == 2 ? 0.15 : 0.25;
    double distance = 0;
    for (int axis = 1; axis < medium->dim; axis++) {
        const double wavelength = random_real(&random, 3, 6);
        const double phase = along / wavelength + random_real(&random, 0, 1);
        const double away = offset[axis] - 0.5 - (0.45 - radius) * sin(full_turn * phase);
        distance += away * away;
    }
    return distance < radius * radius && along - CHANNEL_LENGTH * floor(along / CHANNEL_LENGTH) > 1;
}

/* Interpolates independent values at the corners of the tiles, and restores the unit variance. */
static double gaussian_field(const Medium *medium, const double tile[3], const double offset[3]) {
    double sum = 0;
    double variance = 0;
    for (int corner = 0; corner < 1 << medium->dim; corner++) {
        double place[3] = {0, 0, 0};
        double weight = 1;
        for (int axis = 0; axis < medium->dim; axis++) {
            const bool upper = corner >> axis & 1;
            place[axis] = tile[axis] + upper;
            weight *= upper ? offset[axis] : 1 - offset[axis];
        }
        sum += weight * medium->gaussian[tile_random(medium, place).state % GAUSSIANS];
        variance += weight * weight;
    }
    return sum / sqrt(variance);
}

static double scalar_at(const Medium *medium, const double point[3]) {
    double tile[3] = {0, 0, 0};
    double offset[3] = {0, 0, 0};
    for (int axis = 0; axis < medium->dim; axis++) {
        const double place =
            dot3(medium->axes[axis], point) / medium->feature_size + medium->shift[axis];
        tile[axis] = floor(place);
        offset[axis] = place - tile[axis];
    }
    switch (medium->kind) {
    case MEDIUM_INCLUSIONS:
        return is_in_inclusion(medium, tile, offset) ? medium->contrast : 1;
    case MEDIUM_CHANNELS:
        return is_in_channel(medium, tile, offset) ? medium->contrast : 1;
    case MEDIUM_CHECKERBOARD:
        return fmod(tile[0] + tile[1] + tile[2], 2) != 0 ? medium->contrast : 1;
    default: /* three standard deviations to either side span the contrast */
        return pow(medium->contrast, gaussian_field(medium, tile, offset) / 6);
    }
}

Kappa medium_kappa(const Medium *medium) {
    if (medium->kind != MEDIUM_ANISOTROPY) {
        return (Kappa){.kind = KAPPA_FILE};
    }
    static const int pairs[TENSOR_ENTRIES][2] = {{0, 0}, {1, 1}, {2, 2}, {0, 1}, {0, 2}, {1, 2}};
    const double *const direction = medium->axes[0];
    Kappa kappa = {.kind = KAPPA_FULL};
    for (int k = 0; k < TENSOR_ENTRIES; k++) {
        kappa.entry[k].constant = (k < medium->dim) + (medium->contrast - 1) *
                                                          direction[pairs[k][0]] *
                                                          direction[pairs[k][1]];
    }
    return kappa;
}

Tensor medium_in_cell(const Medium *medium, const Mesh *mesh, Index cell) {
    Index buffer[MAX_CORNERS];
    int count = 0;
    const Index *const corners = mesh_cell_corners(mesh, cell, buffer, &count);
    double centre[3] = {0, 0, 0};
    for (int corner = 0; corner < count; corner++) {
        double position[3];
        mesh_vertex_position(mesh, corners[corner], position);
        for (int axis = 0; axis < 3; axis++) {
            centre[axis] += position[axis] / count;
        }
    }
    const double kappa = scalar_at(medium, centre);
    return (Tensor){{kappa, kappa, medium->dim == 3 ? kappa : 0}};
}
