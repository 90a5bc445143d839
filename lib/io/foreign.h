/* Files that Cairn knows but does not read. A refusal says what the file is and what converts it;
 * any other file passes. */
#ifndef CAIRN_IO_FOREIGN_H
#define CAIRN_IO_FOREIGN_H

#include "io/input_file.h"

/* Archives, and HDF5 files but those of Exodus, which no reader could take. */
Status foreign_refuse_container(const InputFile *file, Error *error);

/* Meshes and geometries. Some have no firm signature, so rule out the formats that have one. */
bool foreign_mesh_recognise(const InputFile *file);
Status foreign_refuse_mesh(const InputFile *file, Error *error);

#endif
