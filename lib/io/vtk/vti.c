/* VTK's XML format for images. Its pieces are bricks, which may overlap. */
#include "io/vtk/vtk_xml.h"

#include <math.h>
#include <string.h>

static Status check_piece(const VtkXml *xml, const VtkPiece *piece, Error *error) {
    const Scanner place = vtk_xml_place(xml, piece);
    const VtkPiece *const first = xml->pieces;
    for (int axis = 0; axis < 3; axis++) {
        const double *const whole = &xml->image.extent[2 * axis];
        const double *const own = &piece->extent[2 * axis];
        SCAN_REQUIRE(&place,
                     whole[0] <= own[0] && own[1] <= whole[1] && own[0] == floor(own[0]) &&
                         own[1] - own[0] >= (whole[0] < whole[1]),
                     "the extent of this piece is no part of the whole");
    }
    SCAN_REQUIRE(&place,
                 piece->choice.chosen != NULL &&
                     strcmp(piece->choice.chosen, first->choice.chosen) == 0 &&
                     piece->arrays[ROLE_CHOSEN].on_points == first->arrays[ROLE_CHOSEN].on_points,
                 "this piece has other arrays than the first");
    return CAIRN_OK;
}

static void copy_piece(const VtkImage *image, const VtkPiece *piece, const double *own,
                       double *values) {
    const bool on_points = piece->arrays[ROLE_CHOSEN].on_points;
    Index whole[3];
    Index counts[3];
    Offset start = 0;
    vtk_extent_counts(image->extent, on_points, whole);
    vtk_extent_counts(piece->extent, on_points, counts);
    for (int axis = 2; axis >= 0; axis--) {
        start = start * whole[axis] + (Offset)(piece->extent[2 * axis] - image->extent[2 * axis]);
    }
    for (Offset row = 0; row < (Offset)counts[1] * counts[2]; row++) {
        memcpy(values + start + whole[0] * (row % counts[1] + whole[1] * (row / counts[1])),
               own + row * counts[0], counts[0] * sizeof *own);
    }
}

/* The whole is allocated only once the pieces have proved to be as large. */
static Status read_values(Pool *pool, const VtkXml *xml, double **values, Error *error) {
    SCRATCH_POOL(scratch);
    const bool on_points = xml->pieces->arrays[ROLE_CHOSEN].on_points;
    const Scanner place = vtk_xml_place(xml, xml->pieces);
    Index counts[3];
    const Index whole = vtk_extent_counts(xml->image.extent, on_points, counts);
    double **own = NULL;
    Offset total = 0;
    ALLOCATE(&scratch, own, xml->piece_count);
    for (Offset i = 0; i < xml->piece_count; i++) {
        const VtkPiece *const piece = &xml->pieces[i];
        TRY(check_piece(xml, piece, error));
        Offset count = vtk_extent_counts(piece->extent, on_points, counts);
        TRY(vtk_xml_read_array(&scratch, xml, piece, ROLE_CHOSEN, &count, &own[i], error));
        total += count;
    }
    SCAN_REQUIRE(&place, total >= whole, "the pieces do not fill the whole extent of the image");
    ALLOCATE(pool, *values, whole);
    for (Index i = 0; i < whole; i++) {
        (*values)[i] = NAN; /* which is refused where no piece replaces it */
    }
    for (Offset i = 0; i < xml->piece_count; i++) {
        copy_piece(&xml->image, &xml->pieces[i], own[i], *values);
    }
    return CAIRN_OK;
}

Status vti_read(MeshReader *reader, const VtkXml *xml, Error *error) {
    reader->report.format = "VTI";
    SCAN_REQUIRE(&xml->scanner, xml->piece_count > 0, "the image has no piece");
    TRY(vtk_image_check(&xml->scanner, &xml->image, error));
    const VtkPiece *const first = xml->pieces;
    double *values = NULL;
    TRY(region_choice_conclude(reader, &first->choice, error));
    TRY(read_values(reader->scratch, xml, &values, error));
    return vtk_image_add(reader, &xml->image, first->arrays[ROLE_CHOSEN].on_points, values, error);
}
