#include "agglom/partition/vertex_set.h"

#include <stdlib.h>

enum { FEW_VERTICES = 48 };

Bounds bounds_of_mesh(const Mesh *mesh) {
    Bounds bounds = bounds_empty();
    for (Index vertex = 0; vertex < mesh->vertex_count; vertex++) {
        bounds_include(&bounds, mesh_point(mesh, vertex));
    }
    return bounds;
}

Status vertex_set_create(Pool *pool, const Mesh *mesh, VertexSet *set, Error *error) {
    *set = (VertexSet){.mesh = mesh, .bounds = bounds_empty(), .pool = pool};
    ALLOCATE_ZEROED(pool, set->slot, mesh->vertex_count);
    return CAIRN_OK;
}

void vertex_set_clear(VertexSet *set) {
    set->count = 0;
    set->bounds = bounds_empty();
}

Status vertex_set_add(VertexSet *set, const Index *vertices, int count, Error *error) {
    RESERVE(set->pool, set->items, set->capacity, set->count + count);
    for (int i = 0; i < count; i++) {
        Index *const slot = &set->slot[vertices[i]];
        if (*slot >= set->count || set->items[*slot].vertex != vertices[i]) {
            const Point point = mesh_point(set->mesh, vertices[i]);
            *slot = set->count++;
            set->items[*slot] = (SetVertex){vertices[i], point, 0};
            bounds_include(&set->bounds, point);
        }
    }
    return CAIRN_OK;
}

static int by_falling_radius(const void *left, const void *right) {
    const double a = ((const SetVertex *)left)->radius;
    const double b = ((const SetVertex *)right)->radius;
    return (a < b) - (a > b);
}

double vertex_set_diameter(VertexSet *set) {
    SetVertex *const vertices = set->items;
    const bool sorted = set->count > FEW_VERTICES;
    if (sorted) {
        const Point centre = bounds_centre(set->bounds);
        for (Index i = 0; i < set->count; i++) {
            vertices[i].radius = point_length(point_minus(vertices[i].point, centre));
        }
        qsort(vertices, (size_t)set->count, sizeof *vertices, by_falling_radius);
    }
    double squared = 0;
    for (Index i = 0; i < set->count; i++) {
        /* Two vertices are no farther apart than the sum of their radii. */
        const double least_radius = sorted ? sqrt(squared) - vertices[i].radius : 0;
        for (Index j = i + 1; j < set->count && vertices[j].radius >= least_radius; j++) {
            const Point chord = point_minus(vertices[i].point, vertices[j].point);
            squared = MAX(squared, point_dot(chord, chord));
        }
    }
    return sqrt(squared);
}
