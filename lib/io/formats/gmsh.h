/* What the readers of the versions of Gmsh's format share. */
#ifndef CAIRN_IO_FORMATS_GMSH_H
#define CAIRN_IO_FORMATS_GMSH_H

#include "io/mesh_reader.h"

enum { MAX_GROUPS = 256 }; /* physical groups of one element */

typedef struct {
    int *tags;
    int count;
} Groups;

typedef struct {
    MeshReader *reader;
    Scanner *scanner;
    enum { VERSION_2, VERSION_4_0, VERSION_4_1 } version;
    IdMap entities; /* version 4 only */
    Groups *entity_groups;
    Offset entity_capacity;
    Index volume_count; /* of the geometry */
    bool has_elements;
    bool has_faces;
    bool has_solids;
    bool names_groups;
    bool uses_groups; /* version 2 only */
} Gmsh;

/* In a binary file, numbers are bytes from the next line to the end of the section. */
void gmsh_begin_data(Scanner *scanner);

Status gmsh_skip_ints(Scanner *scanner, const char *what, Offset count, Error *error);

/* Bounding boxes and parameters are of no use here, and need not be finite. */
Status gmsh_skip_reals(Scanner *scanner, int count, Error *error);

Status gmsh_scan_element_type(Gmsh *gmsh, ElementType *type, Error *error);

/* Each reads what stands between the name of a section and its end. */
Status gmsh2_read_nodes(Gmsh *gmsh, bool parametric, Error *error);
Status gmsh2_read_elements(Gmsh *gmsh, Error *error);
Status gmsh4_read_entities(Gmsh *gmsh, bool partitioned, Error *error);
Status gmsh4_read_nodes(Gmsh *gmsh, Error *error);
Status gmsh4_read_elements(Gmsh *gmsh, Error *error);

#endif
