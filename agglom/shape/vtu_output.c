#include "agglom/shape/vtu_output.h"

#include "agglom/shape/outline.h"
#include "agglom/shape/polygon.h"
#include "io/formats/vtu_writer.h"

#include <stdio.h>
#include <string.h>

Status vtu_write_labels(const char *path, const Mesh *mesh, const Agglomeration *agglomeration,
                        Error *error) {
    char names[MAX_AGGLOMERATION_LEVELS][sizeof "level_-2147483648"];
    VtuArray arrays[MAX_AGGLOMERATION_LEVELS];
    for (int level = 0; level < agglomeration->count; level++) {
        snprintf(names[level], sizeof names[level], "level_%d", level + 1);
        arrays[level] =
            (VtuArray){.name = names[level], .integers = agglomeration->levels[level].label};
    }
    const VtuFields fields = {.cell_arrays = arrays, .cell_array_count = agglomeration->count};
    return vtu_write_mesh(path, mesh, &fields, error);
}

/* The cells of the agglomerated mesh, still in the vertex numbers of the fine one. */
typedef struct {
    VtuGrid grid;
    Index *part; /* the agglomerate of each cell */
    Index *connectivity;
    Offset length; /* of the connectivity */
} Polytopes;

static Status make_polygons(Pool *pool, const CellGraph *cells, const Aggregates *parts,
                            Polytopes *polytopes, Error *error) {
    Polygons polygons;
    TRY(polygons_trace(pool, cells, parts, &polygons, error));
    *polytopes = (Polytopes){.grid = {.cell_count = polygons.count,
                                      .shape = SHAPE_POLYGON,
                                      .cell_start = polygons.start},
                             .part = polygons.part,
                             .connectivity = polygons.vertex,
                             .length = polygons.start[polygons.count]};
    return CAIRN_OK;
}

static Status make_polyhedra(Pool *pool, const CellGraph *cells, const Aggregates *parts,
                             const Members *members, Polytopes *polytopes, Error *error) {
    Outline outline;
    TRY(outline_create(pool, cells, parts, members, &outline, error));
    const Offset most_faces = mesh_side_start(cells->mesh, cells->graph.nodes);
    Offset *cell_start = NULL;
    Offset *face_start = NULL;
    ALLOCATE_ZEROED(pool, cell_start, (Offset)parts->count + 1);
    ALLOCATE_ZEROED(pool, face_start, most_faces + 2);
    ALLOCATE(pool, polytopes->connectivity, most_faces * MAX_FACET_CORNERS);
    ALLOCATE(pool, polytopes->part, parts->count);
    Offset face = 0;
    for (Index part = 0; part < parts->count; part++) {
        TRY(outline_trace(&outline, part, error));
        for (Index f = 0; f < outline.facet_count; f++) {
            Facet buffer;
            int count = 0;
            const Index *const vertices = face_load_outward(
                cells->mesh, outline.facets[f].cell, outline.facets[f].side, &buffer, &count);
            memcpy(polytopes->connectivity + face_start[face], vertices,
                   (size_t)count * sizeof *vertices);
            face_start[face + 1] = face_start[face] + count;
            face += count > 0;
        }
        polytopes->part[part] = part;
        cell_start[part + 1] = face;
    }
    polytopes->length = face_start[face];
    polytopes->grid =
        (VtuGrid){.cell_count = parts->count, .cell_start = cell_start, .face_start = face_start};
    return CAIRN_OK;
}

/* Keeps only the vertices that the polytopes use. */
static Status gather_points(Pool *pool, const Mesh *mesh, Polytopes *polytopes, Error *error) {
    Index *point_number = NULL; /* from 1 */
    double *coordinates = NULL;
    ALLOCATE_ZEROED(pool, point_number, mesh->vertex_count);
    ALLOCATE(pool, coordinates, 3 * (Offset)mesh->vertex_count);
    VtuGrid *const grid = &polytopes->grid;
    for (Offset k = 0; k < polytopes->length; k++) {
        const Index vertex = polytopes->connectivity[k];
        if (point_number[vertex] == 0) {
            mesh_vertex_position(mesh, vertex, coordinates + (Offset)mesh->dim * grid->point_count);
            point_number[vertex] = ++grid->point_count;
        }
        polytopes->connectivity[k] = point_number[vertex] - 1;
    }
    grid->dim = mesh->dim;
    grid->coordinates = coordinates;
    grid->connectivity = polytopes->connectivity;
    return CAIRN_OK;
}

/* The tag of the region of each polytope's first cell. */
static Status find_tags(Pool *pool, const Mesh *mesh, const Members *members,
                        const Polytopes *polytopes, Index **tags, Error *error) {
    Index *region_tag = NULL;
    ALLOCATE_ZEROED(pool, region_tag, mesh->region_count);
    for (int i = mesh->region_label_count - 1; i >= 0; i--) {
        region_tag[mesh->region_labels[i].member] = mesh->region_labels[i].tag;
    }
    ALLOCATE(pool, *tags, polytopes->grid.cell_count);
    for (Index i = 0; i < polytopes->grid.cell_count; i++) {
        const Index cell = members->node[members->start[polytopes->part[i]]];
        (*tags)[i] = region_tag[mesh_cell_region(mesh, cell)];
    }
    return CAIRN_OK;
}

Status vtu_write_polytopes(const char *path, const CellGraph *cells, const Aggregates *parts,
                           Error *error) {
    SCRATCH_POOL(scratch);
    Members members;
    TRY(members_create(&scratch, cells->graph.nodes, parts, &members, error));
    Polytopes polytopes = {0};
    TRY(cells->mesh->dim == 2
            ? make_polygons(&scratch, cells, parts, &polytopes, error)
            : make_polyhedra(&scratch, cells, parts, &members, &polytopes, error));
    TRY(gather_points(&scratch, cells->mesh, &polytopes, error));
    Index *tags = NULL;
    TRY(find_tags(&scratch, cells->mesh, &members, &polytopes, &tags, error));
    const VtuArray arrays[] = {{.name = "agglomerate", .integers = polytopes.part},
                               {.name = "region", .integers = tags}};
    const VtuFields fields = {.cell_arrays = arrays, .cell_array_count = COUNT_OF(arrays)};
    return vtu_write(path, &polytopes.grid, &fields, error);
}
