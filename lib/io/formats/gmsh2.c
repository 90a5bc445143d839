/* Version 2 of MSH: plain lists of nodes and elements, each element with its own tags. */
#include "io/formats/gmsh.h"

#include <stdlib.h>
#include <string.h>

Status gmsh2_read_nodes(Gmsh *gmsh, bool parametric, Error *error) {
    Scanner *const scanner = gmsh->scanner;
    Index count = 0;
    TRY(scan_count(scanner, "nodes", &count, error));
    gmsh_begin_data(scanner);
    for (Index i = 0; i < count; i++) {
        int64_t tag = 0;
        TRY(scan_integer(scanner, "a node tag", &tag, error));
        TRY(reader_scan_point(gmsh->reader, scanner, tag, 3, error));
        if (parametric) {
            int dim = 0;
            TRY(scan_int(scanner, "the dimension of an entity", &dim, error));
            TRY(gmsh_skip_ints(scanner, "the tag of an entity", 1, error));
            TRY(gmsh_skip_reals(scanner, dim == 1 || dim == 2 ? dim : 0, error));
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
        TRY(gmsh_skip_ints(scanner, "a tag", tag_count - 1, error));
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
        gmsh->uses_groups = true;
    }
    return CAIRN_OK;
}

Status gmsh2_read_elements(Gmsh *gmsh, Error *error) {
    Scanner *const scanner = gmsh->scanner;
    Index count = 0;
    TRY(scan_count(scanner, "elements", &count, error));
    gmsh_begin_data(scanner);
    HeldElement held = {.kind = ELEMENT_POINT};
    ElementType type = {0};
    int tag_count = 0;
    Index run = 0; /* binary elements share a header in runs */
    for (Index i = 0; i < count; i++) {
        while (scanner->binary && run == 0) {
            TRY(gmsh_scan_element_type(gmsh, &type, error));
            TRY(scan_count(scanner, "elements", &run, error));
            TRY(scan_int(scanner, "the number of tags", &tag_count, error));
        }
        run--;
        TRY(gmsh_skip_ints(scanner, "an element tag", 1, error));
        if (!scanner->binary) {
            TRY(gmsh_scan_element_type(gmsh, &type, error));
            TRY(scan_int(scanner, "the number of tags", &tag_count, error));
        }
        TRY(read_listed_element(gmsh, type, tag_count, &held, error));
    }
    return release_element(gmsh, &held, error);
}
