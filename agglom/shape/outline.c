#include "agglom/shape/outline.h"

enum { MOST_STARTS = 24, APPROACH_STEPS = 4, CLIMB_STEPS = 12 };

Status outline_create(Pool *pool, const CellGraph *cells, const Aggregates *parts,
                      const Members *members, Outline *outline, Error *error) {
    *outline = (Outline){.cells = cells, .parts = parts, .members = members, .pool = pool};
    return vertex_set_create(pool, cells->mesh, &outline->vertices, error);
}

static Status add_facet(Outline *outline, Index cell, int side, Index outside, Error *error) {
    RESERVE(outline->pool, outline->facets, outline->facet_capacity, outline->facet_count + 1);
    OutlineFacet *const added = &outline->facets[outline->facet_count++];
    const Facet *const facet = &added->facet;
    facet_load_outward(outline->cells->mesh, cell, side, &added->facet);
    added->cell = cell;
    added->side = side;
    added->outside = outside;
    double reach_squared = 0;
    for (int i = 0; i < facet->count; i++) {
        const Point spoke = point_minus(facet->corner[i], facet->centre);
        reach_squared = MAX(reach_squared, point_dot(spoke, spoke));
    }
    added->reach = sqrt(reach_squared);
    return vertex_set_add(&outline->vertices, facet->vertex, facet->count, error);
}

Status outline_trace(Outline *outline, Index part, Error *error) {
    const Mesh *const mesh = outline->cells->mesh;
    outline->part = part;
    outline->facet_count = 0;
    vertex_set_clear(&outline->vertices);
    for (Index m = outline->members->start[part]; m < outline->members->start[part + 1]; m++) {
        const Index cell = outline->members->node[m];
        const Offset first = mesh_side_start(mesh, cell);
        const int sides = mesh_side_count(mesh, cell);
        for (int side = 0; side < sides; side++) {
            const Index other = outline->cells->across[first + side];
            const Index outside = other == NO_INDEX ? NO_INDEX : outline->parts->label[other];
            if (outside != part) {
                TRY(add_facet(outline, cell, side, outside, error));
            }
        }
    }
    return CAIRN_OK;
}

/* The largest ball about a point that the boundary leaves room for. */
typedef struct {
    Point centre;
    double radius;
    Point away; /* the unit direction from where it touches */
} Ball;

/* Gives up, with a radius of at most `enough`, once the ball cannot be larger than that. */
static Ball ball_about(const Outline *outline, Point centre, double enough) {
    Ball ball = {.centre = centre, .radius = INFINITY};
    for (Index f = 0; f < outline->facet_count && ball.radius > enough; f++) {
        const OutlineFacet *const side = &outline->facets[f];
        const Point normal = side->facet.normal;
        const Point to_centre = point_minus(centre, side->facet.centre);
        const double range = ball.radius + side->reach;
        const double height = point_dot(to_centre, normal);
        if (point_dot(to_centre, to_centre) < range * range &&
            height * height < ball.radius * ball.radius * point_dot(normal, normal)) {
            const Point offset = facet_offset(&side->facet, centre);
            if (point_dot(offset, offset) < ball.radius * ball.radius) {
                ball.radius = point_length(offset);
                ball.away = offset;
            }
        }
    }
    ball.away = point_scale(ball.radius > 0 ? 1 / ball.radius : 0, ball.away);
    return ball;
}

/* No step is longer than the radius, here and below, so the centre never leaves the agglomerate. */
static Ball approach_middle(const Outline *outline, Ball best) {
    const Point middle = bounds_centre(outline->vertices.bounds);
    for (int step = 0; step < APPROACH_STEPS; step++) {
        const Point way = point_minus(middle, best.centre);
        const double share = MIN(1, best.radius / point_length(way));
        const Ball next = ball_about(outline, point_add(best.centre, share, way), best.radius);
        if (!(next.radius > best.radius)) {
            break;
        }
        best = next;
    }
    return best;
}

/* Wolfe's conjugate subgradients: after a failed step, go on between the walls met so far. */
static Ball climb(const Outline *outline, Ball best) {
    Point direction = best.away;
    double stride = 0.4;
    for (int step = 0; step < CLIMB_STEPS && point_length(direction) > 1e-9; step++) {
        const double scale = stride * best.radius / point_length(direction);
        const Ball next = ball_about(outline, point_add(best.centre, scale, direction), 0);
        const Point turn = point_minus(next.away, direction);
        const double turn_squared = point_dot(turn, turn);
        if (next.radius > best.radius) {
            best = next;
            direction = point_add(direction, 0.5, turn);
        } else {
            const double share = turn_squared > 0 ? -point_dot(direction, turn) / turn_squared : 0;
            direction = point_add(direction, MAX(0, MIN(1, share)), turn);
            stride *= 0.6;
        }
    }
    return best;
}

double outline_inscribed_radius(const Outline *outline) {
    const Index *const cells = outline->members->node + outline->members->start[outline->part];
    const Index count = members_count(outline->members, outline->part);
    const Index starts = MIN(count, MOST_STARTS);
    Ball best = {0};
    for (Index start = 0; start < starts; start++) {
        const Index cell = cells[(Offset)start * count / starts];
        const Ball ball =
            ball_about(outline, cell_inner_point(outline->cells->mesh, cell), best.radius);
        best = ball.radius > best.radius ? ball : best;
    }
    return best.radius > 0 ? climb(outline, approach_middle(outline, best)).radius : 0;
}
