// Changes to the crate's ffconf.h. All code pages together would take half a megabyte, and floating
// point would bring in code that the plugin never sees.

#include "ff.h"

#undef FF_CODE_PAGE
#define FF_CODE_PAGE 437
#undef FF_PRINT_FLOAT
#define FF_PRINT_FLOAT 0
