/* Images, as VTK and NumPy save them: for a box with regions, or for kappa. */
#ifndef CAIRN_IO_VOXELS_VOXEL_FILE_H
#define CAIRN_IO_VOXELS_VOXEL_FILE_H

#include "io/mesh_reader.h"

/* The box of the reader's image, in squares or cubes. Whole values are the tags of its regions. */
Status voxel_file_to_box(MeshReader *reader, Mesh *box, Error *error);

/* The FILE of a name of the form FILE or FILE:ARRAY. */
Status voxel_file_path(Pool *pool, const char *name, char **path, Error *error);

/* Loads the file of such a name. If it is an image, `voxels` gets the
 * values of kappa, in the pool; otherwise its dimension is 0. `notes` may be NULL. */
Status voxel_file_read_kappa(Pool *pool, const char *name, InputFile *file, Voxels *voxels,
                             TextList *notes, Error *error);

#endif
