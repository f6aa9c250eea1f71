/* Value trees as JSON. */
#ifndef CW_CODEC_JSON_H
#define CW_CODEC_JSON_H

#include "base/buffer.h"
#include "base/value.h"

/* Of JSON and MessagePack alike. */
#define CW_MAX_NESTING 30

/* On one line. Characters that a terminal would act on are escaped. */
void cw_json_write(cw_buffer *out, const cw_value *value);

/* The caller frees *value. */
bool cw_json_read(cw_text text, cw_value **value, cw_error *error);

/* Runs yajl over one whole value. A callback that stops it must have set the error. */
bool cw_json_walk(cw_text text, const void *yajl_callbacks, void *context, cw_error *error);

#endif
