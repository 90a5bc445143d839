/* What the readers of the mesh formats share. A new format is one file with a pair of the
 * functions at the end, and one row in the table of io/mesh_file.c. */
#ifndef CAIRN_IO_MESH_READER_H
#define CAIRN_IO_MESH_READER_H

#include "io/id_map.h"
#include "io/mesh_file.h"
#include "io/scanner.h"
#include "io/voxels/voxels.h"
#include "mesh/builder.h"

typedef enum {
    ELEMENT_POINT,
    ELEMENT_SEGMENT,
    ELEMENT_TRIANGLE,
    ELEMENT_QUADRILATERAL,
    ELEMENT_TETRAHEDRON,
    ELEMENT_HEXAHEDRON,
    ELEMENT_PRISM,
    ELEMENT_PYRAMID
} ElementKind;

/* In every format the corners come first, and the nodes of a higher order after them. */
typedef struct {
    ElementKind kind;
    int nodes; /* 0 in the gaps of a table */
} ElementType;

typedef struct {
    Pool *pool;    /* owns the report */
    Pool *scratch; /* lasts while the file is read */
    const InputFile *file;
    const char *region_array;
    bool seeks_kappa; /* in the arrays of an image, in place of regions */
    MeshBuilder *builder;
    Voxels voxels; /* an image goes here, in `scratch`, and not to the builder */
    IdMap points;  /* by the numbers that the file gives them */
    bool higher_order;
    bool leaves_xy_plane;
    const char *hint; /* why cells may be missing: a note, or a part of the builder's refusal */
    MeshFileReport report;
} MeshReader;

/* Not for points and segments. */
Shape element_shape(ElementKind kind);

int element_corner_count(ElementKind kind);

/* Adds a note, unless the report has it already. */
Status reader_note(MeshReader *reader, Error *error, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Adds the point that the file calls `id`. Here and below, a failure points to the scanner's
 * latest item, unless the scanner is NULL. */
Status reader_add_point(MeshReader *reader, const Scanner *scanner, int64_t id,
                        const double position[3], Error *error);

/* Reads `dim` coordinates and adds the point. */
Status reader_scan_point(MeshReader *reader, Scanner *scanner, int64_t id, int dim, Error *error);

/* Reads the nodes of an element, and keeps its corners. */
Status reader_scan_corners(MeshReader *reader, Scanner *scanner, ElementType type,
                           Index corners[MAX_CORNERS], Error *error);

/* The same for `count` elements that each follow a tag of their own, on all threads. */
Status reader_scan_block(MeshReader *reader, Scanner *scanner, ElementType type, Index count,
                         Index *corners, Error *error);

Status reader_add_element(MeshReader *reader, const Scanner *scanner, ElementKind kind,
                          const Index *corners, const int *tags, int tag_count, Error *error);

/* Copies a name into the scratch pool, as UTF-8. */
Status reader_copy_name(MeshReader *reader, Word word, char **name, Error *error);

/* Reads a name as UTF-8. Without quotes it is the rest of the line if `ends_line`, or one word. */
Status reader_scan_name(MeshReader *reader, Scanner *scanner, bool ends_line, char **name,
                        Error *error);

/* Turns finite values into tags: as they are if all are whole, and else by rank, with a note. */
Status reader_tags_from_values(MeshReader *reader, const double *values, Index count, int **tags,
                               Error *error);

bool gmsh_recognise(const InputFile *file);
Status gmsh_read(MeshReader *reader, Error *error);

bool mfem_recognise(const InputFile *file);
Status mfem_read(MeshReader *reader, Error *error);

bool medit_recognise(const InputFile *file);
Status medit_read(MeshReader *reader, Error *error);

bool triangle_recognise(const InputFile *file);
Status triangle_read(MeshReader *reader, Error *error);

bool abaqus_recognise(const InputFile *file);
Status abaqus_read(MeshReader *reader, Error *error);

bool exodus_recognise(const InputFile *file);
Status exodus_read(MeshReader *reader, Error *error);

bool netgen_recognise(const InputFile *file);
Status netgen_read(MeshReader *reader, Error *error);

bool su2_recognise(const InputFile *file);
Status su2_read(MeshReader *reader, Error *error);

bool xdmf_recognise(const InputFile *file);
Status xdmf_read(MeshReader *reader, Error *error);

bool npy_recognise(const InputFile *file);
Status npy_read(MeshReader *reader, Error *error);

bool vtk_legacy_recognise(const InputFile *file);
Status vtk_legacy_read(MeshReader *reader, Error *error);

bool vtu_recognise(const InputFile *file);
Status vtu_read(MeshReader *reader, Error *error);

#endif
