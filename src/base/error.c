#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void cw_error_set(cw_error *error, cw_status status, const char *format, ...) {
    if (!error)
        return;
    /* The arguments may point into the old message. */
    cw_error fresh = {.status = status};
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(fresh.message, sizeof fresh.message, format, arguments);
    va_end(arguments);
    *error = fresh;
}

void cw_error_prefix(cw_error *error, const char *format, ...) {
    if (!error)
        return;
    char prefix[sizeof error->message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(prefix, sizeof prefix, format, arguments);
    va_end(arguments);
    cw_error_set(error, error->status, "%s: %s", prefix, error->message);
}
