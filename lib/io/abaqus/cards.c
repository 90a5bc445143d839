#include "io/abaqus/cards.h"

#include "core/text.h"

#include <math.h>
#include <string.h>

enum { MAX_INCLUDE_DEPTH = 16, MAX_INCLUDED_FILES = 10000 };

static const char *const keywords[] = {[CARD_NODE] = "node",
                                       [CARD_SYSTEM] = "system",
                                       [CARD_ELEMENT] = "element",
                                       [CARD_NODE_SET] = "nset",
                                       [CARD_ELEMENT_SET] = "elset",
                                       [CARD_SURFACE] = "surface",
                                       [CARD_SECTION] = "section",
                                       [CARD_PART] = "part",
                                       [CARD_END_PART] = "endpart",
                                       [CARD_INSTANCE] = "instance",
                                       [CARD_END_INSTANCE] = "endinstance"};

/* Without these, the mesh would be another. */
static const char *const generators[] = {"ngen",  "nfill",  "ncopy",  "nmap",
                                         "elgen", "elcopy", "import", "symmetricmodelgeneration"};

typedef struct {
    Pool *pool;
    const char *path; /* of the outermost file */
    Card *cards;
    Offset count;
    Offset capacity;
    Offset size;
    Offset largest_size; /* of one file */
    int include_count;
    bool keeps_data; /* the latest keyword is one of ours */
} Deck;

static Word trimmed(const char *begin, const char *end) {
    while (begin < end && ((unsigned char)*begin <= ' ' || strncmp(begin, "\xC2\xA0", 2) == 0)) {
        begin += *begin == '\xC2' ? 2 : 1;
    }
    while (begin < end && ((unsigned char)end[-1] <= ' ' ||
                           (end - begin >= 2 && memcmp(end - 2, "\xC2\xA0", 2) == 0))) {
        end -= end[-1] == '\xA0' ? 2 : 1;
    }
    return (Word){begin, (int)MIN(MAX(end - begin, 0), INT32_MAX)};
}

static Word take_field(Word *rest, char separator) {
    const char *const start = rest->chars;
    int length = 0;
    for (bool quoted = false; length < rest->length && (quoted || start[length] != separator);
         length++) {
        quoted ^= start[length] == '"';
    }
    const int taken = MIN(length + 1, rest->length);
    *rest = (Word){start + taken, rest->length - taken};
    return trimmed(start, start + length);
}

/* Lines of data can be longer than a word. */
static Word take_line(Scanner *scanner) {
    const char *const start = scanner->cursor;
    scan_line(scanner);
    return trimmed(start, scanner->cursor);
}

Word field_unquoted(Word field) {
    const bool quoted =
        field.length >= 2 && field.chars[0] == '"' &&
        memchr(field.chars + 1, '"', field.length - 1) == field.chars + field.length - 1;
    return quoted ? (Word){field.chars + 1, field.length - 2} : field;
}

static bool field_to_real(Word field, double *value) {
    const char *const end = field.chars + field.length;
    return field.length > 0 && number_parse(field.chars, end, value) == end;
}

bool field_to_integer(Word field, int64_t *value) {
    double real = 0;
    const bool is_whole = field_to_real(field, &real) && fabs(real) < 0x1p53 && real == floor(real);
    *value = is_whole ? (int64_t)real : 0;
    return is_whole;
}

bool card_parameter(const Card *card, const char *name, Word *value) {
    for (Word rest = card->parameters; rest.length > 0;) {
        Word field = take_field(&rest, ',');
        if (word_is(take_field(&field, '='), name)) {
            *value = field_unquoted(trimmed(field.chars, field.chars + field.length));
            return true;
        }
    }
    *value = word_from("");
    return false;
}

Status card_require_parameter(const Card *card, const char *name, Word *value, Error *error) {
    SCAN_REQUIRE(&card->data, card_parameter(card, name, value) && value->length > 0,
                 "this keyword needs the parameter %s", name);
    return CAIRN_OK;
}

DataLines data_lines(const Card *card) {
    return (DataLines){card, card->data, word_from("")};
}

bool data_next_line(DataLines *lines) {
    do {
        while (lines->scanner.cursor >= lines->scanner.end) {
            if (lines->card[1].kind != CARD_MORE_DATA) {
                lines->rest = word_from("");
                return false;
            }
            lines->scanner = (++lines->card)->data;
        }
        lines->rest = take_line(&lines->scanner);
    } while (lines->rest.length == 0 || word_starts_with(lines->rest, "**"));
    return true;
}

Word data_field(DataLines *lines) {
    return take_field(&lines->rest, ',');
}

Status data_fail_expected(const DataLines *lines, const char *what, Word found, Error *error) {
    const InputFile *const file = lines->scanner.file;
    SCAN_REQUIRE(&lines->scanner, found.length == 0, "expected %s, but found '%s'", what,
                 word_excerpt(found).chars);
    return SCAN_FAIL(&lines->scanner, "expected %s, but %s", what,
                     lines->scanner.cursor < file->bytes + file->size
                         ? "found none"
                         : "the file ends: it is cut off");
}

Status data_reals(DataLines *lines, const char *what, int count, double *values, Error *error) {
    for (int i = 0; i < count; i++) {
        const Word field = data_field(lines);
        values[i] = 0;
        if (field.length > 0 && !field_to_real(field, &values[i])) {
            return data_fail_expected(lines, what, field, error);
        }
    }
    return CAIRN_OK;
}

/* Blanks and letter case mean nothing in a keyword. */
static Excerpt plain_keyword(Word word) {
    Excerpt keyword = {""};
    for (int i = 0, length = 0; i < word.length && length < (int)sizeof keyword.chars - 1; i++) {
        if (word.chars[i] > ' ' && word.chars[i] != '*') {
            keyword.chars[length++] = (char)(word.chars[i] | ' ');
        }
    }
    return keyword;
}

static Status add_card(Deck *deck, Card card, Error *error) {
    RESERVE(deck->pool, deck->cards, deck->capacity, deck->count + 1);
    deck->cards[deck->count++] = card;
    return CAIRN_OK;
}

/* Moves to the next keyword, and returns what it passed. */
static Scanner take_data(Scanner *scanner) {
    Scanner data = *scanner;
    for (data.end = scanner->cursor; data.end < scanner->end; data.end = scanner->cursor) {
        const Word line = take_line(scanner);
        if (word_starts_with(line, "*") && !word_starts_with(line, "**")) {
            scanner->cursor = data.end;
            break;
        }
    }
    return data;
}

/* After a final comma, the parameters go on in the next line. */
static Word take_keyword_lines(Scanner *scanner) {
    Word lines = take_line(scanner);
    for (Scanner ahead = *scanner; lines.chars[lines.length - 1] == ',';) {
        const Word next = take_line(&ahead);
        if (word_starts_with(next, "*") ||
            (memchr(next.chars, '=', next.length) == NULL && !word_is(next, "generate"))) {
            break;
        }
        lines = trimmed(lines.chars, next.chars + next.length);
        scanner->cursor = ahead.cursor;
    }
    return lines;
}

static Status add_file(Deck *deck, const InputFile *file, int depth, Error *error);

static Status include(Deck *deck, const Card *card, int depth, Error *error) {
    Word input;
    char *name = NULL;
    InputFile *file = NULL;
    TRY(card_require_parameter(card, "INPUT", &input, error));
    SCAN_REQUIRE(&card->data, depth < MAX_INCLUDE_DEPTH && deck->include_count < MAX_INCLUDED_FILES,
                 "files are included more than %d deep, or more than %d times", MAX_INCLUDE_DEPTH,
                 MAX_INCLUDED_FILES);
    deck->include_count++;
    TRY(text_copy(deck->pool, input.chars, input.length, &name, error));
    for (char *slash = name; (slash = strchr(slash, '\\')) != NULL;) {
        *slash = '/';
    }
    ALLOCATE(deck->pool, file, 1);
    if (input_file_load_beside(deck->pool, deck->path, name, file, error) != CAIRN_OK) {
        return scan_locate(&card->data, error);
    }
    deck->largest_size = MAX(deck->largest_size, file->size);
    SCAN_REQUIRE(&card->data, deck->size + file->size <= input_inflation_limit(deck->largest_size),
                 "the included files come to more than the limit of %lld MiB",
                 (long long)(input_inflation_limit(deck->largest_size) >> 20));
    return add_file(deck, file, depth + 1, error);
}

static CardKind kind_of(const char *keyword) {
    const size_t length = strlen(keyword);
    const size_t tail = strlen(keywords[CARD_SECTION]);
    if (length > tail && strcmp(keyword + length - tail, keywords[CARD_SECTION]) == 0) {
        return CARD_SECTION;
    }
    CardKind kind = 0;
    while (kind < CARD_MORE_DATA && strcmp(keyword, keywords[kind]) != 0) {
        kind++;
    }
    return kind;
}

static Status add_file(Deck *deck, const InputFile *file, int depth, Error *error) {
    Scanner scanner = scan_start(file, "");
    Card card = {.kind = CARD_MORE_DATA};
    deck->size += file->size;
    for (;;) {
        card.data = take_data(&scanner);
        if (deck->keeps_data) {
            TRY(add_card(deck, card, error));
        }
        if (scanner.cursor >= scanner.end) {
            return CAIRN_OK;
        }
        card.parameters = take_keyword_lines(&scanner);
        const Word written = take_field(&card.parameters, ',');
        const Excerpt keyword = plain_keyword(written);
        for (int i = 0; i < COUNT_OF(generators); i++) {
            SCAN_REQUIRE(&scanner, strcmp(keyword.chars, generators[i]) != 0,
                         "%s is not carried out; import the file into Abaqus/CAE and write it "
                         "again, which lists every node and element",
                         word_excerpt(written).chars);
        }
        card.kind = kind_of(keyword.chars);
        card.data = scanner;
        card.data.end = scanner.cursor;
        const bool includes = strcmp(keyword.chars, "include") == 0;
        deck->keeps_data = includes ? deck->keeps_data : card.kind != CARD_MORE_DATA;
        if (includes || (deck->keeps_data && card_parameter(&card, "INPUT", &(Word){0}))) {
            if (!includes) {
                TRY(add_card(deck, card, error));
            }
            TRY(include(deck, &card, depth, error));
            card.kind = CARD_MORE_DATA;
        }
    }
}

Status cards_read(Pool *pool, const InputFile *file, Card **cards, Offset *size, Error *error) {
    Deck deck = {.pool = pool, .path = file->path, .largest_size = file->size};
    TRY(add_file(&deck, file, 0, error));
    TRY(add_card(&deck, (Card){.kind = CARD_LAST}, error));
    *cards = deck.cards;
    *size = deck.size;
    return CAIRN_OK;
}
