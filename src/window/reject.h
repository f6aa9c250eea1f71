#ifndef CW_WINDOW_REJECT_H
#define CW_WINDOW_REJECT_H

#include <corewatch/event.h>

typedef enum cw_reject_kind {
    CW_REJECT_MALFORMED,
    CW_REJECT_LATE,
    CW_REJECT_FUTURE,
    CW_REJECT_KINDS,
} cw_reject_kind;

/* Where an event came from, and as what. */
typedef struct cw_origin {
    uint32_t source;  /* a partition, or a file's rank by name */
    int64_t position; /* an offset, or a line */
    cw_text payload;
} cw_origin;

typedef struct cw_reject {
    cw_reject_kind kind;
    const char *reason;
    cw_origin origin;
} cw_reject;

typedef void cw_reject_sink(void *context, const cw_reject *reject);

/* Events read are always those used, plus self-loops, plus rejects, plus those still held. */
typedef struct cw_tally {
    int64_t read, used, self_loops, rejected, held;
} cw_tally;

#endif
