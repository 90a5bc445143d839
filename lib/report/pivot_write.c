/* Pivot tables as Markdown, LaTeX and CSV. */
#include "report/pivot.h"

#include "report/escape.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

Status write_rounded(Text *out, double number, int digits, Error *error) {
    const double size = fabs(number);
    if (size < 1e15 && (number == round(number) || size >= pow(10, digits - 1) - 0.5)) {
        return text_append(out, error, "%.0f", number);
    }
    return text_append(out, error, digits > 1 ? "%#.*g" : "%.*g", digits, number);
}

/* In characters, not bytes. */
static int width_of(const char *text) {
    int width = 0;
    for (; *text != '\0'; text++) {
        width += (*text & 0xC0) != 0x80;
    }
    return width;
}

typedef Status CellWriter(Text *out, Cell cell, int digits, Error *error);

static Status write_markdown_cell(Text *out, Cell cell, int digits, Error *error) {
    return cell.text != NULL ? escape_markdown(out, cell.text, error)
                             : write_rounded(out, cell.number, digits, error);
}

static Status write_latex_cell(Text *out, Cell cell, int digits, Error *error) {
    if (cell.text != NULL) {
        return escape_latex(out, cell.text, error);
    }
    Text number = {.pool = out->pool};
    TRY(write_rounded(&number, cell.number, digits, error));
    const char *const exponent = strchr(number.chars, 'e');
    if (exponent == NULL) {
        return text_append(out, error, cell.number < 0 ? "$%s$" : "%s", number.chars);
    }
    return text_append(out, error, "$%.*s\\times10^{%ld}$", (int)(exponent - number.chars),
                       number.chars, strtol(exponent + 1, NULL, 10));
}

/* Cells as text, to be padded so that the source is as easy to read as the result. */
typedef struct {
    Text *cells;
    int *widths;
} Grid;

static Status lay_out(Pool *pool, const Pivot *pivot, CellWriter *write, int digits, Grid *grid,
                      Error *error) {
    ALLOCATE(pool, grid->cells, pivot->rows * pivot->columns);
    ALLOCATE_ZEROED(pool, grid->widths, pivot->columns);
    for (int i = 0; i < pivot->rows * pivot->columns; i++) {
        Text *const text = &grid->cells[i];
        *text = (Text){.pool = pool};
        WRITE(text, "%s", "");
        if (pivot->cells[i].text != NULL || !isnan(pivot->cells[i].number)) {
            TRY(write(text, pivot->cells[i], digits, error));
        }
        int *const width = &grid->widths[i % pivot->columns];
        *width = MAX(*width, MAX(3, width_of(text->chars)));
    }
    return CAIRN_OK;
}

static Status write_row(const Pivot *pivot, Grid grid, int row, const char *separator, Text *out,
                        Error *error) {
    for (int column = 0; column < pivot->columns; column++) {
        const char *const text = grid.cells[row * pivot->columns + column].chars;
        const int padding = grid.widths[column] - width_of(text);
        const int before = column < pivot->labels ? 0 : padding;
        WRITE(out, "%s%*s%s%*s", column > 0 ? separator : "", before, "", text, padding - before,
              "");
    }
    return CAIRN_OK;
}

static Status write_markdown_rule(const Pivot *pivot, Grid grid, Text *out, Error *error) {
    for (int column = 0; column < pivot->columns; column++) {
        WRITE(out, "|");
        for (int i = 0; i <= grid.widths[column]; i++) {
            WRITE(out, "-");
        }
        WRITE(out, "%c", column < pivot->labels ? '-' : ':');
    }
    return text_append(out, error, "|\n");
}

Status pivot_write_markdown(const Pivot *pivot, int digits, Text *out, Error *error) {
    SCRATCH_POOL(scratch);
    Grid grid;
    TRY(lay_out(&scratch, pivot, write_markdown_cell, digits, &grid, error));
    for (int row = 0; row < pivot->rows; row++) {
        WRITE(out, "| ");
        TRY(write_row(pivot, grid, row, " | ", out, error));
        WRITE(out, " |\n");
        if (row == 0) {
            TRY(write_markdown_rule(pivot, grid, out, error));
        }
    }
    return CAIRN_OK;
}

Status pivot_write_latex(const Pivot *pivot, int digits, Text *out, Error *error) {
    SCRATCH_POOL(scratch);
    Grid grid;
    TRY(lay_out(&scratch, pivot, write_latex_cell, digits, &grid, error));
    WRITE(out, "\\begin{tabular}{");
    for (int column = 0; column < pivot->columns; column++) {
        WRITE(out, "%c", column < pivot->labels ? 'l' : 'r');
    }
    WRITE(out, "}\n\\hline\n");
    for (int row = 0; row < pivot->rows; row++) {
        TRY(write_row(pivot, grid, row, " & ", out, error));
        WRITE(out, " \\\\\n%s", row == 0 ? "\\hline\n" : "");
    }
    return text_append(out, error, "\\hline\n\\end{tabular}\n");
}

Status pivot_write_csv(const Pivot *pivot, Text *out, Error *error) {
    for (int i = 0; i < pivot->rows * pivot->columns; i++) {
        const Cell cell = pivot->cells[i];
        if (cell.text != NULL) {
            TRY(escape_csv(out, cell.text, error));
        } else if (!isnan(cell.number)) {
            TRY(text_append_real(out, cell.number, error));
        }
        WRITE(out, "%c", (i + 1) % pivot->columns == 0 ? '\n' : ',');
    }
    return CAIRN_OK;
}
