#ifndef CW_BASE_TEXT_H
#define CW_BASE_TEXT_H

#include "base/buffer.h"

#include <corewatch/event.h>

#include <string.h>

static inline cw_text cw_text_of(const char *string) {
    return (cw_text){string, strlen(string)};
}

static inline bool cw_text_equal(cw_text a, cw_text b) {
    return a.size == b.size && (a.size == 0 || (a.bytes[a.size - 1] == b.bytes[a.size - 1] &&
                                                memcmp(a.bytes, b.bytes, a.size) == 0));
}

/* The length of the UTF-8 character that starts a non-empty text, or 0 if it is malformed. */
size_t cw_utf8_decode(cw_text text, uint32_t *code_point);
bool cw_utf8_valid(cw_text text);

/* Whether a terminal would act on the character, or reorder the text around it. */
bool cw_is_control(uint32_t code_point);

/* Appends text for a terminal or a log, with controls and malformed bytes as escapes. */
void cw_put_printable(cw_buffer *out, cw_text text);

/* Insertions, deletions, changes and swaps of neighbours that turn one word into the other. */
size_t cw_edit_distance(const char *a, const char *b);

#endif
