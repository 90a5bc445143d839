/* The MSH format of Gmsh (Geuzaine and Remacle), versions 2 and 4, text and binary. */
#include "io/gmsh_elements.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_GROUPS = 256 }; /* physical groups of one element */

typedef struct {
    int *tags;
    int count;
} Groups;

typedef struct {
    MeshReader *reader;
    Scanner *scanner;
    enum { VERSION_2, VERSION_4_0, VERSION_4_1 } version;
    IdMap entities; /* by entity_key */
    Groups *entity_groups;
    Offset entity_capacity;
    bool has_elements;
} Gmsh;

static int64_t entity_key(int dim, int tag) {
    return 4 * (int64_t)tag + dim;
}

bool gmsh_recognise(const InputFile *file) {
    Scanner scanner = scan_start(file, "#");
    return word_starts_with(scan_word(&scanner), "$");
}

static Status read_format(Gmsh *gmsh, Error *error) {
    static const char *const names[] = {"Gmsh 2.2", "Gmsh 4.0", "Gmsh 4.1"};
    Scanner *const scanner = gmsh->scanner;
    SCAN_REQUIRE(scanner, scan_find_line(scanner, "$MeshFormat"),
                 "there is no $MeshFormat section; save the mesh in Gmsh's format 2.2 or 4.1");
    double version = 0;
    int binary = 0;
    int size = 0;
    TRY(scan_reals(scanner, "the format's version", 1, &version, error));
    SCAN_REQUIRE(scanner, (version >= 2 && version < 3) || version == 4 || version == 4.1,
                 "this version of Gmsh's format is not supported; save the mesh as 2.2 or 4.1");
    gmsh->version = version < 3 ? VERSION_2 : version == 4 ? VERSION_4_0 : VERSION_4_1;
    gmsh->reader->report.format = names[gmsh->version];
    TRY(scan_int(scanner, "the file type", &binary, error));
    TRY(scan_int(scanner, "the data size", &size, error));
    if (binary != 0) {
        SCAN_REQUIRE(scanner, size == 4 || size == 8, "the data size is %d, not 4 or 8", size);
        SCAN_REQUIRE(scanner, gmsh->version != VERSION_4_0,
                     "the binary format 4.0 is not supported; save the mesh as 2.2 or 4.1");
        *(gmsh->version == VERSION_2 ? &scanner->real_bytes : &scanner->integer_bytes) = size;
        scanner->has_binary = true;
        scan_line(scanner);
        const char *one = NULL;
        TRY(scan_bytes(scanner, "the byte-order marker", 1, 4, &one, error));
        scanner->big_endian = one[0] == 0;
        SCAN_REQUIRE(scanner, number_decode_integer(one, 4, scanner->big_endian) == 1,
                     "the byte-order marker is corrupt");
    }
    return scan_expect(scanner, "$EndMeshFormat", error);
}

/* In a binary file, numbers are bytes from the next line to the end of the section. */
static void begin_data(Scanner *scanner) {
    if (scanner->has_binary) {
        scan_line(scanner);
        scanner->binary = true;
    }
}

static Status read_physical_names(Gmsh *gmsh, Error *error) {
    Index count = 0;
    TRY(scan_count(gmsh->scanner, "physical names", &count, error));
    for (Index i = 0; i < count; i++) {
        int dim = 0;
        int tag = 0;
        char *name = NULL;
        TRY(scan_int(gmsh->scanner, "the dimension of a physical group", &dim, error));
        SCAN_REQUIRE(gmsh->scanner, dim >= 0 && dim <= 3, "a group has dimension %d", dim);
        TRY(scan_int(gmsh->scanner, "the tag of a physical group", &tag, error));
        TRY(reader_scan_name(gmsh->reader, gmsh->scanner, &name, error));
        TRY(mesh_builder_name_tag(gmsh->reader->builder, dim, tag, name, error));
    }
    return CAIRN_OK;
}

static Status skip_ints(Scanner *scanner, const char *what, Offset count, Error *error) {
    for (Offset i = 0; i < count; i++) {
        int ignored = 0;
        TRY(scan_int(scanner, what, &ignored, error));
    }
    return CAIRN_OK;
}

/* Reads a count, and skips `width` numbers for each item. */
static Status skip_list(Scanner *scanner, const char *items, int width, Error *error) {
    Index count = 0;
    TRY(scan_count(scanner, items, &count, error));
    return skip_ints(scanner, "a tag", (Offset)count * width, error);
}

/* Bounding boxes and parameters are of no use here, and need not be finite. */
static Status skip_reals(Scanner *scanner, int count, Error *error) {
    const char *bytes = NULL;
    if (scanner->binary) {
        return scan_bytes(scanner, "a coordinate", count, scanner->real_bytes, &bytes, error);
    }
    return scan_skip_words(scanner, "a coordinate", count, error);
}

static Status read_entity(Gmsh *gmsh, int dim, bool partitioned, Error *error) {
    Scanner *const scanner = gmsh->scanner;
    int tag = 0;
    TRY(scan_int(scanner, "the tag of an entity", &tag, error));
    if (partitioned) {
        TRY(skip_ints(scanner, "the parent of an entity", 2, error));
        TRY(skip_list(scanner, "partitions", 1, error));
    }
    TRY(skip_reals(scanner, dim == 0 && gmsh->version == VERSION_4_1 ? 3 : 6, error));
    Groups groups = {0};
    TRY(scan_count(scanner, "physical tags", &groups.count, error));
    SCAN_REQUIRE(scanner, groups.count <= MAX_GROUPS,
                 "an entity is in more than %d physical groups", MAX_GROUPS);
    ALLOCATE(gmsh->reader->scratch, groups.tags, groups.count);
    for (int i = 0; i < groups.count; i++) {
        TRY(scan_int(scanner, "a physical tag", &groups.tags[i], error));
        groups.tags[i] = abs(groups.tags[i]); /* the sign is an orientation */
    }
    bool added = false;
    TRY(id_map_add(&gmsh->entities, entity_key(dim, tag), &added, error));
    RESERVE(gmsh->reader->scratch, gmsh->entity_groups, gmsh->entity_capacity,
            gmsh->entities.count);
    gmsh->entity_groups[id_map_find(&gmsh->entities, entity_key(dim, tag))] = groups;
    return dim > 0 ? skip_list(scanner, "bounding entities", 1, error) : CAIRN_OK;
}

static Status read_entities(Gmsh *gmsh, bool partitioned, Error *error) {
    Scanner *const scanner = gmsh->scanner;
    SCAN_REQUIRE(scanner, !gmsh->has_elements, "the entities must come before the elements");
    begin_data(scanner);
    if (partitioned) {
        int64_t partitions = 0;
        TRY(scan_integer(scanner, "the number of partitions", &partitions, error));
        TRY(skip_list(scanner, "ghost entities", 2, error));
    }
    Index counts[4];
    for (int dim = 0; dim <= 3; dim++) {
        TRY(scan_count(scanner, "entities", &counts[dim], error));
    }
    for (int dim = 0; dim <= 3; dim++) {
        for (Index i = 0; i < counts[dim]; i++) {
            TRY(read_entity(gmsh, dim, partitioned, error));
        }
    }
    return CAIRN_OK;
}

/* Reads the dimension and tag of the entity that a block of version 4 belongs to. */
static Status read_block_entity(const Gmsh *gmsh, int *dim, int *tag, Error *error) {
    const bool dim_first = gmsh->version == VERSION_4_1;
    TRY(scan_int(gmsh->scanner, "the entity of a block", dim_first ? dim : tag, error));
    TRY(scan_int(gmsh->scanner, "the entity of a block", dim_first ? tag : dim, error));
    SCAN_REQUIRE(gmsh->scanner, *dim >= 0 && *dim <= 3, "an entity has dimension %d", *dim);
    return CAIRN_OK;
}

static Status read_node_block(Gmsh *gmsh, Index *count, Error *error) {
    Scanner *const scanner = gmsh->scanner;
    int dim = 0;
    int entity = 0;
    int parametric = 0;
    TRY(read_block_entity(gmsh, &dim, &entity, error));
    TRY(scan_int(scanner, "the parametric flag", &parametric, error));
    TRY(scan_count(scanner, "nodes", count, error));
    /* Version 4.1 lists the tags of a block first, so a second scanner follows those. */
    Scanner tag_list = *scanner;
    Scanner *const tags = gmsh->version == VERSION_4_1 ? &tag_list : scanner;
    int64_t tag = 0;
    for (Index i = 0; i < *count && tags != scanner; i++) {
        TRY(scan_integer(scanner, "a node tag", &tag, error));
    }
    for (Index i = 0; i < *count; i++) {
        TRY(scan_integer(tags, "a node tag", &tag, error));
        TRY(reader_scan_point(gmsh->reader, scanner, tag, 3, error));
        TRY(skip_reals(scanner, parametric != 0 ? dim : 0, error));
    }
    return CAIRN_OK;
}

static Status read_element_block(Gmsh *gmsh, Index *count, Error *error) {
    Scanner *const scanner = gmsh->scanner;
    int dim = 0;
    int tag = 0;
    ElementType type;
    TRY(read_block_entity(gmsh, &dim, &tag, error));
    TRY(gmsh_scan_element_type(scanner, &type, error));
    TRY(scan_count(scanner, "elements", count, error));
    const Index entity = id_map_find(&gmsh->entities, entity_key(dim, tag));
    const Groups groups = entity != NO_INDEX ? gmsh->entity_groups[entity] : (Groups){0};
    for (Index i = 0; i < *count; i++) {
        int64_t ignored = 0;
        Index corners[MAX_CORNERS];
        TRY(scan_integer(scanner, "an element tag", &ignored, error));
        TRY(reader_scan_corners(gmsh->reader, scanner, type, corners, error));
        TRY(reader_add_element(gmsh->reader, scanner, type.kind, corners, groups.tags, groups.count,
                               error));
    }
    return CAIRN_OK;
}

static Status read_blocks(Gmsh *gmsh, const char *items,
                          Status (*read_block)(Gmsh *gmsh, Index *count, Error *error),
                          Error *error) {
    Scanner *const scanner = gmsh->scanner;
    begin_data(scanner);
    Index blocks = 0;
    Index declared = 0;
    TRY(scan_count(scanner, "blocks", &blocks, error));
    TRY(scan_count(scanner, items, &declared, error));
    for (int i = 0; i < 2 && gmsh->version == VERSION_4_1; i++) {
        int64_t ignored = 0;
        TRY(scan_integer(scanner, "the range of the tags", &ignored, error));
    }
    Offset total = 0;
    for (Index block = 0; block < blocks; block++) {
        Index count = 0;
        TRY(read_block(gmsh, &count, error));
        total += count;
    }
    SCAN_REQUIRE(scanner, total == declared, "%d %s are declared, but the blocks hold %lld",
                 declared, items, (long long)total);
    return CAIRN_OK;
}

static Status read_node_list(Gmsh *gmsh, bool parametric, Error *error) {
    Scanner *const scanner = gmsh->scanner;
    Index count = 0;
    TRY(scan_count(scanner, "nodes", &count, error));
    begin_data(scanner);
    for (Index i = 0; i < count; i++) {
        int64_t tag = 0;
        TRY(scan_integer(scanner, "a node tag", &tag, error));
        TRY(reader_scan_point(gmsh->reader, scanner, tag, 3, error));
        if (parametric) {
            int dim = 0;
            TRY(scan_int(scanner, "the dimension of an entity", &dim, error));
            TRY(skip_ints(scanner, "the tag of an entity", 1, error));
            TRY(skip_reals(scanner, dim == 1 || dim == 2 ? dim : 0, error));
        }
    }
    return CAIRN_OK;
}

/* Version 2 repeats an element for each of its physical groups, so one is held back until the
 * next shows that its groups are complete. */
typedef struct {
    ElementKind kind;
    Index corners[MAX_CORNERS];
    int tags[MAX_GROUPS];
    int tag_count;
    Scanner place;
} HeldElement;

static Status release_element(Gmsh *gmsh, const HeldElement *held, Error *error) {
    return reader_add_element(gmsh->reader, &held->place, held->kind, held->corners, held->tags,
                              held->tag_count, error);
}

static Status read_listed_element(Gmsh *gmsh, ElementType type, int tag_count, HeldElement *held,
                                  Error *error) {
    Scanner *const scanner = gmsh->scanner;
    int group = 0;
    SCAN_REQUIRE(scanner, tag_count >= 0, "the number of tags is negative");
    if (tag_count > 0) {
        TRY(scan_int(scanner, "a physical tag", &group, error));
        TRY(skip_ints(scanner, "a tag", tag_count - 1, error));
    }
    Index corners[MAX_CORNERS] = {0};
    TRY(reader_scan_corners(gmsh->reader, scanner, type, corners, error));
    const bool another_group = group != 0 && held->tag_count > 0 && abs(group) != held->tags[0];
    if (!another_group || type.kind != held->kind ||
        memcmp(corners, held->corners, sizeof corners) != 0) {
        TRY(release_element(gmsh, held, error));
        held->kind = type.kind;
        memcpy(held->corners, corners, sizeof corners);
        held->tag_count = 0;
        held->place = *scanner;
    }
    SCAN_REQUIRE(scanner, held->tag_count < MAX_GROUPS,
                 "an element is in more than %d physical groups", MAX_GROUPS);
    if (group != 0) {
        held->tags[held->tag_count++] = abs(group);
    }
    return CAIRN_OK;
}

static Status read_element_list(Gmsh *gmsh, Error *error) {
    Scanner *const scanner = gmsh->scanner;
    Index count = 0;
    TRY(scan_count(scanner, "elements", &count, error));
    begin_data(scanner);
    HeldElement held = {.kind = ELEMENT_POINT};
    ElementType type = {0};
    int tag_count = 0;
    Index run = 0; /* binary elements share a header in runs */
    for (Index i = 0; i < count; i++) {
        while (scanner->binary && run == 0) {
            TRY(gmsh_scan_element_type(scanner, &type, error));
            TRY(scan_count(scanner, "elements", &run, error));
            TRY(scan_int(scanner, "the number of tags", &tag_count, error));
        }
        run--;
        TRY(skip_ints(scanner, "an element tag", 1, error));
        if (!scanner->binary) {
            TRY(gmsh_scan_element_type(scanner, &type, error));
            TRY(scan_int(scanner, "the number of tags", &tag_count, error));
        }
        TRY(read_listed_element(gmsh, type, tag_count, &held, error));
    }
    return release_element(gmsh, &held, error);
}

static Status read_section(Gmsh *gmsh, Error *error) {
    Scanner *const scanner = gmsh->scanner;
    const Word name = scan_word(scanner);
    if (!word_starts_with(name, "$") || word_starts_with(name, "$End")) {
        return scan_fail_expected(scanner, "a section such as $Nodes", error);
    }
    char end[sizeof(Excerpt) + 4];
    snprintf(end, sizeof end, "$End%s", word_excerpt(name).chars + 1);
    const bool listed = gmsh->version == VERSION_2;
    if (word_is(name, "$PhysicalNames")) {
        TRY(read_physical_names(gmsh, error));
    } else if (!listed && (word_is(name, "$Entities") || word_is(name, "$PartitionedEntities"))) {
        TRY(read_entities(gmsh, !word_is(name, "$Entities"), error));
    } else if (word_is(name, "$Nodes") || word_is(name, "$ParametricNodes")) {
        TRY(listed ? read_node_list(gmsh, !word_is(name, "$Nodes"), error)
                   : read_blocks(gmsh, "nodes", read_node_block, error));
    } else if (word_is(name, "$Elements")) {
        gmsh->has_elements = true;
        TRY(listed ? read_element_list(gmsh, error)
                   : read_blocks(gmsh, "elements", read_element_block, error));
    } else {
        if (word_is(name, "$Periodic")) {
            TRY(reader_note(gmsh->reader, "periodicity is ignored: its faces are plain boundaries",
                            error));
        }
        SCAN_REQUIRE(scanner, scan_find_line(scanner, end),
                     "this section has no %s: the file is cut off", end);
        return CAIRN_OK;
    }
    scanner->binary = false;
    return scan_expect(scanner, end, error);
}

Status gmsh_read(MeshReader *reader, Error *error) {
    Scanner scanner = scan_start(reader->file, "#");
    Gmsh gmsh = {.reader = reader, .scanner = &scanner, .entities = {.pool = reader->scratch}};
    TRY(read_format(&gmsh, error));
    while (!scan_at_end(&scanner)) {
        TRY(read_section(&gmsh, error));
    }
    return gmsh.has_elements ? CAIRN_OK : scan_fail_expected(&scanner, "$Elements", error);
}
