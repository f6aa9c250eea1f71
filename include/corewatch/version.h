#ifndef COREWATCH_VERSION_H
#define COREWATCH_VERSION_H

#include <corewatch/export.h>

CW_BEGIN_DECLS

/* The library's version as MAJOR.MINOR.PATCH, in static storage. */
CW_API const char *cw_version(void);

CW_END_DECLS

#endif
