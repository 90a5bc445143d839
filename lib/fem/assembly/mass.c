#include "fem/assembly/mass.h"

#include "fem/assembly/cell_form.h"
#include "fem/assembly/entry_sums.h"
#include "fem/space/custom_cells.h"

Status assemble_mass(Pool *pool, const Space *space, Csr *matrix, Error *error) {
    SCRATCH_POOL(scratch);
    EntrySums sums;
    TRY(entry_sums_create(&scratch, space->unknown_count, true, &sums, error));
    EntryAdder adder = {.sums = &sums, .columns = {0, space->unknown_count}, .pool = &scratch};
    double ones[MAX_POINTS];
    for (int q = 0; q < MAX_POINTS; q++) {
        ones[q] = 1;
    }
    for (Index number = 0; number < space->mesh->cell_count; number++) {
        Cell cell;
        Index unknowns[MAX_CELL_NODES];
        double local[MAX_CELL_NODES * MAX_CELL_NODES] = {0};
        cell_load(space, number, &cell);
        for (int piece = cell_piece_count(space, number) - 1; piece >= 0; piece--) {
            Samples samples;
            cell_sample_piece(space, &cell, piece, &space->rules->load, &samples);
            add_mass(space->cell_nodes, &samples, ones, local);
        }
        mirror_lower(space->cell_nodes, local);
        space_cell_unknowns(space, number, unknowns);
        TRY(entry_sums_add(&adder, space->cell_nodes, unknowns, local, error));
    }
    return entry_sums_to_csr(pool, &sums, matrix, error);
}
