#include "report/page_frame.h"

#include "report/escape.h"

static const char page_style[] =
    ":root{color-scheme:light dark;--page:#f6f5f1;--card:#fff;--ink:#1d2329;--soft:#5b6570;"
    "--rule:#dedcd5;--accent:#005f96;--tint:#e7f1f8;--bad:#a32a15}\n"
    "@media(prefers-color-scheme:dark){:root{--page:#14181c;--card:#1e242a;--ink:#e6e9ec;"
    "--soft:#9fa9b3;--rule:#343d46;--accent:#7cc4ee;--tint:#1f3342;--bad:#ff9c85}}\n"
    "*{box-sizing:border-box}\n"
    "body{margin:0 auto;max-width:76rem;padding:2.5rem clamp(.75rem,4vw,2.5rem);"
    "font:15px/1.5 system-ui,sans-serif;background:var(--page);color:var(--ink);"
    "overflow-wrap:anywhere}\n"
    "h1{font-size:clamp(1.5rem,4vw,2.1rem);line-height:1.2;margin:.2rem 0 .6rem}\n"
    "h2{font-size:1.1rem;margin:2.6rem 0 .6rem}\n"
    "p{margin:.4rem 0 .8rem}\n"
    ".brand{color:var(--accent);font-size:.8rem;font-weight:700;letter-spacing:.12em;"
    "text-transform:uppercase;margin:0}\n"
    ".verdict{font-size:1.15rem}\n"
    ".note,footer{color:var(--soft);font-size:.88rem}\n"
    ".hint{border-left:4px solid #e69f00;background:var(--card);padding:.6rem 1rem}\n"
    "footer{margin-top:3rem;padding-top:1rem;border-top:1px solid var(--rule)}\n"
    "nav{display:flex;flex-wrap:wrap;gap:.4rem;margin:1.2rem 0}\n"
    "nav a{padding:.2rem .75rem;border:1px solid var(--rule);border-radius:1rem;"
    "background:var(--card);color:var(--accent);font-size:.88rem;text-decoration:none}\n"
    "nav a:hover{background:var(--tint)}\n"
    ".table,figure{border:1px solid var(--rule);border-radius:8px;background:var(--card)}\n"
    ".table{overflow:auto}\n"
    ".table:has(tr:nth-child(31)){max-height:90vh}\n"
    "table{width:100%;border-spacing:0;font-size:.9rem;font-variant-numeric:tabular-nums}\n"
    "th,td{padding:.4rem .7rem;text-align:left;white-space:nowrap}\n"
    "td{border-top:1px solid var(--rule)}\n"
    "td>span{display:block;max-width:min(24rem,31vw);white-space:pre-wrap;"
    "overflow-wrap:break-word}\n"
    "#runs th,#runs td{padding-inline:.4rem}\n"
    ".table+.table{margin-top:1rem}\n"
    "#runs table{font-size:.84rem}\n"
    "td.reason>span{max-width:min(42rem,70vw)}\n"
    "th{position:sticky;top:0;background:var(--card);box-shadow:0 1px var(--rule)}\n"
    "th button{all:unset;cursor:pointer;color:var(--soft)}\n"
    "th button:focus-visible{outline:2px solid var(--accent)}\n"
    "th[aria-sort] button,th button:hover{color:var(--accent)}\n"
    "th[aria-sort=ascending] button::after{content:' \\2191'}\n"
    "th[aria-sort=descending] button::after{content:' \\2193'}\n"
    "tbody tr:hover,tr.first{background:var(--tint)}\n"
    ".number{text-align:right}\n"
    ".winner{color:var(--accent);font-weight:600}\n"
    ".failed{color:var(--bad);font-weight:600}\n"
    ".skipped{color:var(--soft)}\n"
    ".figures{display:grid;gap:1rem;"
    "grid-template-columns:repeat(auto-fill,minmax(min(100%,21rem),1fr))}\n"
    ".topics{display:grid;gap:0 1rem;grid-auto-flow:dense;"
    "grid-template-columns:repeat(auto-fill,minmax(min(100%,21rem),1fr))}\n"
    ".topics>.wide{grid-column:1/-1}\n"
    "@media(min-width:76rem){.topics>.pair{grid-column:span 2}}\n"
    "figure{margin:0;padding:.7rem;background:#fff;color:#1d2329;break-inside:avoid}\n"
    "figure img,figure svg{display:block;width:100%}\n"
    "figure svg{max-height:24rem}\n"
    "figcaption{font-size:.9rem;font-weight:600;min-height:1.7em}\n"
    "figure .note{color:#5b6570;font-size:.8rem;margin:.4rem 0 0}\n"
    "@media(max-width:40rem){th,td{padding:.4rem .45rem}table{font-size:.82rem}}\n"
    "@media print{body{background:none}nav{display:none}.table{max-height:none!important}}\n";

/* Numbers sort by value and come before texts; empty cells stay last in either direction. */
static const char page_script[] =
    "const collator = new Intl.Collator('en', {numeric: true});\n"
    "const keyOf = cell => 'value' in cell.dataset ? Number(cell.dataset.value)\n"
    "                                              : cell.textContent;\n"
    "const kindOf = key => typeof key === 'number' ? 0 : key === '' ? 2 : 1;\n"
    "for (const heading of document.querySelectorAll('th')) {\n"
    "  heading.addEventListener('click', () => {\n"
    "    const sign = heading.getAttribute('aria-sort') === 'ascending' ? -1 : 1;\n"
    "    for (const other of heading.parentNode.cells) other.removeAttribute('aria-sort');\n"
    "    heading.setAttribute('aria-sort', sign > 0 ? 'ascending' : 'descending');\n"
    "    const body = heading.closest('table').tBodies[0];\n"
    "    const rows = [...body.rows].map(row => [keyOf(row.cells[heading.cellIndex]), row]);\n"
    "    rows.sort(([a], [b]) => kindOf(a) - kindOf(b) ||\n"
    "                            sign * (kindOf(a) === 0 ? a - b : collator.compare(a, b)));\n"
    "    body.replaceChildren();\n"
    "    for (const [, row] of rows) body.append(row);\n"
    "  });\n"
    "}\n";

Status html_wrap(Text *html, const char *before, const char *text, const char *after,
                 Error *error) {
    WRITE(html, "%s", before);
    TRY(escape_html(html, text, error));
    return text_append(html, error, "%s", after);
}

Status page_begin(const char *brand, const char *title, Text *html, Error *error) {
    WRITE(html, "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
                "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n");
    TRY(html_wrap(html, "<title>", title, "</title>\n", error));
    WRITE(html, "<style>\n%s</style>\n</head>\n<body>\n<header>\n<p class=\"brand\">%s</p>\n",
          page_style, brand);
    return html_wrap(html, "<h1>", title, "</h1>\n", error);
}

Status page_end(Text *html, Error *error) {
    return text_append(html, error, "<script>\n%s</script>\n</body>\n</html>\n", page_script);
}
