#include "linalg/row_block.h"
