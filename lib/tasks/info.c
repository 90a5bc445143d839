#include <cairn/tasks.h>

#include "io/matrix_file.h"
#include "run/problem/mesh_edits.h"
#include "run/problem/problem_setup.h"
#include "run/records/record_fields.h"

#include <math.h>
#include <stdlib.h>

enum { MOST_TAGS_LISTED = 200 };

Status cairn_info_options(CairnOptions **options, Error *error) {
    static const OptionSection *const sections[] = {&mesh_file_section, NULL};
    static const OptionSet set = {sections, NULL};
    return options_create(&set, options, error);
}

static int by_tag(const void *left, const void *right) {
    const int first = ((const MeshLabel *)left)->tag;
    const int second = ((const MeshLabel *)right)->tag;
    return (first > second) - (first < second);
}

/* As "1 (steel), 2, 5 (air)". */
static Status list_tags(const MeshLabel *labels, int count, Text *text, Error *error) {
    MeshLabel *sorted = NULL;
    ALLOCATE(text->pool, sorted, count);
    for (int i = 0; i < count; i++) {
        sorted[i] = labels[i];
    }
    qsort(sorted, count, sizeof *sorted, by_tag);
    int listed = 0;
    for (int i = 0; i < count; i++) {
        if (i > 0 && sorted[i].tag == sorted[i - 1].tag) {
            continue;
        }
        if (listed++ == MOST_TAGS_LISTED) {
            return text_append(text, error, ", ...");
        }
        TRY(text_append(text, error, "%s%d", i > 0 ? ", " : "", sorted[i].tag));
        if (sorted[i].name != NULL) {
            TRY(text_append(text, error, " (%s)", sorted[i].name));
        }
    }
    return CAIRN_OK;
}

static Field extent_field(const Mesh *mesh) {
    double bounds[6] = {INFINITY, -INFINITY, INFINITY, -INFINITY, INFINITY, -INFINITY};
    for (Index vertex = 0; vertex < mesh->vertex_count; vertex++) {
        double position[3];
        mesh_vertex_position(mesh, vertex, position);
        for (int axis = 0; axis < 3; axis++) {
            bounds[2 * axis] = MIN(bounds[2 * axis], position[axis]);
            bounds[2 * axis + 1] = MAX(bounds[2 * axis + 1], position[axis]);
        }
    }
    return list_field("extent", bounds, 2 * mesh->dim);
}

static Index count_boundary_faces(const Mesh *mesh) {
    Index count = 0;
    for (Index i = 0; i < mesh->boundary_count; i++) {
        count += mesh_side_opens_face(mesh, mesh->boundary[i].cell, mesh->boundary[i].side);
    }
    return count;
}

static Status describe_mesh(Pool *file_pool, const InputFile *file, const CairnOptions *options,
                            json_t *record, Error *error) {
    SCRATCH_POOL(scratch);
    Mesh mesh;
    MeshFileReport report;
    TRY(read_mesh_with_notes(&scratch, file_pool, options, file, &mesh, &report, error));
    TRY(mesh_apply_removals(&scratch, options, &mesh, error));
    if (mesh.removal != NULL) {
        TRY(mesh_survey(&scratch, &mesh, &report.survey, &(TextList){0}, error));
    }
    Text regions = {.pool = &scratch};
    Text patches = {.pool = &scratch};
    TRY(list_tags(mesh.region_labels, mesh.region_label_count, &regions, error));
    TRY(list_tags(mesh.patch_labels, mesh.patch_label_count, &patches, error));
    return RECORD_SET(
        record, text_field("kind", "mesh"), text_field("format", report.format),
        integer_field("dim", mesh.dim), integer_field("vertices", mesh.vertex_count),
        integer_field("cells", mesh.cell_count), text_field("shape", shape_info(mesh.shape)->name),
        real_field("measure", mesh_total_measure(&mesh)), extent_field(&mesh),
        integer_field("regions", mesh.region_count), text_field("region_tags", regions.chars),
        integer_field("boundary_facets", count_boundary_faces(&mesh)),
        text_field("boundary_tags", patches.chars), integer_field("bodies", report.survey.bodies),
        integer_field("coincident_points", report.survey.coincident_points),
        integer_field("folded_facets", report.survey.folded_facets));
}

static Status describe_matrix(const InputFile *file, const CairnOptions *options, json_t *record,
                              Error *error) {
    SCRATCH_POOL(scratch);
    MatrixFile contents;
    TRY(matrix_file_parse(&scratch, file, &contents, error));
    if (contents.doubt != NULL) {
        options_notify(options, CAIRN_EVENT_NOTE, "%s: %s", file->path, contents.doubt);
    }
    const Csr matrix = contents.matrix;
    System system = {0};
    if (matrix.rows == matrix.columns) {
        TRY(system_from_matrix(&scratch, &matrix, NULL, &system, error));
    }
    const bool is_vector = (matrix.rows == 1) != (matrix.columns == 1);
    return RECORD_SET(record, text_field("kind", is_vector ? "vector" : "matrix"),
                      text_field("format", contents.format), integer_field("rows", matrix.rows),
                      integer_field("columns", matrix.columns),
                      integer_field("nonzeros", csr_entries(&matrix)),
                      flag_field("symmetric", system.symmetric));
}

Status cairn_info(const char *path, const CairnOptions *options, CairnRecords *records,
                  Error *error) {
    SCRATCH_POOL(scratch);
    SCRATCH_POOL(file_pool);
    InputFile file;
    json_t *record = NULL;
    options_notify(options, CAIRN_EVENT_PROGRESS, "reading %s", path);
    TRY(input_file_load(&file_pool, path, &file, error));
    TRY(record_create(&scratch, &record, error));
    TRY(RECORD_SET(record, text_field("file", path)));
    if (matrix_file_recognise(&file)) {
        const char *const unused = options_first_given(options, mesh_file_section.table);
        REQUIRE(unused == NULL, CAIRN_ERROR_INPUT, "--%s needs a mesh, but %s holds a matrix",
                unused, path);
        TRY(describe_matrix(&file, options, record, error));
    } else {
        TRY(describe_mesh(&file_pool, &file, options, record, error));
    }
    return records_append(records, record, error);
}
