/* The syntax of an Abaqus input file: a card is a line with a keyword and parameters, and the lines
 * of data after it. Commas part the fields of both. */
#ifndef CAIRN_IO_ABAQUS_CARDS_H
#define CAIRN_IO_ABAQUS_CARDS_H

#include "io/scanner.h"

typedef enum {
    CARD_NODE,
    CARD_SYSTEM,
    CARD_ELEMENT,
    CARD_NODE_SET,
    CARD_ELEMENT_SET,
    CARD_SURFACE,
    CARD_SECTION,
    CARD_PART,
    CARD_END_PART,
    CARD_INSTANCE,
    CARD_END_INSTANCE,
    CARD_MORE_DATA, /* of the card before it, in or after an included file */
    CARD_LAST
} CardKind;

typedef struct {
    CardKind kind;
    Word parameters;
    Scanner data; /* its item is the keyword */
} Card;

/* Lists the cards that bear on the mesh, those of included files in their place, up to one of the
 * kind CARD_LAST. `size` is that of all the files. */
Status cards_read(Pool *pool, const InputFile *file, Card **cards, Offset *size, Error *error);

/* Whether the card has the parameter. Its value, which may be empty, is without quotes. */
bool card_parameter(const Card *card, const char *name, Word *value);
Status card_require_parameter(const Card *card, const char *name, Word *value, Error *error);

typedef struct {
    const Card *card;
    Scanner scanner; /* its item is the current line */
    Word rest;       /* of that line */
} DataLines;

DataLines data_lines(const Card *card);

/* Moves to the next line that is not blank or a comment, if there is one. */
bool data_next_line(DataLines *lines);

/* Takes the next field of the line, without blanks at its ends. It is empty after the last. */
Word data_field(DataLines *lines);

/* Fields that are empty or missing give 0. */
Status data_reals(DataLines *lines, const char *what, int count, double *values, Error *error);

bool field_to_integer(Word field, int64_t *value);
Word field_unquoted(Word field);

Status data_fail_expected(const DataLines *lines, const char *what, Word found, Error *error);

#endif
