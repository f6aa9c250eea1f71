/* A function that can fail returns false or NULL and fills the caller's cw_error. */
#ifndef COREWATCH_ERROR_H
#define COREWATCH_ERROR_H

#include <corewatch/export.h>

CW_BEGIN_DECLS

typedef enum cw_status {
    CW_OK,
    CW_ERROR_USAGE,       /* a wrong option or setting */
    CW_ERROR_INPUT,       /* data that cannot be read */
    CW_ERROR_LIMIT,       /* a stated limit was passed */
    CW_ERROR_SYSTEM,      /* a file, socket or broker failed */
    CW_ERROR_CONVERGENCE, /* an iteration did not settle */
    CW_ERROR_CANCELLED,
} cw_status;

typedef struct cw_error {
    cw_status status;
    char message[1024];
} cw_error;

/* Allocation failure is not reported through cw_error: it calls this handler, and aborts if the
 * handler returns or none is set. Set it before any other call. */
CW_API void cw_set_out_of_memory_handler(void (*handler)(void));

CW_END_DECLS

#endif
