/* Opens the page in headless Chromium, in a frame as narrow as a phone. */
#include "report/samples.h"

#include "report/escape.h"

#include <fcntl.h>
#include <spawn.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

static const char probe[] =
    "<script>onload = () => {\n"
    "  const page = frames[0].document, root = page.documentElement;\n"
    "  const table = page.getElementById('runs-table');\n"
    "  const heading = [...table.rows[0].cells].find(cell => cell.textContent == 'iterations');\n"
    "  const sort = () => {\n"
    "    heading.firstChild.click();\n"
    "    const texts = [...table.tBodies[0].rows].map(row => row.cells[heading.cellIndex]);\n"
    "    return [...new Set(texts.map(cell => cell.textContent || 'none'))].join(' ');\n"
    "  };\n"
    "  const drawn = [...page.images].filter(image => image.naturalWidth > 0).length;\n"
    "  const overflow = `${root.scrollWidth - root.clientWidth} of ${frames[0].innerWidth}`;\n"
    "  document.querySelector('iframe').width = 1280;\n"
    "  const clipped = [...page.querySelectorAll('.table')].filter(\n"
    "    box => box.scrollWidth > box.clientWidth).length;\n"
    "  document.body.textContent = `up ${sort()}; down ${sort()}; ` +\n"
    "    `overflow ${overflow}; clipped ${clipped}; ` +\n"
    "    `broken ${page.images.length - drawn}; bold ${page.querySelectorAll('b').length};`;\n"
    "};</script>";

static const char *dump_dom(Pool *pool, const char *path, Error *error) {
    Text line = {.pool = pool};
    assert_ok(text_append(&line, error,
                          "timeout,120,chromium,--headless,--disable-gpu,--disable-quic,"
                          "--no-first-run,--disable-background-networking,--disable-sync,"
                          "--disable-component-update,%s--user-data-dir=%s,--dump-dom,file://%s",
                          geteuid() == 0 ? "--no-sandbox," : "", temporary_path(pool, "profile"),
                          path));
    char *arguments[16] = {0};
    for (int i = 0; line.chars != NULL && i + 1 < COUNT_OF(arguments); i++) {
        arguments[i] = strsep(&line.chars, ",");
    }
    const char *const dump = temporary_path(pool, "dump.html");
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, dump, O_WRONLY | O_CREAT, 0600);
    posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, "/dev/null", O_WRONLY, 0);
    pid_t child = 0;
    int ending = 0;
    assert_int_equal(posix_spawnp(&child, arguments[0], &actions, NULL, arguments, environ), 0);
    posix_spawn_file_actions_destroy(&actions);
    assert_int_equal(waitpid(child, &ending, 0), child);
    assert_int_equal(ending, 0);
    return read_text(pool, dump, "");
}

TEST(the_page_sorts_and_fits_a_phone) {
    skip_without("chromium");
    const char *const page =
        REPORT(sample_study(pool, 2, awkward_name), "format", "html", "max-figures", "1", "title",
               "A_title_with_no_space_in_it_that_is_far_wider_than_a_phone");
    Text frame = {.pool = pool};
    assert_ok(text_append(&frame, error, "<meta charset=utf-8><iframe width=360 srcdoc=\""));
    assert_ok(escape_html(&frame, page, error));
    assert_ok(text_append(&frame, error, "\"></iframe>%s", probe));
    const char *const seen = dump_dom(
        pool, temporary_file(pool, "frame.html", frame.chars, (size_t)frame.length), error);
    assert_contains(seen, "up 9 10 13 14 15 17 18 30 60 none; down 60 30 18 17 15 14 13 10 9 none; "
                          "overflow 0 of 360; clipped 0; broken 0; bold 0;");
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_page_sorts_and_fits_a_phone)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
