#include "io/formats/pvtu_writer.h"

#include "core/text.h"

#include <string.h>

static void declare_arrays(OutputFile *file, const char *element, const VtuArray *arrays,
                           int count) {
    output_file_print(file, "<%s>\n", element);
    for (int i = 0; i < count; i++) {
        output_file_print(file, "<PDataArray type=\"%s\" NumberOfComponents=\"%d\" Name=\"",
                          arrays[i].reals != NULL ? "Float64" : "Int32",
                          MAX(1, arrays[i].components));
        vtu_write_text(file, arrays[i].name);
        output_file_print(file, "\"/>\n");
    }
    output_file_print(file, "</%s>\n", element);
}

static void write_index(OutputFile *file, const char *stem, int pieces, const VtuFields *fields) {
    output_file_print(file,
                      "<?xml version=\"1.0\"?>\n<VTKFile type=\"PUnstructuredGrid\" "
                      "version=\"1.0\">\n<PUnstructuredGrid GhostLevel=\"0\">\n<PPoints>\n"
                      "<PDataArray type=\"Float64\" NumberOfComponents=\"3\"/>\n</PPoints>\n");
    declare_arrays(file, "PPointData", fields->point_arrays, fields->point_array_count);
    declare_arrays(file, "PCellData", fields->cell_arrays, fields->cell_array_count);
    const char *const slash = strrchr(stem, '/');
    for (int piece = 0; piece < pieces; piece++) {
        output_file_print(file, "<Piece Source=\"");
        vtu_write_text(file, slash != NULL ? slash + 1 : stem);
        output_file_print(file, "_%d.vtu\"/>\n", piece);
    }
    output_file_print(file, "</PUnstructuredGrid>\n</VTKFile>\n");
}

Status pvtu_write(const char *path, Team *team, const VtuGrid *piece, const VtuFields *fields,
                  Error *error) {
    SCRATCH_POOL(scratch);
    const int rank = team != NULL ? team->rank : 0;
    char *stem = NULL;
    Text piece_path = {.pool = &scratch};
    Text index_path = {.pool = &scratch};
    TRY(text_copy(&scratch, path, (size_t)(strrchr(path, '.') - path), &stem, error));
    TRY(text_append(&piece_path, error, "%s_%d.vtu", stem, rank));
    TRY(text_append(&index_path, error, "%s.pvtu", stem));
    OutputFile *piece_file = NULL;
    OutputFile *index_file = NULL;
    TRY(output_file_open(&scratch, piece_path.chars, &piece_file, error));
    TRY(vtu_write_to(piece_file, piece, fields, error));
    TRY(output_file_flush(piece_file, error));
    if (rank == 0) {
        TRY(output_file_open(&scratch, index_path.chars, &index_file, error));
        write_index(index_file, stem, team != NULL ? team->count : 1, fields);
        TRY(output_file_flush(index_file, error));
    }
    TRY(team_check(team, error));
    TRY(output_file_commit(piece_file, error));
    TRY(team_check(team, error));
    return rank == 0 ? output_file_commit(index_file, error) : CAIRN_OK;
}
