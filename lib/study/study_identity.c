/* What a run depends on, and the hashes by which a later sweep knows it again. */
#include "study/checked_study.h"

#include "io/abaqus/cards.h"
#include "io/voxels/voxel_file.h"
#include "io/vtk/vtk_xml.h"
#include "io/xdmf/data_items.h"
#include "study/checksum.h"
#include "study/file/values.h"

#include <string.h>
#include <unistd.h>

static Status sum_pieces(const char *path, uint64_t *sum, Error *error) {
    SCRATCH_POOL(scratch);
    InputFile index;
    VtkXml xml;
    TRY(input_file_load(&scratch, path, &index, error));
    TRY(vtk_xml_parse(&(MeshReader){.scratch = &scratch}, &index, &xml, error));
    for (Offset i = 0; i < xml.piece_count; i++) {
        SCRATCH_POOL(piece_pool);
        InputFile piece;
        const char *const source = xml.pieces[i].source;
        if (source != NULL && source[0] != '\0') {
            TRY(input_file_load_beside(&piece_pool, path, source, &piece, error));
            *sum = checksum_bytes(*sum, piece.bytes, (size_t)piece.size);
        }
    }
    return CAIRN_OK;
}

static Status sum_arrays(const char *path, uint64_t *sum, Error *error) {
    SCRATCH_POOL(scratch);
    InputFile file;
    XdmfDocument document;
    TextList paths = {0};
    TRY(input_file_load(&scratch, path, &file, error));
    TRY(xdmf_document_read(&scratch, &file, &document, error));
    TRY(data_item_files(&scratch, &document.top, &paths, error));
    for (int i = 0; i < paths.count; i++) {
        TRY(checksum_file(paths.items[i], sum, error));
    }
    return CAIRN_OK;
}

static Status sum_includes(const char *path, uint64_t *sum, Error *error) {
    SCRATCH_POOL(scratch);
    InputFile file;
    Card *card = NULL;
    TRY(input_file_load(&scratch, path, &file, error));
    TRY(cards_read(&scratch, &file, &card, &(Offset){0}, error));
    for (; card->kind != CARD_LAST; card++) {
        if (card->data.file != &file) {
            *sum = checksum_bytes(*sum, card->parameters.chars, (size_t)card->parameters.length);
            *sum = checksum_bytes(*sum, card->data.cursor,
                                  (size_t)(card->data.end - card->data.cursor));
        }
    }
    return CAIRN_OK;
}

/* Some meshes are spread over files that differ in their extension. */
static Status sum_companions(const char *path, uint64_t *sum, Error *error) {
    static const char *const extensions[] = {".node", ".ele", ".face", ".edge", ".poly", NULL};
    const char *const dot = strrchr(path, '.');
    for (int i = 0; dot != NULL && is_one_of(dot, extensions) && extensions[i] != NULL; i++) {
        SCRATCH_POOL(scratch);
        Text companion = {.pool = &scratch};
        TRY(text_append(&companion, error, "%.*s%s", (int)(dot - path), path, extensions[i]));
        if (strcmp(dot, extensions[i]) != 0 && access(companion.chars, F_OK) == 0) {
            TRY(checksum_file(companion.chars, sum, error));
        }
    }
    return dot == NULL                                             ? CAIRN_OK
           : strcmp(dot, ".pvtu") == 0                             ? sum_pieces(path, sum, error)
           : strcmp(dot, ".xdmf") == 0 || strcmp(dot, ".xmf") == 0 ? sum_arrays(path, sum, error)
           : strcmp(dot, ".inp") == 0                              ? sum_includes(path, sum, error)
                                                                   : CAIRN_OK;
}

/* Each file is read once for the whole study. */
static Status sum_input(const Study *study, const char *path, uint64_t *sum, Error *error) {
    const ChecksumText key = checksum_format(checksum_text(CHECKSUM_START, path));
    const json_t *const known = json_object_get(study->file_checksums, key.digits);
    *sum = known != NULL ? (uint64_t)json_integer_value(known) : CHECKSUM_START;
    if (known != NULL) {
        return CAIRN_OK;
    }
    TRY(checksum_file(path, sum, error));
    TRY(sum_companions(path, sum, error));
    return RECORD_SET(study->file_checksums, integer_field(key.digits, (int64_t)*sum));
}

static Status add_inputs(Pool *pool, const StudyLine *line, CairnRun *run, Error *error) {
    SCRATCH_POOL(scratch);
    TextList paths;
    TRY(study_resolve(&scratch, run->study, line, &paths, error));
    for (int i = 0; i < paths.count; i++) {
        uint64_t sum = 0;
        char *path = NULL;
        TRY(voxel_file_path(&scratch, paths.items[i], &path, error));
        if (sum_input(run->study, path, &sum, error) != CAIRN_OK) {
            return !run->study->tolerates_missing_inputs
                       ? error->status
                       : copy_trimmed(pool, error->message, strchr(error->message, '\0'),
                                      &run->missing_input, error);
        }
        run->input_checksum =
            run->has_inputs ? checksum_text(run->input_checksum, checksum_format(sum).digits) : sum;
        run->has_inputs = true;
    }
    return CAIRN_OK;
}

/* The choices by key; those of one key keep their order, which matters to an option that repeats.
 * Moving lines about in a study then changes no identity. */
static Status sort_lines(Pool *pool, const GridPoint *point, StudyLine **lines, Error *error) {
    ALLOCATE(pool, *lines, point->count + 1);
    for (int i = 0; i < point->count; i++) {
        const StudyLine line = point->choices[i].line;
        int place = i;
        for (; place > 0 && strcmp((*lines)[place - 1].key, line.key) > 0; place--) {
            (*lines)[place] = (*lines)[place - 1];
        }
        (*lines)[place] = line;
    }
    return CAIRN_OK;
}

/* Results files hold `id`: whatever changes it makes every study start afresh. */
Status run_identify(Pool *pool, CairnRun *run, Error *error) {
    SCRATCH_POOL(scratch);
    StudyLine *lines = NULL;
    TRY(sort_lines(&scratch, &run->point, &lines, error));
    run->id = checksum_text(CHECKSUM_START, run->study->file.sections[run->section].name);
    run->id =
        checksum_text(checksum_text(run->id, run_command_name(run)), run->is_bare ? "bare" : "");
    run->problem_id = CHECKSUM_START;
    for (const StudyLine *line = lines; line < lines + run->point.count; line++) {
        if (line->key[0] == '$' || key_is_option(line->key) ||
            (run->ranks > 1 && strcmp(line->key, "ranks") == 0)) {
            run->id = checksum_text(checksum_text(run->id, line->key), line->value);
        }
        const char *value = line->value;
        ChecksumText contents;
        if (key_names_inputs(line->key) || method_input(line) != NULL) {
            TRY_AT(line->origin, add_inputs(pool, line, run, error));
            contents = checksum_format(run->input_checksum);
            value = contents.digits;
        }
        if (is_problem_option(line->key)) {
            run->problem_id = checksum_text(checksum_text(run->problem_id, line->key), value);
        }
    }
    const Choice *const threads = point_find(&run->point, "threads");
    const bool variant[] = {run->is_bare, run->command == COMMAND_CONVERGE, run->ranks > 1};
    run->problem_key = checksum_bytes(run->problem_id, variant, sizeof variant);
    run->problem_key = checksum_text(run->problem_key, threads != NULL ? threads->line.value : "1");
    return CAIRN_OK;
}
