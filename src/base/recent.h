/* The last few values of a series, oldest first. */
#ifndef CW_BASE_RECENT_H
#define CW_BASE_RECENT_H

#include "base/archive.h"

typedef struct cw_recent {
    double *values;
    size_t count, capacity;
} cw_recent;

static inline cw_recent cw_recent_new(size_t capacity) {
    return (cw_recent){CW_ZEROS(double, capacity), 0, capacity};
}

static inline void cw_recent_destroy(cw_recent *recent) {
    free(recent->values);
}

static inline void cw_recent_push(cw_recent *recent, double value) {
    if (recent->count == recent->capacity)
        cw_erase(recent->values, &recent->count, 0, 1, sizeof value);
    recent->values[recent->count++] = value;
}

static inline void cw_recent_archive(cw_recent *recent, cw_archive archive, const char *key,
                                     double min, double max) {
    cw_archive_reals(archive, key, recent->values, &recent->count, recent->capacity, min, max);
}

#endif
