/* Pictures of the slowest error: for a terminal, and for a page. */
#ifndef CAIRN_TASKS_EXPLAIN_ERROR_PICTURE_H
#define CAIRN_TASKS_EXPLAIN_ERROR_PICTURE_H

#include "tasks/explain/error_place.h"

/* Lines of characters that are darker where the error is larger, and a caption. */
Status error_picture_as_text(const ErrorPlace *place, Text *text, Error *error);

/* A figure for each view of the error, and of kappa if that varies. */
Status error_picture_as_html(const ErrorPlace *place, Text *html, Error *error);

#endif
