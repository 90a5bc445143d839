/* A setup frees about as much as it allocates, and the system clears every page that it hands out.
 * So while one runs, the huge pages of freed blocks are kept, and moved into the next blocks. */
#ifndef CAIRN_CORE_SPARE_PAGES_H
#define CAIRN_CORE_SPARE_PAGES_H

#include <stdbool.h>
#include <stddef.h>

enum { PAGE = 4096, HUGE_PAGE = 2 << 20 };

/* For the calling thread, between these two, which nest. The last end frees what is left. */
void spare_pages_begin(void);
void spare_pages_end(void);

/* munmap, but for the huge pages that are kept. */
void spare_pages_unmap(char *start, size_t bytes);

/* Puts kept pages, with whatever they hold, at the start of a new mapping of whole huge pages.
 * After a failure the mapping may have a hole. */
bool spare_pages_fill(char *start, size_t bytes);

#endif
