#include "fem/immersed/resolution.h"

#include "fem/immersed/cut.h"

#include <math.h>

enum { SEARCH_STEPS = 24 };

/* An arc that strays from its chord by this share of its length turns by some 55 degrees. */
static const double most_bulge = 0.12;

/* Whether the level set comes nearer to 0 at this vertex than at those round it, with one sign. */
static bool is_dip(const Grid *grid, const double *values, Index x, Index y) {
    const Index width = grid->cells[0] + 1;
    const double here = values[y * width + x];
    bool rises = false;
    for (Index j = MAX(y - 1, 0); j <= MIN(y + 1, grid->cells[1]); j++) {
        for (Index i = MAX(x - 1, 0); i <= MIN(x + 1, grid->cells[0]); i++) {
            const double other = here > 0 ? values[j * width + i] : -values[j * width + i];
            if (other < fabs(here)) {
                return false;
            }
            rises |= other > fabs(here);
        }
    }
    return rises && here != 0;
}

/* Follows a dip down by a compass search, and tells whether it clearly changes sign. */
static bool dips_through_zero(const Interface *interface, const Grid *grid, double start,
                              double point[2]) {
    double least = 1; /* relative to the start */
    for (int step = 1; step <= SEARCH_STEPS && least > -1e-9; step++) {
        const double centre[2] = {point[0], point[1]};
        for (int way = 0; way < 9; way++) {
            const int offset[2] = {way % 3 - 1, way / 3 - 1};
            double trial[2];
            for (int k = 0; k < 2; k++) {
                const double spacing = (grid->upper[k] - grid->lower[k]) / grid->cells[k];
                trial[k] = centre[k] + offset[k] * ldexp(spacing, -step);
                trial[k] = MIN(MAX(trial[k], grid->lower[k]), grid->upper[k]);
            }
            const double value = interface_value(interface, trial[0], trial[1]) / start;
            if (value < least) {
                least = value;
                point[0] = trial[0];
                point[1] = trial[1];
            }
        }
    }
    return least <= -1e-9;
}

void resolution_find_hidden(Interface *interface, const Grid *grid, const double *values) {
    for (Index y = 0, vertex = 0; y <= grid->cells[1]; y++) {
        for (Index x = 0; x <= grid->cells[0]; x++, vertex++) {
            if (!is_dip(grid, values, x, y)) {
                continue;
            }
            double point[2] = {grid_coordinate(grid, 0, x), grid_coordinate(grid, 1, y)};
            if (dips_through_zero(interface, grid, values[vertex], point) &&
                interface->hidden_count++ == 0) {
                interface->hidden_at[0] = point[0];
                interface->hidden_at[1] = point[1];
            }
        }
    }
}

static bool strays_from_chord(const Interface *interface, const CutCell *cell) {
    const Chord *const chord = cell->chords;
    const double reach = most_bulge * chord->length;
    double middle[3];
    cut_position(cell, chord->middle, middle);
    const double ahead = interface_value(interface, middle[0] + reach * chord->normal[0],
                                         middle[1] + reach * chord->normal[1]);
    const double behind = interface_value(interface, middle[0] - reach * chord->normal[0],
                                          middle[1] - reach * chord->normal[1]);
    const bool sliver = chord->length < 1e-6 * hypot(cell->tangent[0][0], cell->tangent[0][1]);
    return !sliver && ((ahead < 0 && behind < 0) || (ahead > 0 && behind > 0));
}

static bool has_one_region(const Grid *grid) {
    for (Index square = 1; square < grid->cells[0] * grid->cells[1]; square++) {
        if (grid->regions[square] != grid->regions[0]) {
            return false;
        }
    }
    return true;
}

Status resolution_describe(const Space *space, Text *warning, Error *error) {
    const Interface *const interface = space->problem->interface;
    if (interface == NULL) {
        return CAIRN_OK;
    }
    Index count = interface->hidden_count;
    double place[3] = {interface->hidden_at[0], interface->hidden_at[1]};
    const char *cause = "a part of it lies between the vertices and is lost";
    for (Index k = 0; k < space->cuts->count; k++) {
        const CutCell *const cell = &space->cuts->cells[k];
        const bool twice = cell->chord_count == 2;
        if ((twice || (cell->chord_count == 1 && strays_from_chord(interface, cell))) &&
            count++ == 0) {
            cut_position(cell, cell->chords->middle, place);
            cause = twice ? "it passes through one cell twice" : "it turns sharply within a cell";
        }
    }
    if (count > 0) {
        return text_append(warning, error,
                           "warning: the grid does not resolve the interface in %d place%s: near "
                           "(%.4g, %.4g) %s; --refine gives a finer grid",
                           count, count == 1 ? "" : "s", place[0], place[1], cause);
    }
    const Grid *const grid = space->mesh->grid;
    if (space->cuts->count == 0 && has_one_region(grid)) {
        return text_append(warning, error,
                           "warning: the interface cuts no cell, so the whole box is region %d",
                           grid->regions[0] + 1);
    }
    return CAIRN_OK;
}
