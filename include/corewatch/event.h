#ifndef COREWATCH_EVENT_H
#define COREWATCH_EVENT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Microseconds since 1970-01-01T00:00:00Z, or a length of time in microseconds. */
typedef int64_t cw_time;

#define CW_MILLISECOND INT64_C(1000)
#define CW_SECOND (1000 * CW_MILLISECOND)
#define CW_MINUTE (60 * CW_SECOND)
#define CW_HOUR (60 * CW_MINUTE)
#define CW_DAY (24 * CW_HOUR)

/* The years 0001 to 9999, which RFC 3339 can write. */
#define CW_TIME_MIN (INT64_C(-62135596800) * CW_SECOND)
#define CW_TIME_MAX (INT64_C(253402300800) * CW_SECOND - 1)

#define CW_MAX_ID_BYTES 4096
#define CW_MAX_TRANSIT 1000000

/* Borrowed bytes, not necessarily followed by a NUL. */
typedef struct cw_text {
    const char *bytes;
    size_t size;
} cw_text;

/* An edge at a time. Ids are UTF-8 without NUL, from 1 to CW_MAX_ID_BYTES long. Every member after
 * `time` may be left zero. */
typedef struct cw_event {
    cw_text src, dst;
    cw_time time;
    cw_time end;      /* if has_end: the edge lasts from `time` to `end`, inclusive */
    uint32_t transit; /* snapshots that a hop takes; 0 counts as 1 */
    bool has_end;
    bool remove; /* takes the edge out of a cumulative graph */
} cw_event;

#endif
