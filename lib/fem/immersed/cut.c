#include "fem/immersed/cut.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { BISECTIONS = 52 };

/* No crossing comes nearer than this to a vertex, so that every chord has a direction. */
static const double least_share = 1e-14;

void cut_position(const CutCell *cell, const double point[2], double position[3]) {
    for (int k = 0; k < 2; k++) {
        position[k] =
            cell->origin[k] + point[0] * cell->tangent[0][k] + point[1] * cell->tangent[1][k];
    }
    position[2] = 0;
}

void cut_side_point(const CutCell *cell, const CutSide *side, double share, double point[2]) {
    const double *const from = cut_corner(cell, side->ends[0]);
    const double *const to = cut_corner(cell, side->ends[1]);
    for (int k = 0; k < 2; k++) {
        point[k] = from[k] + share * (to[k] - from[k]);
    }
}

static void set_frame(const Cell *plain, CutCell *cell) {
    *cell = (CutCell){.number = plain->number, .corner_count = plain->corner_count};
    memcpy(cell->vertex, plain->vertex, sizeof(Index) * (size_t)plain->corner_count);
    double(*const t)[2] = cell->tangent;
    for (int k = 0; k < 2; k++) {
        cell->origin[k] = plain->corner[0][k];
        t[0][k] = plain->corner[1][k] - plain->corner[0][k];
        t[1][k] = plain->corner[plain->corner_count - 1][k] - plain->corner[0][k];
    }
    const double determinant = t[0][0] * t[1][1] - t[0][1] * t[1][0];
    for (int axis = 0; axis < 2; axis++) {
        for (int k = 0; k < 2; k++) {
            cell->gradient[axis][k] = (axis == k ? 1 : -1) * t[1 - axis][1 - k] / determinant;
        }
    }
}

/* Bisection, since the level set need be neither smooth nor continuous. */
static double find_crossing(const Interface *interface, const double *from, const double *to,
                            bool starts_negative) {
    double share = 0.5;
    for (int step = 2; step <= BISECTIONS + 1; step++) {
        const double value = interface_value(interface, from[0] + share * (to[0] - from[0]),
                                             from[1] + share * (to[1] - from[1]));
        if (value == 0) {
            break;
        }
        share += ldexp((value < 0) == starts_negative ? 1 : -1, -step);
    }
    return MIN(MAX(share, least_share), 1 - least_share);
}

static void cut_sides(const Space *space, const Cell *plain, const int *sign, CutCell *cell) {
    for (int s = 0; s < cell->corner_count; s++) {
        const uint8_t *const corners = shape_info(space->mesh->shape)->sides[s];
        const int turned = cell->vertex[corners[0]] > cell->vertex[corners[1]];
        const int from = corners[turned];
        const int to = corners[1 - turned];
        CutSide *const side = &cell->sides[s];
        *side = (CutSide){
            .ends = {from, to}, .cut = sign[from] * sign[to] < 0, .crossing = 1, .patch = NO_INDEX};
        if (side->cut) {
            side->crossing = find_crossing(space->problem->interface, plain->corner[from],
                                           plain->corner[to], sign[from] < 0);
        }
    }
}

/* Where the interface leaves the side between a corner and the next: it may be at either. */
static void find_exit(const CutCell *cell, const int *sign, int corner, double point[2]) {
    const CutSide *const side = &cell->sides[cell->corner_count == 3 ? (corner + 2) % 3 : corner];
    cut_side_point(cell, side, side->cut ? side->crossing : sign[side->ends[0]] != 0, point);
}

static void add_point(Piece *piece, const double point[2]) {
    for (int i = 0; i < piece->count; i++) {
        if (piece->point[i][0] == point[0] && piece->point[i][1] == point[1]) {
            return;
        }
    }
    memcpy(piece->point[piece->count++], point, sizeof *piece->point);
}

/* Puts each corner into a piece. One on the interface counts as positive unless that would make a
 * piece of it alone. Of alternating corners, those on the side of the centre stay joined. */
static void assign_corners(const Space *space, const int *sign, CutCell *cell) {
    const int count = cell->corner_count;
    int side[CUT_NODES] = {0};
    int changes = 0;
    bool any_positive = false;
    for (int i = 0; i < count; i++) {
        const bool alone = sign[(i + 1) % count] < 0 && sign[(i + count - 1) % count] < 0;
        side[i] = sign[i] > 0 || (sign[i] == 0 && !alone);
        any_positive |= sign[i] > 0;
    }
    for (int i = 0; i < count && any_positive; i++) {
        changes += side[i] != side[(i + 1) % count];
    }
    cell->chord_count = changes / 2;
    const int base = changes == 0 ? any_positive : mesh_cell_region(space->mesh, cell->number);
    for (int piece = 0; piece <= cell->chord_count; piece++) {
        cell->pieces[piece].side = piece == 0 ? base : 1 - base;
    }
    for (int i = 0; i < count && changes > 0; i++) {
        cell->corner_piece[i] = side[i] == base ? 0 : 1 + (changes == 4 && i >= 2);
    }
}

/* Going round the reference cell anticlockwise, one enters the piece at `in` and leaves at `out`.
 */
static void set_chord(const CutCell *cell, const double in[2], const double out[2], Chord *chord) {
    const double inward[2] = {out[1] - in[1], in[0] - out[0]};
    double along[2];
    for (int k = 0; k < 2; k++) {
        chord->middle[k] = (in[k] + out[k]) / 2;
        chord->normal[k] = inward[0] * cell->gradient[0][k] + inward[1] * cell->gradient[1][k];
        along[k] = inward[0] * cell->tangent[1][k] - inward[1] * cell->tangent[0][k];
    }
    const double size = hypot(chord->normal[0], chord->normal[1]);
    for (int k = 0; k < 2; k++) {
        chord->normal[k] /= size;
        chord->slope[k] = inward[k] / size;
    }
    chord->length = hypot(along[0], along[1]);
}

static void make_pieces(const int *sign, CutCell *cell) {
    double ends[MAX_CHORDS][2][2] = {0};
    for (int i = 0; i < cell->corner_count; i++) {
        const int here = cell->corner_piece[i];
        const int next = cell->corner_piece[(i + 1) % cell->corner_count];
        add_point(&cell->pieces[here], cut_corner(cell, i));
        if (here != next) {
            double *const exit = ends[here + next - 1][next == 0];
            find_exit(cell, sign, i, exit);
            add_point(&cell->pieces[here], exit);
            add_point(&cell->pieces[next], exit);
        }
    }
    for (int k = 0; k < cell->chord_count; k++) {
        set_chord(cell, ends[k][0], ends[k][1], &cell->chords[k]);
    }
    for (int s = 0; s < cell->corner_count; s++) {
        CutSide *const side = &cell->sides[s];
        side->pieces[0] = cell->corner_piece[side->ends[sign[side->ends[0]] == 0]];
        side->pieces[1] = cell->corner_piece[side->ends[1]];
    }
}

void cut_cell_create(const Space *space, Index number, CutCell *cell) {
    Cell plain;
    int sign[CUT_NODES] = {0};
    cell_load(space, number, &plain);
    set_frame(&plain, cell);
    for (int i = 0; i < cell->corner_count; i++) {
        sign[i] = (int)space->problem->interface->levels[space->level].sign[cell->vertex[i]];
    }
    cut_sides(space, &plain, sign, cell);
    assign_corners(space, sign, cell);
    make_pieces(sign, cell);
}

static int compare_numbers(const void *number, const void *cell) {
    return *(const Index *)number - ((const CutCell *)cell)->number;
}

const CutCell *cuts_find(const Space *space, Index cell) {
    const Cuts *const cuts = space->cuts;
    return cell_is_custom(space, cell)
               ? bsearch(&cell, cuts->cells, (size_t)cuts->count, sizeof(CutCell), compare_numbers)
               : NULL;
}
