/* Parts that are too large shed nodes. Then whole borders drift, as in Lloyd's algorithm, which
 * mends the proportions; and simulated annealing (Kirkpatrick, Gelatt and Vecchi) smooths them. */
#include "agglom/partition/polish.h"

#include "core/random.h"

#include <string.h>

enum { MOST_SHEDDING_SWEEPS = 200, MOST_COLD_SWEEPS = 8 };

/* Each doubling of the warm sweeps gains little, so only a small graph gets many. */
enum { FEWEST_WARM_SWEEPS = 12, MOST_WARM_SWEEPS = 48, WARM_VISITS = 3000000 };

/* At full heat a move may cost as much as the whole surface of its node would. A node's note is
 * the heat that it was last found to need, so that most visits end at once. Limits come and go, so
 * a node that they held back is asked again now and then. */
enum { FULL_HEAT = 250, FIRST_HEAT = 200, LAST_HEAT = 30, HELD_BACK = 50, FROZEN = UINT8_MAX };

static const double SIZE_SLACK = 0.4;

/* A part that is off its size by a share x costs 1 + SIZE_PULL x^2 times its roughness. */
static const double SIZE_PULL = 0.5;

/* No node drifts through less than this share of its surface, and so none across a jump of kappa.
 */
static const double LEAST_CONTACT = 0.02;

typedef struct {
    double per_size; /* 1 over the size that it should have */
    Index fewest;    /* moves keep it within these */
    Index most;
    Index tolerated; /* it sheds the nodes beyond this */
} Limits;

typedef struct {
    Mover mover;
    Index nodes;
    Index parts;
    Limits *limits;
    double ceiling; /* of the roughness */
    Random random;
} Polisher;

/* However small the size, there is room for a node to come or go. */
static Limits limits_for(double size, double largest) {
    const Index tolerated = (Index)MIN(INDEX_MAX, MAX(ceil(size), largest));
    return (Limits){.per_size = 1 / size,
                    .fewest = MAX(1, (Index)ceil(MIN(size - 1, (1 - SIZE_SLACK) * size))),
                    .most = (Index)MIN(tolerated, MAX(size + 1, (1 + SIZE_SLACK) * size)),
                    .tolerated = tolerated};
}

static bool may_shrink_to(const Polisher *polisher, Index part, const PartShape *shape) {
    return shape->nodes >= polisher->limits[part].fewest && shape->roughness <= polisher->ceiling;
}

static bool may_grow_to(const Polisher *polisher, Index part, const PartShape *shape) {
    return shape->nodes <= polisher->limits[part].most && shape->roughness <= polisher->ceiling;
}

static double cost_of(const Polisher *polisher, Index part, const PartShape *shape) {
    const double deviation = shape->nodes * polisher->limits[part].per_size - 1;
    return shape->roughness * (1 + SIZE_PULL * deviation * deviation);
}

/* Returns the sum of the costs, and sets the ceiling at the roughest part. */
static double take_stock(Polisher *polisher) {
    double total = 0;
    polisher->ceiling = 0;
    for (Index part = 0; part < polisher->parts; part++) {
        total += cost_of(polisher, part, &polisher->mover.shapes[part]);
        polisher->ceiling = MAX(polisher->ceiling, polisher->mover.shapes[part].roughness);
    }
    return total;
}

/* Hands a node to a smaller neighbour. If that is full too, the surplus wanders on from there. */
static void shed(Polisher *polisher, Index node, double ceiling) {
    Mover *const mover = &polisher->mover;
    Offers offers;
    mover_find_offers(mover, node, &offers);
    if (offers.count == 0) {
        return;
    }
    const int offer = random_index(&polisher->random, offers.count);
    /* Nodes that already lean towards the neighbour go first. */
    if (mover->shapes[offers.part[offer]].nodes < mover->shapes[mover->label[node]].nodes &&
        offers.shared[offer] >= random_real(&polisher->random, 0, offers.inner) &&
        mover_without(mover, &offers).roughness <= ceiling &&
        mover_with(mover, &offers, offer).roughness <= ceiling) {
        mover_accept(mover, &offers, offer);
    }
}

/* The ceiling gives way only if the surplus finds no other way out. */
static void shed_surplus(Polisher *polisher) {
    take_stock(polisher);
    bool found = true;
    for (int pass = 0; found && pass < MOST_SHEDDING_SWEEPS; pass++) {
        found = false;
        for (Index node = 0; node < polisher->nodes; node++) {
            const Index part = polisher->mover.label[node];
            if (polisher->mover.shapes[part].nodes > polisher->limits[part].tolerated) {
                found = true;
                shed(polisher, node,
                     pass < MOST_SHEDDING_SWEEPS / 2 ? polisher->ceiling : INFINITY);
            }
        }
    }
}

/* Where a part draws nodes to during one sweep. */
typedef struct {
    Point moment; /* follows the moves */
    Point centre;
    double scale; /* of squared distances: by the part's width, and greater as it fills up */
} Attractor;

static double distance_from(const Attractor *attractor, Point point) {
    const Point offset = point_minus(point, attractor->centre);
    return attractor->scale * point_dot(offset, offset);
}

static void drift_node(Polisher *polisher, Index node, Attractor *attractors) {
    Mover *const mover = &polisher->mover;
    Offers offers;
    mover_find_offers(mover, node, &offers);
    mover->note[node] = offers.count == 0 ? FROZEN : 0;
    const Index own = mover->label[node];
    const Point place = bounds_centre(mover->geometry->bounds[node]);
    double least = distance_from(&attractors[own], place);
    int best = -1;
    for (int i = 0; i < offers.count; i++) {
        const double distance = distance_from(&attractors[offers.part[i]], place);
        if (distance < least && offers.shared[i] > LEAST_CONTACT * offers.surface) {
            least = distance;
            best = i;
        }
    }
    if (best < 0) {
        return;
    }
    const Index other = offers.part[best];
    const PartShape left = mover_without(mover, &offers);
    const PartShape joined = mover_with(mover, &offers, best);
    if (may_shrink_to(polisher, own, &left) && may_grow_to(polisher, other, &joined) &&
        mover_accept(mover, &offers, best)) {
        const double volume = mover->geometry->volume[node];
        attractors[own].moment = point_add(attractors[own].moment, -volume, place);
        attractors[other].moment = point_add(attractors[other].moment, volume, place);
    }
}

/* A border moves by about one layer of nodes in a sweep, so wide parts get more of them. */
static Status drift(Polisher *polisher, int most_sweeps, Error *error) {
    const Mover *const mover = &polisher->mover;
    const Geometry *const geometry = mover->geometry;
    SCRATCH_POOL(scratch);
    Attractor *attractors = NULL;
    ALLOCATE_ZEROED(&scratch, attractors, polisher->parts);
    for (Index node = 0; node < polisher->nodes; node++) {
        Point *const moment = &attractors[mover->label[node]].moment;
        *moment = point_add(*moment, geometry->volume[node], bounds_centre(geometry->bounds[node]));
    }
    const double size = (double)polisher->nodes / polisher->parts;
    const double layers = geometry->dim == 2 ? sqrt(size) : cbrt(size);
    for (int pass = 0; pass < MIN(most_sweeps, 2 * (layers - 1)); pass++) {
        for (Index part = 0; part < polisher->parts; part++) {
            const PartShape *const shape = &mover->shapes[part];
            const double volume = shape->volume;
            attractors[part].centre = point_add((Point){0}, 1 / volume, attractors[part].moment);
            attractors[part].scale = shape->nodes * polisher->limits[part].per_size /
                                     (geometry->dim == 2 ? volume : cbrt(volume * volume));
        }
        for (Index node = 0; node < polisher->nodes; node++) {
            if (mover->note[node] != FROZEN) {
                drift_node(polisher, node, attractors);
            }
        }
    }
    return CAIRN_OK;
}

/* Makes the node's best move if the heat suffices for it, and returns whether it did. */
static bool try_move(Polisher *polisher, Index node, double heat) {
    Mover *const mover = &polisher->mover;
    Offers offers;
    mover_find_offers(mover, node, &offers);
    mover->note[node] = offers.count == 0 ? FROZEN : HELD_BACK;
    const Index own = mover->label[node];
    const PartShape left = mover_without(mover, &offers);
    if (offers.count == 0 || !may_shrink_to(polisher, own, &left)) {
        return false;
    }
    double least = INFINITY;
    int best = -1;
    for (int i = 0; i < offers.count; i++) {
        const Index other = offers.part[i];
        const PartShape joined = mover_with(mover, &offers, i);
        const double rise =
            cost_of(polisher, other, &joined) - cost_of(polisher, other, &mover->shapes[other]);
        if (rise < least && may_grow_to(polisher, other, &joined)) {
            least = rise;
            best = i;
        }
    }
    if (best < 0) {
        return false;
    }
    const PartShape *const source = &mover->shapes[own];
    const PartShape *const target = &mover->shapes[offers.part[best]];
    /* What rounding gains is no gain. */
    least += cost_of(polisher, own, &left) - (1 - 1e-9) * cost_of(polisher, own, source);
    const double cost_of_area = (mover->geometry->dim == 2 ? 4 : 3) * 2 *
                                MIN(source->roughness, target->roughness) /
                                (source->surface + target->surface);
    const double needed = FULL_HEAT * least / (cost_of_area * offers.surface);
    if (needed < heat) {
        return mover_accept(mover, &offers, best);
    }
    mover->note[node] = needed < FROZEN - 1 ? (uint8_t)(needed + 1) : FROZEN;
    return false;
}

/* Each node draws a heat of its own, up to the given one. Returns the number of moves. */
static Index sweep(Polisher *polisher, int most_heat) {
    const uint8_t *const note = polisher->mover.note;
    Index moves = 0;
    for (Index node = 0; node < polisher->nodes; node++) {
        if (note[node] <= most_heat) {
            const double luck = random_real(&polisher->random, 0, 1);
            const double heat = most_heat * luck * luck;
            moves += note[node] <= heat && try_move(polisher, node, heat);
        }
    }
    return moves;
}

static void anneal(Polisher *polisher, int warm_sweeps) {
    for (int pass = 0; pass < warm_sweeps; pass++) {
        sweep(polisher, FIRST_HEAT - (FIRST_HEAT - LAST_HEAT) * pass / warm_sweeps);
    }
    uint8_t *const note = polisher->mover.note;
    for (Index node = 0; node < polisher->nodes; node++) {
        note[node] = note[node] > HELD_BACK ? note[node] : 0;
    }
    Index moves = 1;
    for (int pass = 0; pass < MOST_COLD_SWEEPS && moves > 0; pass++) {
        moves = sweep(polisher, 0);
    }
}

Status polish_parts(const Geometry *geometry, const PolishPlan *plan, Aggregates *parts,
                    Error *error) {
    SCRATCH_POOL(scratch);
    const Index nodes = geometry->graph.nodes;
    Polisher polisher = {.nodes = nodes, .parts = parts->count, .random = {(uint64_t)plan->seed}};
    Index *first_label = NULL;
    TRY(mover_create(&scratch, geometry, plan->fences, parts, &polisher.mover, error));
    ALLOCATE(&scratch, polisher.limits, parts->count);
    ALLOCATE(&scratch, first_label, nodes);
    for (Index part = 0; part < parts->count; part++) {
        polisher.limits[part] = limits_for(plan->size[part], plan->largest);
    }
    shed_surplus(&polisher);
    const double first_cost = take_stock(&polisher);
    memcpy(first_label, parts->label, (size_t)nodes * sizeof *first_label);

    const int warm_sweeps = MAX(FEWEST_WARM_SWEEPS, MIN(MOST_WARM_SWEEPS, WARM_VISITS / nodes));
    TRY(drift(&polisher, warm_sweeps / 2, error));
    anneal(&polisher, warm_sweeps);
    /* Both can do harm, as they do to the boxes of a grid. Then only sure gains are taken. */
    if (!(take_stock(&polisher) < (1 - 1e-9) * first_cost)) {
        memcpy(parts->label, first_label, (size_t)nodes * sizeof *first_label);
        TRY(mover_create(&scratch, geometry, plan->fences, parts, &polisher.mover, error));
        take_stock(&polisher);
        anneal(&polisher, 0);
    }
    return CAIRN_OK;
}
