/* A conforming mesh in two or three dimensions, with regions and boundary patches. */
#ifndef CAIRN_MESH_MESH_H
#define CAIRN_MESH_MESH_H

#include "core/pool.h"
#include "mesh/shape.h"

/* A box that stores neither cells nor vertices. Both are numbered with x fastest; the Kuhn
 * simplices of one square or cube are consecutive. */
typedef struct {
    Index cells[3]; /* squares or cubes along each axis; 1 along z in 2D */
    double lower[3];
    double upper[3];
    bool mirrored; /* triangles only: the diagonal runs from upper left to lower right */

    /* The region of each block of 2^region_shift squares or cubes a side, x fastest; NULL if
     * there is one region. */
    const Index *regions;
    int region_shift;
} Grid;

/* A facet that belongs to one cell only, or one side of a tagged facet inside the mesh. */
typedef struct {
    Index cell;
    Index patch; /* the facets of a patch carry the same tags */
    int side;    /* which facet of the cell; a simplex's side s lies opposite its corner s */
} BoundaryFacet;

/* Says that a region or patch carries a tag; it may carry several, or none. */
typedef struct {
    Index member;
    int tag;
    const char *name; /* or NULL */
} MeshLabel;

typedef struct {
    Index corners[MAX_FACET_CORNERS]; /* the last is NO_INDEX in a triangle */
} PolyhedronSide;

/* A face of a polyhedron with more than four corners is cut into triangles, in the same way for
 * both its cells, and each is a side. Sides and faces turn anticlockwise when seen from outside.
 * The first two arrays follow mesh_side_start. None says anything of cells of other shapes. */
typedef struct {
    PolyhedronSide *sides;
    Offset *face_start; /* a face belongs to the first of its sides */
    Index *face_vertices;
    double *volumes; /* for each cell */
} Polyhedra;

/* What a mesh was before some of its regions were taken out. */
typedef struct {
    const Grid *grid; /* NULL unless it was a box; without its regions */
    Index count;      /* of its cells, or of the squares or cubes of the box */
    const bool *kept; /* for each of those, in the order of the file */
} Removal;

/* Read cells and vertices through the functions below: a box has no such arrays. */
typedef struct {
    int dim;
    Shape shape;
    Index vertex_count;
    Index cell_count;
    const Grid *grid; /* NULL unless this is a box */

    double *coordinates;        /* dim for each vertex */
    Index *cell_vertices;       /* the corners of one cell after another */
    Offset *cell_start;         /* polygons, polyhedra and mixed cells only: cell_count + 1 */
    Offset *side_start;         /* likewise; see mesh_side_start */
    uint8_t *cell_shapes;       /* mixed cells only */
    const Polyhedra *polyhedra; /* NULL unless some cell is one */
    Index *cell_regions;
    Index *file_cell;       /* each cell's position in its file, or NULL if that is its number */
    const Removal *removal; /* or NULL; positions then count the remaining cells */

    Index boundary_count;
    Index inner_count;       /* tagged facets inside the mesh, each once for either cell */
    BoundaryFacet *boundary; /* the boundary, and then those */

    Index region_count;
    Index patch_count;
    Index inner_patch_count; /* these follow the patches of the boundary, */
    Index stray_patch_count; /* and last come the tags of elements that are no facet of a cell */
    int region_label_count;
    int patch_label_count;
    MeshLabel *region_labels;
    MeshLabel *patch_labels;
} Mesh;

/* The commonest large meshes, which get loops of their own. */
static inline bool mesh_stores_tetrahedra(const Mesh *mesh) {
    return mesh->shape == SHAPE_TETRAHEDRON && mesh->grid == NULL;
}

/* The length of `boundary`: all the facets that can take a condition. */
static inline Index mesh_patch_facet_count(const Mesh *mesh) {
    return mesh->boundary_count + mesh->inner_count;
}

typedef enum { PATCH_OUTER, PATCH_INNER, PATCH_STRAY } PatchPlace;

static inline PatchPlace mesh_patch_place(const Mesh *mesh, Index patch) {
    const Index first_stray = mesh->patch_count - mesh->stray_patch_count;
    return patch >= first_stray                             ? PATCH_STRAY
           : patch >= first_stray - mesh->inner_patch_count ? PATCH_INNER
                                                            : PATCH_OUTER;
}

Shape mesh_cell_shape(const Mesh *mesh, Index cell);

/* The corners of a cell: a pointer into the mesh, or to `buffer`. Those of a polyhedron are
 * distinct, and in no order. */
const Index *mesh_cell_corners(const Mesh *mesh, Index cell, Index buffer[MAX_CORNERS], int *count);

/* The corners of one facet of a cell, in order round the facet; returns how many. */
int mesh_facet_corners(const Mesh *mesh, Index cell, int side, Index corners[MAX_FACET_CORNERS]);

/* The same for the whole face that begins with this side. The later sides of a face that was cut
 * have no corners here. */
const Index *mesh_face_corners(const Mesh *mesh, Index cell, int side,
                               Index buffer[MAX_FACET_CORNERS], int *count);

/* False for the later sides of a face that was cut, which do not count as facets for the user. */
static inline bool mesh_side_opens_face(const Mesh *mesh, Index cell, int side) {
    Index buffer[MAX_FACET_CORNERS];
    int count = 1;
    if (mesh->polyhedra != NULL) {
        mesh_face_corners(mesh, cell, side, buffer, &count);
    }
    return count > 0;
}

int mesh_side_count(const Mesh *mesh, Index cell);

/* Where the sides of a cell begin in a list with one entry for each side of each cell. Accepts
 * cell_count, which gives the length of that list. */
Offset mesh_side_start(const Mesh *mesh, Index cell);

/* The cell's position in its file, from 0. */
static inline Index mesh_file_cell(const Mesh *mesh, Index cell) {
    return mesh->file_cell != NULL ? mesh->file_cell[cell] : cell;
}

/* z is 0 in 2D. */
void mesh_vertex_position(const Mesh *mesh, Index vertex, double position[3]);

/* In 0 .. region_count - 1. */
Index mesh_cell_region(const Mesh *mesh, Index cell);

/* Area or volume, never negative; bilinear and trilinear cells are exact. */
double mesh_cell_measure(const Mesh *mesh, Index cell);

double mesh_total_measure(const Mesh *mesh);

/* The centre of mass; a warped face counts as four triangles round its middle. */
void mesh_cell_centroid(const Mesh *mesh, Index cell, double centroid[3]);

/* Length or area; a warped face counts as four triangles round its middle. */
double mesh_facet_measure(const Mesh *mesh, Index cell, int side);

/* Fails unless all numbers are in range, every cell has a measure, every vertex is used, and the
 * boundary lists exactly the facets that belong to one cell. */
Status mesh_validate(const Mesh *mesh, Error *error);

/* Set selected[r] for each region, or patch, with this tag or name, and leave the other flags
 * alone. An unknown name is an input error that lists the known ones. */
Status mesh_select_regions(const Mesh *mesh, const char *name, bool *selected, Error *error);
Status mesh_select_patches(const Mesh *mesh, const char *name, bool *selected, Error *error);

#endif
