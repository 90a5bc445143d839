#include "io/xdmf/xdmf_elements.h"

#include "core/random.h"

#include <math.h>

enum { POLYVERTEX = 1, POLYLINE, POLYGON, POLYHEDRON = 16 };

/* By their numbers in a mixed topology. The first with a name counts for any order. */
static const struct {
    const char *name; /* its start */
    ElementType type;
} types[] = {
    [POLYVERTEX] = {"Polyvertex", {ELEMENT_POINT, 1}},
    [POLYLINE] = {"Polyline", {ELEMENT_POINT, 2}},
    [POLYGON] = {"Polygon", {ELEMENT_POINT, 3}},
    [4] = {"Tri", {ELEMENT_TRIANGLE, 3}},
    [5] = {"Quad", {ELEMENT_QUADRILATERAL, 4}},
    [6] = {"Tet", {ELEMENT_TETRAHEDRON, 4}},
    [7] = {"Pyr", {ELEMENT_PYRAMID, 5}},
    [8] = {"Wedge", {ELEMENT_PRISM, 6}},
    [9] = {"Hex", {ELEMENT_HEXAHEDRON, 8}},
    [POLYHEDRON] = {"Polyhedron", {ELEMENT_POINT, 4}},
    [34] = {"Edge", {ELEMENT_SEGMENT, 3}},
    [35] = {NULL, {ELEMENT_QUADRILATERAL, 9}},
    [36] = {NULL, {ELEMENT_TRIANGLE, 6}},
    [37] = {NULL, {ELEMENT_QUADRILATERAL, 8}},
    [38] = {NULL, {ELEMENT_TETRAHEDRON, 10}},
    [39] = {NULL, {ELEMENT_PYRAMID, 13}},
    [40] = {NULL, {ELEMENT_PRISM, 15}},
    [41] = {NULL, {ELEMENT_PRISM, 18}},
    [48] = {NULL, {ELEMENT_HEXAHEDRON, 20}},
    [49] = {NULL, {ELEMENT_HEXAHEDRON, 24}},
    [50] = {NULL, {ELEMENT_HEXAHEDRON, 27}},
    [51] = {NULL, {ELEMENT_HEXAHEDRON, 64}},
    [52] = {NULL, {ELEMENT_HEXAHEDRON, 125}},
};

/* Takes the numbers of the array in turn. */
typedef struct {
    MeshReader *reader;
    const double *next;
    const double *end;
    XdmfPoints points;
    Offset base; /* the number of the first point */
    Index *corners;
    int *face_sizes;
} Stream;

static Word type_name(const XdmfNode *topology) {
    return xdmf_attribute(topology, "TopologyType", "Type", "");
}

/* 0 for a mixed topology, and -1 for an unknown one. */
static int type_number(Word name) {
    for (int i = 0; i < COUNT_OF(types); i++) {
        if (types[i].name != NULL && word_starts_with(name, types[i].name)) {
            return i;
        }
    }
    return word_is(name, "Mixed") ? 0 : -1;
}

Status xdmf_elements_check_type(const XdmfNode *topology, Error *error) {
    const Word name = type_name(topology);
    SCAN_REQUIRE(
        &topology->content, type_number(name) >= 0,
        is_digit(name.chars[0])
            ? "'%s' is a structured grid; save it as VTK image data or as VTU, as ParaView can"
            : "the topology '%s' is unknown",
        word_excerpt(name).chars);
    SCAN_REQUIRE(&topology->content, xdmf_attribute(topology, "Order", NULL, "").length == 0,
                 "an Order of the nodes is not read");
    return CAIRN_OK;
}

static Status take_number(Stream *stream, const char *what, int least, int most, int *number,
                          Error *error) {
    REQUIRE(stream->next < stream->end, CAIRN_ERROR_INPUT, "the array ends before %s", what);
    const double value = *stream->next++;
    REQUIRE(value >= least && value <= most && value == floor(value), CAIRN_ERROR_INPUT,
            "%.15g cannot be %s", value, what);
    *number = (int)value;
    return CAIRN_OK;
}

static Status take_nodes(Stream *stream, Offset nodes, int corners, XdmfElement *element,
                         Error *error) {
    REQUIRE(nodes <= stream->end - stream->next, CAIRN_ERROR_INPUT,
            "the array ends within its nodes");
    REQUIRE(corners < INDEX_MAX - element->corner_count, CAIRN_ERROR_INPUT, "it is too large");
    for (int k = 0; k < corners; k++) {
        const double point = stream->next[k] - (double)stream->base;
        REQUIRE(point >= 0 && point < stream->points.count && point == floor(point),
                CAIRN_ERROR_INPUT, "it uses node %.15g, which is not defined", stream->next[k]);
        *stream->corners++ = stream->points.first + (Index)point;
    }
    stream->reader->higher_order |= nodes > corners;
    stream->next += nodes;
    element->corner_count += corners;
    return CAIRN_OK;
}

static Status take_faces(Stream *stream, XdmfElement *element, Error *error) {
    TRY(take_number(stream, "a number of faces", 4, INDEX_MAX, &element->face_count, error));
    for (int face = 0; face < element->face_count; face++) {
        int size = 0;
        TRY(take_number(stream, "the size of a face", 3, INDEX_MAX, &size, error));
        TRY(take_nodes(stream, size, size, element, error));
        *stream->face_sizes++ = size;
    }
    return CAIRN_OK;
}

/* `nodes` is 0 in a mixed topology. */
static Status take_element(Stream *stream, int type, int nodes, XdmfElement *element,
                           Error *error) {
    if (type == 0) {
        TRY(take_number(stream, "a type of element", 0, COUNT_OF(types) - 1, &type, error));
        REQUIRE(types[type].type.nodes > 0, CAIRN_ERROR_INPUT, "type %d is unknown", type);
        nodes = types[type].type.nodes;
        if (type <= POLYGON) {
            TRY(take_number(stream, "its number of nodes", nodes, INDEX_MAX, &nodes, error));
        }
    }
    const ElementKind kind = types[type].type.kind;
    *element = (XdmfElement){.corners = stream->corners,
                             .face_sizes = stream->face_sizes,
                             .dim = type <= POLYGON      ? type - POLYVERTEX
                                    : type == POLYHEDRON ? 3
                                                         : element_dimension(kind),
                             .kind = kind};
    return type == POLYHEDRON
               ? take_faces(stream, element, error)
               : take_nodes(stream, nodes, type <= POLYGON ? nodes : element_corner_count(kind),
                            element, error);
}

/* From the attribute, the end of a name such as Tet_10, or the shape of the array. */
static Status read_node_count(const XdmfNode *topology, int type, Offset width, Offset *nodes,
                              Error *error) {
    const Word name = type_name(topology);
    const char *const suffix = strrchr(name.chars, '_');
    const Word given =
        xdmf_attribute(topology, "NodesPerElement", NULL, suffix != NULL ? suffix + 1 : "");
    const ElementType least = types[type].type;
    TRY(xdmf_count(topology, given, nodes, &(Offset){0}, error));
    if (*nodes < 0) {
        *nodes = type == POLYGON ? width : least.nodes;
    }
    SCAN_REQUIRE(&topology->content,
                 *nodes >= (type <= POLYGON ? least.nodes : element_corner_count(least.kind)) &&
                     *nodes < INDEX_MAX,
                 "an element of the type '%s' cannot have %lld nodes", word_excerpt(name).chars,
                 (long long)*nodes);
    return CAIRN_OK;
}

Status xdmf_elements_read(MeshReader *reader, const XdmfNode *topology, StoredArray array,
                          XdmfPoints points, XdmfElements *elements, Error *error) {
    const int type = type_number(type_name(topology));
    Stream stream = {reader, array.numbers, array.numbers + array.count, points, 0, NULL, NULL};
    Offset nodes = 0;
    Offset declared = 0;
    if (type != 0 && type != POLYHEDRON) {
        TRY(read_node_count(topology, type, array.width, &nodes, error));
    }
    TRY(xdmf_count(topology, xdmf_attribute(topology, "BaseOffset", NULL, "0"), &stream.base,
                   &(Offset){0}, error));
    TRY(xdmf_count(topology, xdmf_attribute(topology, "NumberOfElements", "Dimensions", ""),
                   &declared, &(Offset){0}, error));
    ALLOCATE(reader->scratch, stream.corners, array.count);
    ALLOCATE(reader->scratch, stream.face_sizes, nodes == 0 ? array.count / 4 : 0);
    *elements = (XdmfElements){0};
    for (Offset capacity = 0; stream.next < stream.end; elements->count++) {
        SCAN_REQUIRE(&topology->content, elements->count < INDEX_MAX - 1,
                     "there are too many elements");
        RESERVE(reader->scratch, elements->items, capacity, elements->count + 1);
        XdmfElement *const element = &elements->items[elements->count];
        if (take_element(&stream, type, (int)nodes, element, error) != CAIRN_OK) {
            error_prefix(error, "element %d", elements->count);
            return scan_locate(&topology->content, error);
        }
        elements->dim = MAX(elements->dim, element->dim);
    }
    /* Some writers give the shape of the array for the number of elements. */
    SCAN_REQUIRE(
        &topology->content, declared < 0 || declared == elements->count || declared == array.count,
        "%lld elements are declared, but the array holds %d", (long long)declared, elements->count);
    return CAIRN_OK;
}

int64_t xdmf_element_key(const XdmfElement *element) {
    uint64_t key = 0;
    for (int k = 0; k < element->corner_count; k++) {
        key += random_bits(&(Random){(uint64_t)element->corners[k]});
    }
    return (int64_t)key;
}

Status xdmf_element_add(MeshReader *reader, const XdmfElement *element, const int *tags,
                        int tag_count, Error *error) {
    const int count = element->corner_count;
    ListedElement listed = {.kind = element->kind};
    if (element->face_count > 0) {
        return mesh_builder_add_polyhedron(reader->builder, element->face_sizes,
                                           element->face_count, element->corners, tags, tag_count,
                                           error);
    }
    if (element->dim <= 1) {
        for (int k = 0; element->dim == 1 && k + 1 < count; k++) {
            TRY(mesh_builder_add_segment(reader->builder, element->corners + k, tags, tag_count,
                                         error));
        }
        return CAIRN_OK;
    }
    if (element->dim == 2) {
        if (count > 4) {
            return mesh_builder_add_element(reader->builder, SHAPE_POLYGON, element->corners, count,
                                            tags, tag_count, error);
        }
        listed.kind = count == 3 ? ELEMENT_TRIANGLE : ELEMENT_QUADRILATERAL;
    }
    memcpy(listed.corners, element->corners, count * sizeof(Index));
    return reader_add_listed(reader, listed, tags, tag_count, error);
}
