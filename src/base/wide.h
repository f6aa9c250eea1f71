/* Numbers that are not negative and may leave the range of a double, such as path counts. */
#ifndef CW_BASE_WIDE_H
#define CW_BASE_WIDE_H

#include <math.h>
#include <stdint.h>

/* mantissa * 2^(256 * scale). The mantissa is 0, or from 2^-256 to 2^256. */
typedef struct cw_wide {
    double mantissa;
    int64_t scale;
} cw_wide;

static inline cw_wide cw_wide_scaled(double mantissa, int64_t scale) {
    for (; mantissa > 0x1p256 && isfinite(mantissa); scale++)
        mantissa *= 0x1p-256;
    for (; mantissa < 0x1p-256 && mantissa > 0; scale--)
        mantissa *= 0x1p256;
    return (cw_wide){mantissa, scale};
}

static inline cw_wide cw_wide_of(double value) {
    return cw_wide_scaled(value, 0);
}

/* 0 or infinity where a double cannot hold it. */
static inline double cw_wide_value(cw_wide a) {
    if (a.scale == 0)
        return a.mantissa;
    return ldexp(a.mantissa, a.scale > 8 ? 2048 : a.scale < -8 ? -2048 : (int)a.scale * 256);
}

static inline cw_wide cw_wide_add(cw_wide a, cw_wide b) {
    if (a.mantissa == 0 || b.mantissa == 0)
        return a.mantissa == 0 ? b : a;
    int64_t scale = a.scale > b.scale ? a.scale : b.scale;
    a.scale -= scale;
    b.scale -= scale;
    return cw_wide_scaled(cw_wide_value(a) + cw_wide_value(b), scale);
}

static inline cw_wide cw_wide_mul(cw_wide a, cw_wide b) {
    return cw_wide_scaled(a.mantissa * b.mantissa, a.scale + b.scale);
}

static inline cw_wide cw_wide_div(cw_wide a, cw_wide b) {
    return cw_wide_scaled(a.mantissa / b.mantissa, a.scale - b.scale);
}

static inline double cw_wide_log2(cw_wide a) {
    return log2(a.mantissa) + 256 * (double)a.scale;
}

static inline cw_wide cw_wide_exp2(double power) {
    double scale = trunc(power / 256);
    return (cw_wide){exp2(power - 256 * scale), (int64_t)scale};
}

#endif
