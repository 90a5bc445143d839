#include "fem/local_form.h"

#include "fem/assembly/assemble.h"
#include "fem/space/custom_cells.h"
#include "mesh/box.h"

Status local_form_create(Pool *pool, const Space *space, bool with_load, LocalForm *form,
                         Error *error) {
    Index first[3];
    Index count[3];
    *form = (LocalForm){.space = space, .with_load = with_load};
    return space_free_box(space, first, count)
               ? cube_model_create(pool, space, with_load, &form->model, error)
               : CAIRN_OK;
}

static Status compute_cube(LocalForm *form, Index cell, Error *error) {
    const Mesh *const mesh = form->space->mesh;
    Index place[3];
    form->last_cell = cell - box_locate(mesh, cell, place) + box_pieces(mesh->shape) - 1;
    form->count = 1 << mesh->dim;
    for (int i = 0; i < form->count; i++) {
        form->nodes[i] = cube_vertex(mesh->grid, place, i);
    }
    form->width = MAX_CORNERS;
    form->matrix = form->cube.matrix;
    form->load = form->cube.load;
    return cube_compute(form->model, place, &form->cube, error);
}

Status local_form_compute(LocalForm *form, Index cell, Error *error) {
    const Space *const space = form->space;
    if (form->model != NULL && !cell_is_custom(space, cell)) {
        return compute_cube(form, cell, error);
    }
    space_cell_nodes(space, cell, form->nodes);
    form->last_cell = cell;
    form->count = form->width = space->cell_nodes;
    form->matrix = form->cell.matrix;
    form->load = form->cell.load;
    if (cell_is_custom(space, cell)) {
        return custom_cell_form(space, cell, form->with_load, &form->cell, error);
    }
    if (form->with_load) {
        Cell geometry;
        cell_load(space, cell, &geometry);
        TRY(cell_source(space, &geometry, form->cell.load, error));
    }
    return assemble_cell_matrix(space, cell, form->cell.matrix, error);
}
