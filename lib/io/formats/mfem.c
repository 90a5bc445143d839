/* The conforming mesh format of MFEM (Anderson and others), versions 1.0 to 1.3. */
#include "io/mesh_reader.h"

#include "core/random.h"

#include <string.h>

enum { MAX_ORDER = 64 };

/* By MFEM's geometry numbers. */
static const ElementKind geometries[] = {
    ELEMENT_POINT,       ELEMENT_SEGMENT,    ELEMENT_TRIANGLE, ELEMENT_QUADRILATERAL,
    ELEMENT_TETRAHEDRON, ELEMENT_HEXAHEDRON, ELEMENT_PRISM,    ELEMENT_PYRAMID};

/* A curved mesh gives its geometry as a finite element function whose first values belong to the
 * vertices. The file does not say how many values there are, yet where each coordinate starts
 * depends on it; so they are counted from the cells as well, lest a cut-off file be misread. */
typedef struct {
    int order;       /* 0 if the vertices have plain coordinates */
    Offset found;    /* nodes in the file */
    Offset expected; /* nodes of the cells so far */
    bool countable;  /* MFEM's versions differ on the nodes inside a pyramid */
    IdMap seen;      /* edges and faces, by a hash of their corners */
} Nodes;

typedef struct {
    MeshReader *reader;
    int dim;
    Nodes nodes;
} Mfem;

bool mfem_recognise(const InputFile *file) {
    Scanner scanner = scan_start(file, "#");
    return scan_accept(&scanner, "MFEM");
}

static Status read_header(Scanner *scanner, Error *error) {
    TRY(scan_expect(scanner, "MFEM", error));
    SCAN_REQUIRE(scanner, !scan_accept(scanner, "NURBS"),
                 "this is a NURBS mesh, which Cairn does not read; convert it to ordinary cells");
    SCAN_REQUIRE(scanner, !scan_accept(scanner, "NC"),
                 "this is a nonconforming mesh with hanging nodes; Cairn needs a conforming one");
    SCAN_REQUIRE(scanner, !scan_accept(scanner, "INLINE"),
                 "an inline mesh lists no cells; give its sizes with --box and --extent");
    TRY(scan_expect(scanner, "mesh", error));
    if (!word_starts_with(scan_word(scanner), "v1.")) {
        return scan_fail_expected(scanner, "a version from v1.0 to v1.3", error);
    }
    return CAIRN_OK;
}

/* Reads a name such as H1_2D_P2 or Quadratic. */
static Status read_order(Scanner *scanner, int *order, Error *error) {
    const Word name = scan_word(scanner);
    SCAN_REQUIRE(scanner, !word_starts_with(name, "L2"),
                 "the nodes are discontinuous (%s), as in a periodic mesh; Cairn needs one "
                 "position for each vertex",
                 word_excerpt(name).chars);
    const bool quadratic = word_is(name, "Quadratic") || word_is(name, "QuadraticPos");
    *order = word_is(name, "Linear") ? 1 : quadratic ? 2 : word_is(name, "Cubic") ? 3 : 0;
    const char *const suffix = memrchr(name.chars, '_', name.length);
    double written = 0;
    if (word_starts_with(name, "H1") && suffix != NULL && (suffix[1] | 0x20) == 'p' &&
        number_parse(suffix + 2, suffix + 2, &written) != NULL && written >= 1 &&
        written <= MAX_ORDER) {
        *order = (int)written;
    }
    return *order > 0 ? CAIRN_OK : scan_fail_expected(scanner, "a continuous (H1) space", error);
}

static Status read_space_dimension(Scanner *scanner, int *dim, Error *error) {
    TRY(scan_int(scanner, "the number of coordinates", dim, error));
    SCAN_REQUIRE(scanner, *dim == 2 || *dim == 3, "points have %d coordinates, not 2 or 3", *dim);
    return CAIRN_OK;
}

static Status read_nodes(Mfem *mfem, Scanner *scanner, Index vertex_count, Error *error) {
    Nodes *const nodes = &mfem->nodes;
    int dim = 0;
    int interleaved = 0;
    TRY(scan_expect(scanner, "FiniteElementSpace", error));
    TRY(scan_expect(scanner, "FiniteElementCollection:", error));
    TRY(read_order(scanner, &nodes->order, error));
    TRY(scan_expect(scanner, "VDim:", error));
    TRY(read_space_dimension(scanner, &dim, error));
    TRY(scan_expect(scanner, "Ordering:", error));
    TRY(scan_int(scanner, "the ordering", &interleaved, error));
    SCAN_REQUIRE(scanner, interleaved == 0 || interleaved == 1, "the ordering is not 0 or 1");
    double *values = NULL;
    Offset count = 0;
    for (Offset capacity = 0; scan_at_number(scanner); count++) {
        RESERVE(mfem->reader->scratch, values, capacity, count + 1);
        TRY(scan_reals(scanner, "a coordinate", 1, &values[count], error));
    }
    nodes->found = count / dim;
    nodes->expected = vertex_count;
    if (count % dim != 0 || nodes->found < vertex_count) {
        return scan_fail_expected(scanner, "a coordinate", error);
    }
    for (Offset vertex = 0; vertex < vertex_count; vertex++) {
        double position[3] = {0};
        for (int axis = 0; axis < dim; axis++) {
            position[axis] =
                values[interleaved ? vertex * dim + axis : axis * nodes->found + vertex];
        }
        TRY(reader_add_point(mfem->reader, scanner, vertex, position, error));
    }
    mfem->reader->higher_order = nodes->order > 1;
    return CAIRN_OK;
}

static Status read_vertices(Mfem *mfem, Scanner *scanner, Error *error) {
    Index count = 0;
    TRY(scan_count(scanner, "vertices", &count, error));
    if (scan_accept(scanner, "nodes")) {
        return read_nodes(mfem, scanner, count, error);
    }
    int dim = 0;
    TRY(read_space_dimension(scanner, &dim, error));
    for (Index vertex = 0; vertex < count; vertex++) {
        TRY(reader_scan_point(mfem->reader, scanner, vertex, dim, error));
    }
    return CAIRN_OK;
}

/* The nodes strictly inside an edge, triangle or quadrilateral. */
static Offset inner_nodes(int corner_count, Offset order) {
    return (order - 1) *
           (corner_count == 2   ? 2
            : corner_count == 3 ? order - 2
                                : 2 * order - 2) /
           2;
}

static Status count_shared_nodes(Nodes *nodes, const Index *corners, const uint8_t *picked,
                                 int count, Error *error) {
    uint64_t hash = 0;
    for (int k = 0; k < count; k++) {
        hash += random_bits(&(Random){(uint64_t)corners[picked[k]]});
    }
    bool added = false;
    TRY(id_map_add(&nodes->seen, (int64_t)hash, &added, error));
    nodes->expected += added ? inner_nodes(count, nodes->order) : 0;
    return CAIRN_OK;
}

static Status count_cell_nodes(Nodes *nodes, Shape shape, const Index *corners, Error *error) {
    const ShapeInfo *const info = shape_info(shape);
    const Offset order = nodes->order;
    for (int edge = 0; edge < info->edge_count; edge++) {
        TRY(count_shared_nodes(nodes, corners, info->edges[edge], 2, error));
    }
    if (info->dim == 2) {
        nodes->expected += inner_nodes(info->corner_count, order);
        return CAIRN_OK;
    }
    for (int side = 0; side < info->side_count; side++) {
        TRY(count_shared_nodes(nodes, corners, info->sides[side], info->side_size[side], error));
    }
    nodes->countable &= shape != SHAPE_PYRAMID;
    nodes->expected += shape == SHAPE_TETRAHEDRON
                           ? inner_nodes(3, order) * (order - 3) / 3
                           : inner_nodes(info->corner_count / 2, order) * (order - 1);
    return CAIRN_OK;
}

static Status read_elements(Mfem *mfem, Scanner *scanner, bool cells, Error *error) {
    Index count = 0;
    TRY(scan_count(scanner, cells ? "elements" : "boundary elements", &count, error));
    for (Index i = 0; i < count; i++) {
        int attribute = 0;
        int geometry = 0;
        TRY(scan_int(scanner, "an attribute", &attribute, error));
        TRY(scan_int(scanner, "a geometry type", &geometry, error));
        SCAN_REQUIRE(scanner, geometry >= 0 && geometry < COUNT_OF(geometries),
                     "geometry type %d is unknown", geometry);
        const ElementKind kind = geometries[geometry];
        const int dim = kind <= ELEMENT_SEGMENT ? geometry : shape_info(element_shape(kind))->dim;
        SCAN_REQUIRE(scanner, dim == mfem->dim - !cells,
                     "geometry type %d has the wrong dimension for this section", geometry);
        Index corners[MAX_CORNERS];
        TRY(reader_scan_corners(mfem->reader, scanner,
                                (ElementType){kind, element_corner_count(kind)}, corners, error));
        TRY(reader_add_element(mfem->reader, scanner, kind, corners, &attribute, 1, error));
        if (cells && mfem->nodes.order > 1) {
            TRY(count_cell_nodes(&mfem->nodes, element_shape(kind), corners, error));
        }
    }
    return CAIRN_OK;
}

static Status read_attribute_sets(Mfem *mfem, Scanner *scanner, int dim, Error *error) {
    Index sets = 0;
    TRY(scan_count(scanner, "attribute sets", &sets, error));
    for (Index set = 0; set < sets; set++) {
        char *name = NULL;
        Index size = 0;
        scan_at_end(scanner);
        TRY(reader_scan_name(mfem->reader, scanner, false, &name, error));
        TRY(scan_count(scanner, "attributes", &size, error));
        for (Index i = 0; i < size; i++) {
            int attribute = 0;
            TRY(scan_int(scanner, "an attribute", &attribute, error));
            TRY(mesh_builder_name_tag(mfem->reader->builder, dim, attribute, name, error));
        }
    }
    return CAIRN_OK;
}

/* All that stands between the dimension and the vertices. */
static Status read_topology(Mfem *mfem, Scanner *scanner, Error *error) {
    TRY(scan_expect(scanner, "elements", error));
    TRY(read_elements(mfem, scanner, true, error));
    if (scan_accept(scanner, "attribute_sets")) {
        TRY(read_attribute_sets(mfem, scanner, mfem->dim, error));
    }
    TRY(scan_expect(scanner, "boundary", error));
    TRY(read_elements(mfem, scanner, false, error));
    if (scan_accept(scanner, "bdr_attribute_sets")) {
        TRY(read_attribute_sets(mfem, scanner, mfem->dim - 1, error));
    }
    if (scan_accept(scanner, "vertex_parents")) {
        SCAN_REQUIRE(scanner, scan_accept(scanner, "0"),
                     "this mesh has hanging nodes; Cairn needs a conforming one");
        return CAIRN_OK;
    }
    return scan_expect(scanner, "vertices", error);
}

Status mfem_read(MeshReader *reader, Error *error) {
    reader->report.format = "MFEM";
    Mfem mfem = {.reader = reader, .nodes = {.countable = true, .seen = {.pool = reader->scratch}}};
    Scanner scanner = scan_start(reader->file, "#");
    TRY(read_header(&scanner, error));
    TRY(scan_expect(&scanner, "dimension", error));
    TRY(scan_int(&scanner, "the dimension", &mfem.dim, error));
    SCAN_REQUIRE(&scanner, mfem.dim == 2 || mfem.dim == 3, "the dimension is %d, not 2 or 3",
                 mfem.dim);

    /* The vertices come last in the file, but the cells need them. */
    Scanner tail = scanner;
    if (!scan_find_line(&tail, "vertices")) {
        tail.item = tail.end;
        return scan_fail_expected(&tail, "the vertices", error);
    }
    TRY(read_vertices(&mfem, &tail, error));
    if (!scan_at_end(&tail) && !word_starts_with(scan_word(&tail), "mfem_")) {
        return scan_fail_expected(&tail, "the end of the mesh", error);
    }
    TRY(read_topology(&mfem, &scanner, error));
    SCAN_REQUIRE(&tail, mfem.nodes.found == mfem.nodes.expected || !mfem.nodes.countable,
                 "cells of order %d need %lld nodes, not %lld: the file is cut off or corrupt",
                 mfem.nodes.order, (long long)mfem.nodes.expected, (long long)mfem.nodes.found);
    return CAIRN_OK;
}
