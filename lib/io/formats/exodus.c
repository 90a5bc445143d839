/* Exodus II (Schoof and Yarberry; Sandia), a convention for the arrays of a netCDF file. Blocks are
 * regions, and side sets are boundaries. */
#include "io/arrays/array_store.h"
#include "io/element_list.h"
#include "io/name_map.h"

#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

typedef struct {
    const char *prefix;
    ElementKind kind;
    bool is_shell; /* sides 1 and 2 are its faces, and its edges follow */
} Family;

/* The first that matches counts. */
static const Family families[] = {
    {"HEX", ELEMENT_HEXAHEDRON, false},     {"TET", ELEMENT_TETRAHEDRON, false},
    {"WEDGE", ELEMENT_PRISM, false},        {"PYRAMID", ELEMENT_PYRAMID, false},
    {"TRISHELL", ELEMENT_TRIANGLE, true},   {"TRI", ELEMENT_TRIANGLE, false},
    {"QUAD", ELEMENT_QUADRILATERAL, false}, {"SHELL", ELEMENT_QUADRILATERAL, true},
    {"BAR", ELEMENT_SEGMENT, false},        {"BEAM", ELEMENT_SEGMENT, false},
    {"TRUSS", ELEMENT_SEGMENT, false},      {"EDGE", ELEMENT_SEGMENT, false},
    {"ROD", ELEMENT_SEGMENT, false},        {"LINE", ELEMENT_SEGMENT, false},
    {"SPHERE", ELEMENT_POINT, false},       {"CIRCLE", ELEMENT_POINT, false},
    {"POINT", ELEMENT_POINT, false},        {"NODE", ELEMENT_POINT, false}};

/* From the file's order of sides to that of ShapeInfo. */
static const uint8_t side_orders[][MAX_SIDES] = {
    [ELEMENT_TRIANGLE] = {2, 0, 1},       [ELEMENT_QUADRILATERAL] = {0, 1, 2, 3},
    [ELEMENT_TETRAHEDRON] = {2, 0, 1, 3}, [ELEMENT_HEXAHEDRON] = {2, 1, 3, 0, 4, 5},
    [ELEMENT_PRISM] = {2, 3, 4, 0, 1},    [ELEMENT_PYRAMID] = {1, 2, 3, 4, 0}};

/* A block, side set or node set. */
typedef struct {
    int id;
    char *name;     /* NULL if it has none */
    Index *members; /* from 0: the elements of a side set, or the nodes of a node set */
    Index *sides;
    Offset count;
} Group;

typedef struct {
    Group *items;
    Index count;
} Groups;

typedef struct {
    MeshReader *reader;
    ArrayStore *store;
    int space_dim;
    ElementList elements;
    bool *is_shell; /* of each element */
    Offset shell_capacity;
    Groups blocks, side_sets, node_sets;
    IdMap boundary_tags; /* that are taken */
    int spare_tag;
} Exodus;

/* Reads the array whose name is made as by printf. */
#define READ(pool, exodus, array, ...)                                                             \
    do {                                                                                           \
        char read_name[64];                                                                        \
        snprintf(read_name, sizeof read_name, __VA_ARGS__);                                        \
        TRY(array_store_read(pool, (exodus)->store, read_name, array, error));                     \
    } while (0)

static bool has_numbers(StoredArray array, Offset count) {
    return array.exists && !array.is_text && array.count == count;
}

static bool is_whole_within(double value, double least, double most) {
    return value >= least && value <= most && value == floor(value);
}

/* A dimension of length 0 is left out of the file. */
static Status read_length(const Exodus *exodus, const char *name, Index *length, Error *error) {
    SCRATCH_POOL(scratch);
    StoredArray array;
    TRY(array_store_read(&scratch, exodus->store, name, &array, error));
    REQUIRE(!array.exists ||
                (has_numbers(array, 1) && is_whole_within(array.numbers[0], 0, INDEX_MAX - 1)),
            CAIRN_ERROR_INPUT, "%s is not a count up to the limit of %d", name, INDEX_MAX - 1);
    *length = array.exists ? (Index)array.numbers[0] : 0;
    return CAIRN_OK;
}

/* The coordinates are one array, or one for each axis. */
static Status read_points(Exodus *exodus, Error *error) {
    SCRATCH_POOL(scratch);
    Index count = 0;
    TRY(read_length(exodus, "num_dim", &exodus->space_dim, error));
    TRY(read_length(exodus, "num_nodes", &count, error));
    REQUIRE(exodus->space_dim > 0, CAIRN_ERROR_INPUT,
            "this is a netCDF file, but no Exodus mesh: it has no num_dim");
    REQUIRE(exodus->space_dim == 2 || exodus->space_dim == 3, CAIRN_ERROR_INPUT,
            "the dimension is %d, not 2 or 3", exodus->space_dim);
    StoredArray whole;
    const double *axes[3] = {NULL};
    READ(&scratch, exodus, &whole, "coord");
    for (int axis = 0; axis < exodus->space_dim; axis++) {
        StoredArray own = whole;
        if (!whole.exists) {
            READ(&scratch, exodus, &own, "coord%c", "xyz"[axis]);
        }
        REQUIRE(has_numbers(own, (Offset)count * (whole.exists ? exodus->space_dim : 1)),
                CAIRN_ERROR_INPUT, "the coordinates of the %d nodes are missing or incomplete",
                count);
        axes[axis] = own.numbers + (whole.exists ? (Offset)axis * count : 0);
    }
    for (Index i = 0; i < count; i++) {
        const double position[3] = {axes[0][i], axes[1][i], axes[2] != NULL ? axes[2][i] : 0};
        TRY(reader_add_point(exodus->reader, NULL, i, position, error));
    }
    return CAIRN_OK;
}

/* The numbers and names of the groups whose arrays start with this prefix. */
static Status read_groups(Exodus *exodus, const char *dimension, const char *prefix, Groups *groups,
                          Error *error) {
    SCRATCH_POOL(scratch);
    StoredArray ids;
    StoredArray names;
    TRY(read_length(exodus, dimension, &groups->count, error));
    REQUIRE(groups->count <= exodus->reader->file->size, CAIRN_ERROR_INPUT,
            "%s is %d, more than the file can hold", dimension, groups->count);
    READ(&scratch, exodus, &ids, "%s_prop1", prefix);
    READ(&scratch, exodus, &names, "%s_names", prefix);
    REQUIRE(groups->count == 0 || has_numbers(ids, groups->count), CAIRN_ERROR_INPUT,
            "%s_prop1 does not hold the %d numbers that %s declares", prefix, groups->count,
            dimension);
    ALLOCATE_ZEROED(exodus->reader->scratch, groups->items, groups->count);
    for (Index i = 0; i < groups->count; i++) {
        Group *const group = &groups->items[i];
        REQUIRE(is_whole_within(ids.numbers[i], -INT_MAX, INT_MAX), CAIRN_ERROR_INPUT,
                "%s_prop1 holds %g, which is out of range for a tag", prefix, ids.numbers[i]);
        group->id = (int)ids.numbers[i];
        if (names.is_text && names.count == groups->count * names.width) {
            const char *const start = names.text + i * names.width;
            char *name = NULL;
            TRY(text_copy_trimmed(&scratch, start, start + strnlen(start, names.width), &name,
                                  error));
            if (name[0] != '\0') {
                TRY(reader_copy_name(exodus->reader, word_from(name), &group->name, error));
            }
        }
    }
    return CAIRN_OK;
}

static Status find_family(const char *type, Offset nodes, int space_dim, Family *family,
                          Error *error) {
    const Word word = word_from(type);
    int i = 0;
    while (i < COUNT_OF(families) && !word_starts_with(word, families[i].prefix)) {
        i++;
    }
    REQUIRE(i < COUNT_OF(families), CAIRN_ERROR_INPUT, "element type '%s' is unknown",
            word_excerpt(word).chars);
    *family = families[i];
    if (word_starts_with(word, "SHELL") && nodes <= 7 && nodes != 4 && nodes != 5) {
        family->kind =
            nodes == 2 || (nodes == 3 && space_dim == 2) ? ELEMENT_SEGMENT : ELEMENT_TRIANGLE;
    }
    REQUIRE(nodes >= element_corner_count(family->kind), CAIRN_ERROR_INPUT,
            "an element of type '%s' cannot have %lld nodes", word_excerpt(word).chars,
            (long long)nodes);
    return CAIRN_OK;
}

/* An empty block has no arrays. */
static Status read_block(Exodus *exodus, Index number, Error *error) {
    MeshReader *const reader = exodus->reader;
    SCRATCH_POOL(scratch);
    StoredArray type;
    StoredArray nodes;
    Family family;
    READ(&scratch, exodus, &nodes, "connect%d", number + 1);
    READ(&scratch, exodus, &type, nodes.exists ? "connect%d:elem_type" : "facconn%d:elem_type",
         number + 1);
    if (!nodes.exists && !type.exists) {
        return CAIRN_OK;
    }
    REQUIRE(type.is_text && !nodes.is_text, CAIRN_ERROR_INPUT, "its nodes or its type are missing");
    REQUIRE(nodes.exists && !word_is(word_from(type.text), "NSIDED"), CAIRN_ERROR_INPUT,
            "polygons and polyhedra are not read from Exodus files; save the mesh as VTU, as "
            "ParaView can");
    TRY(find_family(type.text, nodes.width, exodus->space_dim, &family, error));
    const int corner_count = element_corner_count(family.kind);
    reader->higher_order |= nodes.width > corner_count;
    exodus->blocks.items[number].count = nodes.count / nodes.width;
    for (Offset start = 0; start < nodes.count; start += nodes.width) {
        ListedElement element = {.kind = family.kind};
        for (int k = 0; k < corner_count; k++) {
            const double node = nodes.numbers[start + k];
            REQUIRE(is_whole_within(node, 1, reader->points.count), CAIRN_ERROR_INPUT,
                    "element %lld uses node %.15g, which is not defined",
                    (long long)(start / nodes.width) + 1, node);
            element.corners[k] = (Index)node - 1;
        }
        RESERVE(reader->scratch, exodus->is_shell, exodus->shell_capacity,
                exodus->elements.count + 1);
        exodus->is_shell[exodus->elements.count] = family.is_shell;
        TRY(element_list_add(reader->scratch, &exodus->elements, element, error));
    }
    return CAIRN_OK;
}

/* Reads numbers from 1 to `most`, and counts them from 0. */
static Status read_members(const Exodus *exodus, const char *prefix, Index number, Index most,
                           Index **members, Offset *count, Error *error) {
    SCRATCH_POOL(scratch);
    StoredArray array;
    READ(&scratch, exodus, &array, "%s%d", prefix, number + 1);
    *count = array.is_text ? 0 : array.count;
    ALLOCATE(exodus->reader->scratch, *members, *count);
    for (Offset i = 0; i < *count; i++) {
        REQUIRE(is_whole_within(array.numbers[i], 1, most), CAIRN_ERROR_INPUT,
                "%s%d holds %.15g, which is not from 1 to %d", prefix, number + 1, array.numbers[i],
                most);
        (*members)[i] = (Index)array.numbers[i] - 1;
    }
    return CAIRN_OK;
}

static Status read_arrays(Exodus *exodus, Error *error) {
    SCRATCH_POOL(child);
    TRY(array_store_open(&child, &netcdf_library, exodus->reader->file, &exodus->store, error));
    TRY(read_points(exodus, error));
    TRY(read_groups(exodus, "num_el_blk", "eb", &exodus->blocks, error));
    TRY(read_groups(exodus, "num_side_sets", "ss", &exodus->side_sets, error));
    TRY(read_groups(exodus, "num_node_sets", "ns", &exodus->node_sets, error));
    for (Index i = 0; i < exodus->blocks.count; i++) {
        if (read_block(exodus, i, error) != CAIRN_OK) {
            return error_prefix(error, "block %d", exodus->blocks.items[i].id);
        }
    }
    Index declared = 0;
    TRY(read_length(exodus, "num_elem", &declared, error));
    REQUIRE(declared == exodus->elements.count, CAIRN_ERROR_INPUT,
            "%d elements are declared, but the blocks hold %d", declared, exodus->elements.count);
    for (Index i = 0; i < exodus->side_sets.count; i++) {
        Group *const set = &exodus->side_sets.items[i];
        Offset side_count = 0;
        TRY(read_members(exodus, "elem_ss", i, declared, &set->members, &set->count, error));
        TRY(read_members(exodus, "side_ss", i, MAX_SIDES, &set->sides, &side_count, error));
        REQUIRE(side_count == set->count, CAIRN_ERROR_INPUT,
                "side set %d has %lld elements, but %lld sides", set->id, (long long)set->count,
                (long long)side_count);
    }
    for (Index i = 0; i < exodus->node_sets.count; i++) {
        Group *const set = &exodus->node_sets.items[i];
        TRY(read_members(exodus, "node_ns", i, exodus->reader->points.count, &set->members,
                         &set->count, error));
    }
    return CAIRN_OK;
}

/* Each kind of group has numbers of its own, but all the boundaries share one range of tags. */
static Status name_boundary(Exodus *exodus, const char *kind, const Group *group, int *tag,
                            Error *error) {
    bool is_free = false;
    *tag = group->id;
    TRY(id_map_add(&exodus->boundary_tags, *tag, &is_free, error));
    while (!is_free) {
        *tag = ++exodus->spare_tag;
        TRY(id_map_add(&exodus->boundary_tags, *tag, &is_free, error));
    }
    if (*tag != group->id) {
        TRY(reader_note(exodus->reader, error, "%s %d is boundary %d, since its number is taken",
                        kind, group->id, *tag));
    }
    return group->name == NULL
               ? CAIRN_OK
               : mesh_builder_name_tag(exodus->reader->builder, exodus->elements.dim - 1, *tag,
                                       group->name, error);
}

/* With three coordinates, the specification numbers the sides of every triangle as those of a
 * shell. Cubit does so, and libMesh does not; a flat mesh shows it by the sides that it uses. */
static bool triangles_are_shells(const Exodus *exodus) {
    bool uses_faces = false;
    for (Index i = 0; i < exodus->side_sets.count; i++) {
        const Group *const set = &exodus->side_sets.items[i];
        for (Offset k = 0; k < set->count; k++) {
            const Index element = set->members[k];
            if (exodus->elements.items[element].kind == ELEMENT_TRIANGLE &&
                !exodus->is_shell[element]) {
                if (set->sides[k] >= 3) {
                    return true;
                }
                uses_faces |= set->sides[k] < 2;
            }
        }
    }
    return exodus->space_dim == 3 && (exodus->elements.dim == 3 || !uses_faces);
}

static Status add_side(Exodus *exodus, Index number, int side, bool shell_triangles, int tag,
                       Error *error) {
    const ListedElement *const element = &exodus->elements.items[number];
    const int dim = element_dimension(element->kind);
    const bool is_shell =
        exodus->is_shell[number] || (element->kind == ELEMENT_TRIANGLE && shell_triangles);
    ListedElement facet = *element;
    if (dim >= 2 && (!is_shell || side >= 2)) {
        const int own = is_shell ? side - 2 : side;
        REQUIRE(own < element_side_count(element->kind), CAIRN_ERROR_INPUT,
                "element %d has no side %d", number + 1, side + 1);
        facet = element_side(element, side_orders[element->kind][own]);
    }
    return element_dimension(facet.kind) == exodus->elements.dim - 1
               ? reader_add_listed(exodus->reader, facet, &tag, 1, error)
               : reader_note(exodus->reader, error,
                             "side set %d lists sides that are no facets, which are left out", tag);
}

static Status add_side_sets(Exodus *exodus, Error *error) {
    const bool shell_triangles = triangles_are_shells(exodus);
    for (Index i = 0; i < exodus->side_sets.count; i++) {
        const Group *const set = &exodus->side_sets.items[i];
        int tag = 0;
        TRY(name_boundary(exodus, "side set", set, &tag, error));
        for (Offset k = 0; k < set->count; k++) {
            if (add_side(exodus, set->members[k], set->sides[k], shell_triangles, tag, error) !=
                CAIRN_OK) {
                return error_prefix(error, "side set %d", set->id);
            }
        }
    }
    return CAIRN_OK;
}

static Status add_blocks(Exodus *exodus, Error *error) {
    const ListedElement *element = exodus->elements.items;
    for (Index i = 0; i < exodus->blocks.count; i++) {
        const Group *const block = &exodus->blocks.items[i];
        const int dim = block->count > 0 ? element_dimension(element->kind) : -1;
        int tag = block->id;
        if (dim == exodus->elements.dim - 1) {
            TRY(name_boundary(exodus, "block", block, &tag, error));
        } else if (dim == exodus->elements.dim && block->name != NULL) {
            TRY(mesh_builder_name_tag(exodus->reader->builder, dim, tag, block->name, error));
        }
        for (Offset k = 0; k < block->count; k++) {
            TRY(reader_add_listed(exodus->reader, *element++, &tag, 1, error));
        }
    }
    return CAIRN_OK;
}

/* Programs repeat their side sets as node sets, under the same name or, with none, number. */
static Status drop_repeated_node_sets(Exodus *exodus, Error *error) {
    SCRATCH_POOL(scratch);
    NameMap known = {.ids.pool = &scratch, .heeds_case = true};
    for (Index i = 0; i < exodus->side_sets.count; i++) {
        const Group *const set = &exodus->side_sets.items[i];
        TRY(name_map_add(&known, set->id, word_from(""), &(Index){0}, &(bool){0}, error));
        if (set->name != NULL) {
            TRY(name_map_add(&known, 0, word_from(set->name), &(Index){0}, &(bool){0}, error));
        }
    }
    for (Index i = 0; i < exodus->node_sets.count; i++) {
        Group *const set = &exodus->node_sets.items[i];
        const Index twin = set->name != NULL ? name_map_find(&known, 0, word_from(set->name))
                                             : name_map_find(&known, set->id, word_from(""));
        if (twin != NO_INDEX || set->count >= exodus->reader->points.count) {
            set->count = 0;
        }
    }
    return CAIRN_OK;
}

static Status add_node_sets(Exodus *exodus, Error *error) {
    SCRATCH_POOL(scratch);
    const Groups sets = exodus->node_sets;
    bool *wanted = NULL;
    OuterSides *outer = NULL;
    TRY(drop_repeated_node_sets(exodus, error));
    ALLOCATE_ZEROED(&scratch, wanted, exodus->reader->points.count);
    for (Index i = 0; i < sets.count; i++) {
        for (Offset k = 0; k < sets.items[i].count; k++) {
            wanted[sets.items[i].members[k]] = true;
        }
    }
    TRY(outer_sides_find(&scratch, &exodus->elements, wanted, exodus->reader->points.count, &outer,
                         error));
    ElementList facets = {0};
    for (Index i = 0; i < sets.count; i++) {
        int tag = 0;
        TRY(outer_sides_spanning(&scratch, outer, sets.items[i].members, sets.items[i].count,
                                 &facets, error));
        if (facets.count > 0) {
            TRY(name_boundary(exodus, "node set", &sets.items[i], &tag, error));
        }
        for (Index k = 0; k < facets.count; k++) {
            TRY(reader_add_listed(exodus->reader, facets.items[k], &tag, 1, error));
        }
    }
    return CAIRN_OK;
}

static Status read_mesh(Exodus *exodus, Error *error) {
    TRY(read_arrays(exodus, error));
    /* Spare tags must not take a number that a later group has. */
    const Groups *const kinds[] = {&exodus->blocks, &exodus->side_sets, &exodus->node_sets};
    for (int kind = 0; kind < COUNT_OF(kinds); kind++) {
        for (Index i = 0; i < kinds[kind]->count; i++) {
            const int id = kinds[kind]->items[i].id;
            exodus->spare_tag = id < INT_MAX / 2 ? MAX(exodus->spare_tag, id) : exodus->spare_tag;
        }
    }
    TRY(add_side_sets(exodus, error));
    TRY(add_blocks(exodus, error));
    return exodus->node_sets.count > 0 ? add_node_sets(exodus, error) : CAIRN_OK;
}

bool exodus_recognise(const InputFile *file) {
    return file->size >= 4 && ((memcmp(file->bytes, "CDF", 3) == 0 && file->bytes[3] < ' ') ||
                               memcmp(file->bytes, "\x89HDF", 4) == 0);
}

Status exodus_read(MeshReader *reader, Error *error) {
    reader->report.format = "Exodus II";
    Exodus exodus = {.reader = reader, .boundary_tags.pool = reader->scratch};
    return read_mesh(&exodus, error) == CAIRN_OK ? CAIRN_OK
                                                 : error_prefix(error, "%s", reader->file->path);
}
