#include "report/escape.h"

#include <string.h>

/* What stands for each ASCII character; NULL leaves it as it is. */
typedef const char *const Replacements[128];

static bool is_control(unsigned char byte) {
    return byte < ' ' || byte == 0x7F;
}

/* Control characters without a replacement become spaces. */
static Status replace(Text *out, const char *text, Replacements replacements, Error *error) {
    const char *plain = text;
    for (; *text != '\0'; text++) {
        const unsigned char byte = (unsigned char)*text;
        const char *const replacement = byte < 128 ? replacements[byte] : NULL;
        if (replacement != NULL || is_control(byte)) {
            WRITE(out, "%.*s%s", (int)(text - plain), plain,
                  replacement != NULL ? replacement : " ");
            plain = text + 1;
        }
    }
    return text_append(out, error, "%s", plain);
}

Status escape_html(Text *out, const char *text, Error *error) {
    static Replacements replacements = {['&'] = "&amp;",  ['<'] = "&lt;",   ['>'] = "&gt;",
                                        ['"'] = "&quot;", ['\''] = "&#39;", ['\n'] = "&#10;"};
    return replace(out, text, replacements, error);
}

Status escape_markdown(Text *out, const char *text, Error *error) {
    static Replacements replacements = {
        ['&'] = "&amp;", ['<'] = "&lt;", ['>'] = "&gt;", ['\n'] = "<br>", ['\\'] = "\\\\",
        ['|'] = "\\|",   ['`'] = "\\`",  ['*'] = "\\*",  ['_'] = "\\_",   ['['] = "\\[",
        [']'] = "\\]",   ['~'] = "\\~",  ['$'] = "\\$",  ['@'] = "\\@"};
    return replace(out, text, replacements, error);
}

/* After the \\ that ends a row, LaTeX would take a bare [ or * for an argument. */
Status escape_latex(Text *out, const char *text, Error *error) {
    static Replacements replacements = {['\\'] = "\\textbackslash{}",
                                        ['~'] = "\\textasciitilde{}",
                                        ['^'] = "\\textasciicircum{}",
                                        ['<'] = "\\textless{}",
                                        ['>'] = "\\textgreater{}",
                                        ['|'] = "\\textbar{}",
                                        ['`'] = "\\textasciigrave{}",
                                        ['\''] = "\\textquotesingle{}",
                                        ['"'] = "\\texttt{\\char34}",
                                        ['&'] = "\\&",
                                        ['%'] = "\\%",
                                        ['$'] = "\\$",
                                        ['#'] = "\\#",
                                        ['_'] = "\\_",
                                        ['{'] = "\\{",
                                        ['}'] = "\\}",
                                        ['['] = "{[}",
                                        ['*'] = "{*}"};
    return replace(out, text, replacements, error);
}

Status escape_csv(Text *out, const char *text, Error *error) {
    static Replacements replacements = {
        ['"'] = "\"\"", ['\n'] = "\n", ['\r'] = "\r", ['\t'] = "\t"};
    double number = 0;
    const bool is_formula = strspn(text, "=+-@\t\r") > 0 && !text_to_real(text, &number);
    const char *const quote = strpbrk(text, ",\"\r\n") != NULL ? "\"" : "";
    WRITE(out, "%s%s", quote, is_formula ? "'" : "");
    TRY(replace(out, text, replacements, error));
    return text_append(out, error, "%s", quote);
}

/* gnuplot copies &#x, ]]> and the two noncharacters into SVG as they are, where XML would read or
 * refuse them. A zero-width space breaks up the first two. */
static Status protect_from_xml(Text *out, const char *text, Error *error) {
    WRITE(out, "%s", "");
    while (*text != '\0') {
        if (strncmp(text, "\xEF\xBF\xBE", 3) == 0 || strncmp(text, "\xEF\xBF\xBF", 3) == 0) {
            WRITE(out, "\uFFFD");
            text += 3;
        } else {
            const bool breaks = strncmp(text, "&#", 2) == 0 || strncmp(text, "]]>", 3) == 0;
            WRITE(out, "%c%s", *text++, breaks ? "\u200B" : "");
        }
    }
    return CAIRN_OK;
}

/* Octal escapes are read after gnuplot has looked for commands in backquotes and for macros. */
Status escape_gnuplot(Text *out, const char *text, Error *error) {
    static Replacements replacements = {
        ['"'] = "\\042", ['\''] = "\\047", ['@'] = "\\100", ['\\'] = "\\134", ['`'] = "\\140"};
    SCRATCH_POOL(scratch);
    Text safe = {.pool = &scratch};
    TRY(protect_from_xml(&safe, text, error));
    WRITE(out, "\"");
    TRY(replace(out, safe.chars, replacements, error));
    return text_append(out, error, "\"");
}
