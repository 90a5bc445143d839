/* Records for programs to read: JSON lines and CSV (RFC 4180). */
#include "commands/subcommand.h"
#include "print/print.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static CairnStatus print_as_json(const CairnRecord *record, const char *field,
                                 void (*print)(const char *text), CairnError *error) {
    const size_t size = cairn_record_json(record, field, NULL, 0) + 1;
    char *const text = malloc(size);
    const bool written = text != NULL && cairn_record_json(record, field, text, size) > 0;
    if (written) {
        print(text);
    }
    free(text);
    return written ? CAIRN_OK : refuse(error, "out of memory while printing a record");
}

static void print_line(const char *text) {
    puts(text);
}

static CairnStatus print_json(const CairnRecords *records, CairnError *error) {
    for (int row = 0; row < cairn_records_count(records); row++) {
        TRY(print_as_json(cairn_records_at(records, row), NULL, print_line, error));
    }
    return CAIRN_OK;
}

static void print_quoted(const char *prefix, const char *text) {
    const bool quoted = strpbrk(text, ",\"\r\n") != NULL;
    printf("%s%s", quoted ? "\"" : "", prefix);
    for (; *text != '\0'; text++) {
        if (*text == '"') {
            putchar('"');
        }
        putchar(*text);
    }
    printf("%s", quoted ? "\"" : "");
}

static void print_value(const char *json) {
    print_quoted("", json);
}

/* An apostrophe keeps a spreadsheet from running text as a formula. */
static void print_text(const char *text) {
    print_quoted(strspn(text, "=+-@\t\r") > 0 ? "'" : "", text);
}

typedef struct {
    const char **names;
    int count;
} Header;

static CairnStatus gather_header(const CairnRecords *records, Header *header, CairnError *error) {
    for (int row = 0; row < cairn_records_count(records); row++) {
        const char *name = NULL;
        for (int i = 0; (name = cairn_record_field(cairn_records_at(records, row), i)); i++) {
            int known = 0;
            while (known < header->count && strcmp(header->names[known], name) != 0) {
                known++;
            }
            if (known == header->count) {
                const char **const names = realloc(header->names, (known + 1) * sizeof *names);
                if (names == NULL) {
                    return refuse(error, "out of memory while printing a record");
                }
                names[known] = name;
                *header = (Header){names, known + 1};
            }
        }
    }
    return CAIRN_OK;
}

/* Keeps the order of the others. */
static void put_added_fields_last(Header header) {
    for (int i = 1; i < header.count; i++) {
        const char *const name = header.names[i];
        int place = i;
        for (; place > 0 && cairn_field_added(header.names[place - 1]) > cairn_field_added(name);
             place--) {
            header.names[place] = header.names[place - 1];
        }
        header.names[place] = name;
    }
}

static CairnStatus print_rows(const CairnRecords *records, Header header, CairnError *error) {
    for (int i = 0; i < header.count; i++) {
        print_text(header.names[i]);
        putchar(i + 1 < header.count ? ',' : '\n');
    }
    for (int row = 0; row < cairn_records_count(records); row++) {
        const CairnRecord *const record = cairn_records_at(records, row);
        for (int i = 0; i < header.count; i++) {
            const CairnFieldType type = cairn_record_type(record, header.names[i]);
            if (type == CAIRN_FIELD_TEXT) {
                print_text(cairn_record_text(record, header.names[i]));
            } else if (type != CAIRN_FIELD_NULL) {
                TRY(print_as_json(record, header.names[i], print_value, error));
            }
            putchar(i + 1 < header.count ? ',' : '\n');
        }
    }
    return CAIRN_OK;
}

static CairnStatus print_csv(const CairnRecords *records, CairnError *error) {
    Header header = {0};
    CairnStatus status = gather_header(records, &header, error);
    if (status == CAIRN_OK) {
        put_added_fields_last(header);
        status = print_rows(records, header, error);
    }
    free(header.names);
    return status;
}

CairnStatus print_records(const CairnRecords *records, Format format,
                          void (*print_as_table)(const CairnRecords *records), CairnError *error) {
    if (format == FORMAT_TABLE) {
        print_as_table(records);
        return CAIRN_OK;
    }
    return (format == FORMAT_CSV ? print_csv : print_json)(records, error);
}
