/* Chooses among the builds of a kernel at run time.
 *
 * A *.simd.c file defines CW_SIMD(name) and is compiled once for each instruction set. Its header
 * declares the builds with CW_SIMD_DECLARE, and a caller takes one with CW_SIMD_PICK. */
#ifndef CW_BASE_SIMD_H
#define CW_BASE_SIMD_H

#include "base/work.h"

/* How many searches share one pass over a graph: with a double each, or with a bit each. */
enum {
    CW_LANES = 8,
    CW_BIT_LANES = 512,
    CW_LANE_BYTES = 64
};

#ifndef CW_SIMD_ISA
#define CW_SIMD_ISA portable
#endif
#define CW_SIMD_PASTE(name, isa) name##_##isa
#define CW_SIMD_EXPAND(name, isa) CW_SIMD_PASTE(name, isa)
#define CW_SIMD(name) CW_SIMD_EXPAND(name, CW_SIMD_ISA)

#define CW_SIMD_DECLARE(type, name) type name##_portable, name##_avx2, name##_avx512

#ifdef __x86_64__
static inline bool cw_may_use_avx2(const cw_work *work) {
    return work->isa <= CW_ISA_AVX2 && __builtin_cpu_supports("avx2") &&
           __builtin_cpu_supports("bmi2");
}

static inline bool cw_may_use_avx512(const cw_work *work) {
    return work->isa <= CW_ISA_AVX512 && __builtin_cpu_supports("avx512dq") &&
           __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vl");
}

#define CW_SIMD_PICK(work, name)                                                                   \
    (cw_may_use_avx512(work) ? name##_avx512                                                       \
     : cw_may_use_avx2(work) ? name##_avx2                                                         \
                             : name##_portable)
#else
#define CW_SIMD_PICK(work, name) name##_portable
#endif

#endif
