/* What VTK's XML formats share. The walk through the XML finds the pieces and their arrays, and
 * stops at appended data; the arrays that matter are then decoded where they lie in the file. */
#ifndef CAIRN_IO_VTK_VTK_XML_H
#define CAIRN_IO_VTK_VTK_XML_H

#include "io/vtk/vtk_image.h"
#include "io/vtk/vtu_data.h"

typedef enum { DATA_SET_GRID, DATA_SET_GRID_INDEX, DATA_SET_IMAGE } VtkDataSet;

/* Offsets follow the items that they part. */
typedef enum {
    ROLE_POINTS,
    ROLE_CONNECTIVITY,
    ROLE_OFFSETS,
    ROLE_TYPES,
    ROLE_FACE_STREAM,
    ROLE_FACE_STREAM_OFFSETS,
    ROLE_FACE_POINTS,
    ROLE_FACE_OFFSETS,
    ROLE_FACE_NUMBERS,
    ROLE_FACE_NUMBER_OFFSETS,
    ROLE_CHOSEN,
    ROLE_GHOSTS,
    ROLE_COUNT
} VtkRole;

typedef struct {
    const char *element; /* where it stands in the file, or NULL if it is absent */
    const char *data;    /* NULL if it is appended or empty */
    Offset offset;       /* in the appended data, or -1 */
    Offset components;
    NumberType type;
    bool text;
    bool on_points;
} VtkArray;

typedef struct {
    const char *element;
    const char *source; /* in an index, the name of its file */
    Offset point_count;
    Offset cell_count;
    double extent[6]; /* in an image, its first and last point along each axis */
    VtkArray arrays[ROLE_COUNT];
    RegionChoice choice;
} VtkPiece;

typedef struct {
    VtkDataSet data_set;
    Scanner scanner;
    VtuLayout layout; /* as far as the whole file fixes it */
    const char *appended;
    VtkImage image;
    VtkPiece *pieces;
    Offset piece_count;
} VtkXml;

/* The result lives in the reader's scratch pool, and borrows the file. */
Status vtk_xml_parse(MeshReader *reader, const InputFile *file, VtkXml *xml, Error *error);

/* A scanner whose messages point to the piece. */
Scanner vtk_xml_place(const VtkXml *xml, const VtkPiece *piece);

/* `count` is as for vtu_data_read. */
Status vtk_xml_read_array(Pool *pool, const VtkXml *xml, const VtkPiece *piece, VtkRole role,
                          Offset *count, double **values, Error *error);

/* Gives the reader the image of a file whose data set is one. */
Status vti_read(MeshReader *reader, const VtkXml *xml, Error *error);

#endif
