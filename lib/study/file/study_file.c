/* inih works in a buffer of 200 bytes, cuts section names at 49 and never mentions an empty
 * section. So it sees only the start of each line, and names and values come from the whole one. */
#include "study/file/study_file.h"

#include "io/input_file.h"
#include "study/file/values.h"

#include <ini.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

enum { MOST_LINES = 20000, LARGEST_FILE = 1 << 26 };

typedef struct {
    Pool *pool;
    StudyFile *file;
    Offset capacity;       /* of the file's sections */
    StudySection *section; /* that takes the next key */
    const char *rest;      /* of the text */
    int lines_read;
    const char *line; /* without comments, and joined to its continuations */
    const char *origin;
    bool awaits_key; /* inih has been given the line, and has not called back */
    Status status;
    Error *error;
} Parser;

/* Text pasted from a web page brings no-break spaces, which look like any other. */
static void replace_no_break_spaces(char *text) {
    char *kept = text;
    for (; *text != '\0'; text++) {
        const bool is_space = text[0] == '\xC2' && text[1] == '\xA0';
        *kept++ = is_space ? ' ' : *text;
        text += is_space;
    }
    *kept = '\0';
}

/* Each line is decoded on its own, since files get pieced together from several editors. One in an
 * unknown encoding stays as it is, which does no harm in a comment. */
static Status take_line(Parser *parser, Pool *scratch, char **line, Error *error) {
    Offset length = strchrnul(parser->rest, '\n') - parser->rest;
    TRY(text_copy(scratch, parser->rest, (size_t)length, line, error));
    parser->rest += length + (parser->rest[length] != '\0');
    const Status status = input_repair_utf8(scratch, line, &length, &parser->file->recoded, error);
    replace_no_break_spaces(*line);
    /* inih would take a line that starts with any white space for a continuation. */
    *line += strspn(*line, " \t\v\f");
    return status == CAIRN_ERROR_INPUT ? CAIRN_OK : status;
}

static Status check_encoding(Text line, const char *origin, Error *error) {
    SCRATCH_POOL(scratch);
    bool recoded = false;
    TRY_AT(origin, input_repair_utf8(&scratch, &line.chars, &line.length, &recoded, error));
    return CAIRN_OK;
}

static Status read_line(Parser *parser, Error *error) {
    Text origin = {.pool = parser->pool};
    Text line = {.pool = parser->pool};
    TRY(text_append(&origin, error, "%s:%d", parser->file->path, parser->lines_read + 1));
    bool continues = false;
    do {
        REQUIRE(++parser->lines_read <= MOST_LINES, CAIRN_ERROR_INPUT,
                "%s: a study has at most %d lines", parser->file->path, MOST_LINES);
        SCRATCH_POOL(scratch);
        char *start = NULL;
        TRY(take_line(parser, &scratch, &start, error));
        const Offset length_before = line.length;
        TRY(text_append(&line, error, "%s", start));
        line.length = (Offset)line_length_without_comment(line.chars, (size_t)length_before);
        if (line.length > length_before) {
            const char last = line.chars[line.length - 1];
            continues = last == '|' || last == '\\';
            line.length -= last == '\\';
        } else {
            /* A comment may stand inside a list that goes on; an empty line ends it. */
            continues &= start[0] != '\0';
        }
        line.chars[line.length] = '\0';
    } while (continues && parser->rest[0] != '\0');
    TRY(check_encoding(line, origin.chars, error));
    parser->line = line.chars;
    parser->origin = origin.chars;
    return CAIRN_OK;
}

static Status add_section(Parser *parser, const char *name, const char *origin, Error *error) {
    StudyFile *const file = parser->file;
    for (int i = 0; i < file->count; i++) {
        REQUIRE(strcasecmp(file->sections[i].name, name) != 0, CAIRN_ERROR_INPUT,
                "%s: there is a section [%s] already, at %s", origin, name,
                file->sections[i].origin);
    }
    RESERVE(parser->pool, file->sections, parser->capacity, file->count + 1);
    parser->section = &file->sections[file->count++];
    *parser->section = (StudySection){.name = name, .origin = origin};
    return CAIRN_OK;
}

static Status open_section(Parser *parser, Error *error) {
    const char *const last = parser->line + strlen(parser->line) - 1;
    REQUIRE(*last == ']', CAIRN_ERROR_INPUT, "%s: a section's line must end with ']'",
            parser->origin);
    const char *name = NULL;
    TRY(copy_trimmed(parser->pool, parser->line + 1, last, &name, error));
    REQUIRE(name[0] != '\0', CAIRN_ERROR_INPUT, "%s: the section has no name", parser->origin);
    if (strcasecmp(name, "defaults") == 0 || strcasecmp(name, "default") == 0) {
        parser->section = &parser->file->defaults;
        return CAIRN_OK;
    }
    return add_section(parser, name, parser->origin, error);
}

static Status find_key_line(Parser *parser, Error *error) {
    REQUIRE(!parser->awaits_key, CAIRN_ERROR_INPUT,
            "%s: '%.60s' is not 'key = value', a [section] or a comment", parser->origin,
            parser->line);
    while (!parser->awaits_key && parser->rest[0] != '\0') {
        TRY(read_line(parser, error));
        if (parser->line[0] == '[') {
            TRY(open_section(parser, error));
        } else {
            parser->awaits_key = parser->line[0] != '\0';
        }
    }
    return CAIRN_OK;
}

static char *supply_line(char *buffer, int size, void *stream) {
    Parser *const parser = stream;
    if (parser->status == CAIRN_OK) {
        parser->status = find_key_line(parser, parser->error);
    }
    if (parser->status != CAIRN_OK || !parser->awaits_key) {
        return NULL;
    }
    snprintf(buffer, (size_t)size, "%.*s\n", size / 2, parser->line);
    return buffer;
}

/* Refuses at once, since what follows in a newer file may not be understood. */
static Status check_version(const char *value, Error *error) {
    int64_t version = 0;
    REQUIRE(text_to_integer(value, &version) && version >= 1, CAIRN_ERROR_INPUT,
            "'%s' is not a version of the study format; this one is %d", value, STUDY_VERSION);
    REQUIRE(version <= STUDY_VERSION, CAIRN_ERROR_INPUT,
            "this study has version %s and needs a newer Cairn: this one reads up to version %d",
            value, STUDY_VERSION);
    return CAIRN_OK;
}

static Status add_key(Parser *parser, const char *key, Error *error) {
    const char *value = parser->line + strcspn(parser->line, "=:") + 1;
    value += strspn(value, " \t");
    if (strcasecmp(key, "version") == 0) {
        TRY(value_unquote(parser->pool, value, &value, error));
        TRY_AT(parser->origin, check_version(value, error));
    }
    return section_add(parser->pool, parser->section, (StudyLine){key, value, parser->origin},
                       error);
}

static int take_key(void *user, const char *section, const char *key, const char *cut_value) {
    (void)section;
    (void)cut_value;
    Parser *const parser = user;
    parser->awaits_key = false;
    parser->status = add_key(parser, key, parser->error);
    return parser->status == CAIRN_OK;
}

/* An empty value removes a default. Anywhere else it is a slip. */
static Status check_removals(const StudySection *section, const StudySection *defaults,
                             Error *error) {
    for (const StudyLine *line = section->lines; line != section->lines + section->count; line++) {
        REQUIRE(line->value[0] != '\0' || key_is_descriptive(line->key) ||
                    (section != defaults && section_find(defaults, line->key) != NULL),
                CAIRN_ERROR_INPUT, "%s: '%s' needs a value", line->origin, line->key);
    }
    return CAIRN_OK;
}

Status study_file_read(Pool *pool, const char *path, StudyFile *file, Error *error) {
    *file = (StudyFile){.path = path};
    Parser parser = {.pool = pool, .file = file, .section = &file->defaults, .error = error};
    InputFile input;
    TRY(input_file_load_text(pool, path, &input, error));
    REQUIRE(input.size <= LARGEST_FILE, CAIRN_ERROR_INPUT, "%s is too large to be a study", path);
    parser.rest = input.bytes;
    ini_parse_stream(supply_line, &parser, take_key, &parser);
    TRY(parser.status);
    TRY(check_removals(&file->defaults, &file->defaults, error));
    if (file->count == 0) {
        REQUIRE(file->defaults.count > 0, CAIRN_ERROR_INPUT, "%s: the study is empty", path);
        TRY(add_section(&parser, "study", path, error));
    }
    for (StudySection *section = file->sections; section < file->sections + file->count;
         section++) {
        TRY(check_removals(section, &file->defaults, error));
        file->defaults.name = section->name;
        file->defaults.origin = section->origin;
        TRY(section_merge(pool, &file->defaults, section, section, error));
    }
    return CAIRN_OK;
}
