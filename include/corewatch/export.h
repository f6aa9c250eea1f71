#ifndef COREWATCH_EXPORT_H
#define COREWATCH_EXPORT_H

/* Marks the functions that the shared library exports. */
#define CW_API __attribute__((visibility("default")))

#ifdef __cplusplus
#define CW_BEGIN_DECLS extern "C" {
#define CW_END_DECLS }
#else
#define CW_BEGIN_DECLS
#define CW_END_DECLS
#endif

#endif
