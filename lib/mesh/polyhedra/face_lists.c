#include "mesh/polyhedra/face_lists.h"

#include "mesh/check_geometry.h"

Status mesh_list_faces(Pool *pool, const Mesh *mesh, FaceLists *lists, Error *error) {
    const Offset sides = mesh_side_start(mesh, mesh->cell_count);
    ALLOCATE_ZEROED(pool, lists->cell_start, (Offset)mesh->cell_count + 1);
    ALLOCATE_ZEROED(pool, lists->face_start, sides + 1);
    ALLOCATE(pool, lists->vertices, MAX_FACET_CORNERS * sides);
    Offset faces = 0;
    Offset length = 0;
    for (Index cell = 0; cell < mesh->cell_count; cell++) {
        const bool outward = mesh_cell_signed_measure(mesh, cell) > 0;
        for (int side = 0; side < mesh_side_count(mesh, cell); side++) {
            Index buffer[MAX_FACET_CORNERS];
            int count = 0;
            const Index *const corners = mesh_face_corners(mesh, cell, side, buffer, &count);
            for (int k = 0; k < count; k++) {
                lists->vertices[length++] = corners[outward ? k : count - 1 - k];
            }
            faces += count > 0;
            lists->face_start[faces] = length;
        }
        lists->cell_start[cell + 1] = faces;
    }
    return CAIRN_OK;
}
