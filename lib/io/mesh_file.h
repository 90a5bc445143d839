/* Reads a mesh from a file in any format of docs/formats.md, chosen by content. */
#ifndef CAIRN_IO_MESH_FILE_H
#define CAIRN_IO_MESH_FILE_H

#include "core/text.h"
#include "io/input_file.h"
#include "mesh/faults/survey.h"

/* What there is to tell the user about a file that was read. */
typedef struct {
    const char *format; /* such as "Gmsh 4.1" */
    TextList notes;     /* lower case, with no final full stop */
    MeshSurvey survey;
} MeshFileReport;

typedef struct {
    const char *region_array;
    bool merge_points;
} MeshFileOptions;

/* `region_array` names the VTK cell array that holds the regions; with NULL the usual names are
 * tried. With a NULL `report` the mesh is not surveyed. */
Status mesh_file_read(Pool *pool, const char *path, const char *region_array, Mesh *mesh,
                      MeshFileReport *report, Error *error);

/* The same for a file in memory, as the fuzzer has it. */
Status mesh_file_parse(Pool *pool, const InputFile *file, const char *region_array, Mesh *mesh,
                       MeshFileReport *report, Error *error);

/* The same, but `workspace`, which may own the file, is released before the mesh is built. */
Status mesh_file_consume(Pool *pool, Pool *workspace, const InputFile *file,
                         MeshFileOptions options, Mesh *mesh, MeshFileReport *report, Error *error);

#endif
