/* Version 4 of MSH: nodes and elements come in blocks, by entity, and entities carry the groups. */
#include "io/formats/gmsh.h"

#include <stdlib.h>

static int64_t entity_key(int dim, int tag) {
    return 4 * (int64_t)tag + dim;
}

/* Reads a count, and skips `width` numbers for each item. */
static Status skip_list(Scanner *scanner, const char *items, int width, Error *error) {
    Index count = 0;
    TRY(scan_count(scanner, items, &count, error));
    return gmsh_skip_ints(scanner, "a tag", (Offset)count * width, error);
}

static Status read_entity(Gmsh *gmsh, int dim, bool partitioned, Error *error) {
    Scanner *const scanner = gmsh->scanner;
    int tag = 0;
    TRY(scan_int(scanner, "the tag of an entity", &tag, error));
    if (partitioned) {
        TRY(gmsh_skip_ints(scanner, "the parent of an entity", 2, error));
        TRY(skip_list(scanner, "partitions", 1, error));
    }
    TRY(gmsh_skip_reals(scanner, dim == 0 && gmsh->version == VERSION_4_1 ? 3 : 6, error));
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

Status gmsh4_read_entities(Gmsh *gmsh, bool partitioned, Error *error) {
    Scanner *const scanner = gmsh->scanner;
    SCAN_REQUIRE(scanner, !gmsh->has_elements, "the entities must come before the elements");
    gmsh_begin_data(scanner);
    if (partitioned) {
        int64_t partitions = 0;
        TRY(scan_integer(scanner, "the number of partitions", &partitions, error));
        TRY(skip_list(scanner, "ghost entities", 2, error));
    }
    Index counts[4];
    for (int dim = 0; dim <= 3; dim++) {
        TRY(scan_count(scanner, "entities", &counts[dim], error));
    }
    gmsh->volume_count = MAX(gmsh->volume_count, counts[3]);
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

static Status read_node_block(Gmsh *gmsh, Index to_come, Index *count, Error *error) {
    Scanner *const scanner = gmsh->scanner;
    int dim = 0;
    int entity = 0;
    int parametric = 0;
    TRY(read_block_entity(gmsh, &dim, &entity, error));
    TRY(scan_int(scanner, "the parametric flag", &parametric, error));
    TRY(scan_count(scanner, "nodes", count, error));
    TRY(mesh_builder_expect_points(gmsh->reader->builder, to_come, error));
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
        TRY(gmsh_skip_reals(scanner, parametric != 0 ? dim : 0, error));
    }
    return CAIRN_OK;
}

static Status read_element_block(Gmsh *gmsh, Index to_come, Index *count, Error *error) {
    Scanner *const scanner = gmsh->scanner;
    int dim = 0;
    int tag = 0;
    ElementType type;
    TRY(read_block_entity(gmsh, &dim, &tag, error));
    TRY(gmsh_scan_element_type(gmsh, &type, error));
    TRY(scan_count(scanner, "elements", count, error));
    const Index entity = id_map_find(&gmsh->entities, entity_key(dim, tag));
    const Groups groups = entity != NO_INDEX ? gmsh->entity_groups[entity] : (Groups){0};
    if (type.kind >= ELEMENT_TRIANGLE && *count > 0) {
        MeshBuilder *const builder = gmsh->reader->builder;
        const Shape shape = element_shape(type.kind);
        Index *corners = NULL;
        TRY(mesh_builder_expect_elements(builder, shape, to_come, error));
        TRY(mesh_builder_add_block(builder, shape, *count, groups.tags, groups.count, &corners,
                                   error));
        return reader_scan_block(gmsh->reader, scanner, type, *count, corners, error);
    }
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
                          Status (*read_block)(Gmsh *gmsh, Index to_come, Index *count,
                                               Error *error),
                          Error *error) {
    Scanner *const scanner = gmsh->scanner;
    gmsh_begin_data(scanner);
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
        TRY(read_block(gmsh, (Index)MAX(declared - total, 0), &count, error));
        total += count;
    }
    SCAN_REQUIRE(scanner, total == declared, "%d %s are declared, but the blocks hold %lld",
                 declared, items, (long long)total);
    return CAIRN_OK;
}

Status gmsh4_read_nodes(Gmsh *gmsh, Error *error) {
    return read_blocks(gmsh, "nodes", read_node_block, error);
}

Status gmsh4_read_elements(Gmsh *gmsh, Error *error) {
    return read_blocks(gmsh, "elements", read_element_block, error);
}
