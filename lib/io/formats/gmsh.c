/* The MSH format of Gmsh (Geuzaine and Remacle), versions 2 and 4, text and binary. */
#include "io/formats/gmsh.h"

#include <stdio.h>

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

/* Before version 2.1 a name has no dimension, and holds for all. */
static Status read_physical_name(Gmsh *gmsh, Error *error) {
    Scanner *const scanner = gmsh->scanner;
    int dim = 0;
    int tag = 0;
    char *name = NULL;
    TRY(scan_int(scanner, "the dimension of a physical group", &dim, error));
    const bool has_dim = gmsh->version != VERSION_2 || scan_at_number(scanner);
    if (has_dim) {
        SCAN_REQUIRE(scanner, dim >= 0 && dim <= 3, "a group has dimension %d", dim);
        TRY(scan_int(scanner, "the tag of a physical group", &tag, error));
    } else {
        tag = dim;
    }
    TRY(reader_scan_name(gmsh->reader, scanner, true, &name, error));
    scan_accept(scanner, "lower_dimensional_block"); /* a remark for libMesh */
    for (int named = 0; named <= 3; named++) {
        if (!has_dim || named == dim) {
            TRY(mesh_builder_name_tag(gmsh->reader->builder, named, tag, name, error));
        }
    }
    return CAIRN_OK;
}

static Status read_physical_names(Gmsh *gmsh, Error *error) {
    Index count = 0;
    TRY(scan_count(gmsh->scanner, "physical names", &count, error));
    gmsh->names_groups |= count > 0;
    for (Index i = 0; i < count; i++) {
        TRY(read_physical_name(gmsh, error));
    }
    return CAIRN_OK;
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
        TRY(gmsh4_read_entities(gmsh, !word_is(name, "$Entities"), error));
    } else if (word_is(name, "$Nodes") || word_is(name, "$ParametricNodes")) {
        TRY(listed ? gmsh2_read_nodes(gmsh, !word_is(name, "$Nodes"), error)
                   : gmsh4_read_nodes(gmsh, error));
    } else if (word_is(name, "$Elements")) {
        gmsh->has_elements = true;
        TRY(listed ? gmsh2_read_elements(gmsh, error) : gmsh4_read_elements(gmsh, error));
    } else {
        if (word_is(name, "$Periodic")) {
            TRY(reader_note(gmsh->reader, error,
                            "periodicity is ignored: its faces are plain boundaries"));
        }
        SCAN_REQUIRE(scanner, scan_find_line(scanner, end),
                     "this section has no %s: the file is cut off", end);
        return CAIRN_OK;
    }
    scanner->binary = false;
    return scan_expect(scanner, end, error);
}

/* Once there is a physical group, Gmsh saves only the elements that are in one. A file that does
 * not list the geometry betrays a solid only by the place of its faces. */
static const char *missing_cells_hint(const Gmsh *gmsh) {
    if (gmsh->has_solids) {
        return NULL;
    }
    if (gmsh->volume_count > 0) {
        return "the geometry has a volume, but the file has no cells in it: add a Physical Volume, "
               "and mesh with gmsh -3";
    }
    if (!gmsh->has_faces) {
        return "Gmsh saves only physical groups, so add a Physical Surface or Physical Volume";
    }
    return gmsh->entities.count == 0 && gmsh->reader->leaves_xy_plane
               ? "if these are faces of a solid, add a Physical Volume, and mesh with gmsh -3"
               : NULL;
}

Status gmsh_read(MeshReader *reader, Error *error) {
    Scanner scanner = scan_start(reader->file, "#");
    Gmsh gmsh = {.reader = reader, .scanner = &scanner, .entities = {.pool = reader->scratch}};
    TRY(read_format(&gmsh, error));
    while (!scan_at_end(&scanner)) {
        TRY(read_section(&gmsh, error));
    }
    if (gmsh.version == VERSION_2 && gmsh.names_groups && !gmsh.uses_groups) {
        TRY(reader_note(reader, error,
                        "no element is in any of the named groups, so the regions and boundaries "
                        "are lost; Gmsh does that in format 2.2 with Mesh.SaveAll or -save_all, "
                        "so save without it, or in format 4.1"));
    }
    reader->hint = missing_cells_hint(&gmsh);
    return gmsh.has_elements ? CAIRN_OK : scan_fail_expected(&scanner, "$Elements", error);
}
