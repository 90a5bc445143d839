/* Integer types, named after what they count. */
#ifndef CAIRN_CORE_TYPES_H
#define CAIRN_CORE_TYPES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef int32_t Index;       /* a row, unknown, vertex, facet or cell; from 0 */
typedef int64_t Offset;      /* a position among matrix entries or in a connectivity list */
typedef int64_t GlobalIndex; /* a row or cell counted over all ranks */

#define INDEX_MAX INT32_MAX
enum { NO_INDEX = -1 };

#define COUNT_OF(array) ((int)(sizeof(array) / sizeof((array)[0])))
#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))

#endif
