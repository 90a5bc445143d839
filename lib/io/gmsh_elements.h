/* The element types of Gmsh, by the numbers that its files give them. */
#ifndef CAIRN_IO_GMSH_ELEMENTS_H
#define CAIRN_IO_GMSH_ELEMENTS_H

#include "io/mesh_reader.h"

/* Reads the number of a type. */
Status gmsh_scan_element_type(Scanner *scanner, ElementType *type, Error *error);

#endif
