#include "base/buffer.h"

#include "base/memory.h"

#include <stdio.h>
#include <string.h>

void cw_buffer_destroy(cw_buffer *buffer) {
    free(buffer->bytes);
    *buffer = (cw_buffer){0};
}

char *cw_buffer_reserve(cw_buffer *buffer, size_t extra) {
    if (!buffer->bytes || extra >= buffer->capacity - buffer->size)
        buffer->bytes = cw_grow(buffer->bytes, &buffer->capacity, buffer->size + extra + 1, 1);
    return buffer->bytes + buffer->size;
}

void cw_buffer_append(cw_buffer *buffer, const void *bytes, size_t size) {
    if (size == 0)
        return;
    memcpy(cw_buffer_reserve(buffer, size), bytes, size);
    buffer->size += size;
}

void cw_buffer_put(cw_buffer *buffer, char byte) {
    *cw_buffer_reserve(buffer, 1) = byte;
    buffer->size++;
}

void cw_buffer_puts(cw_buffer *buffer, const char *text) {
    cw_buffer_append(buffer, text, strlen(text));
}

void cw_buffer_vprintf(cw_buffer *buffer, const char *format, va_list arguments) {
    enum {
        USUAL_SIZE = 64
    };
    va_list again;
    va_copy(again, arguments);
    int written = vsnprintf(cw_buffer_reserve(buffer, USUAL_SIZE), USUAL_SIZE, format, arguments);
    size_t size = written > 0 ? (size_t)written : 0;
    if (size >= USUAL_SIZE)
        vsnprintf(cw_buffer_reserve(buffer, size), size + 1, format, again);
    va_end(again);
    buffer->size += size;
}

void cw_buffer_printf(cw_buffer *buffer, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    cw_buffer_vprintf(buffer, format, arguments);
    va_end(arguments);
}

void cw_buffer_put_integer(cw_buffer *buffer, int64_t integer) {
    char digits[24];
    char *end = digits + sizeof digits, *first = end;
    uint64_t rest = integer < 0 ? -(uint64_t)integer : (uint64_t)integer;
    do
        *--first = (char)('0' + rest % 10);
    while (rest /= 10);
    if (integer < 0)
        *--first = '-';
    cw_buffer_append(buffer, first, (size_t)(end - first));
}

void cw_buffer_put_real(cw_buffer *buffer, double number) {
    if (number > -1e15 && number < 1e15 && number == (double)(int64_t)number) {
        cw_buffer_put_integer(buffer, (int64_t)number);
        return;
    }
    char text[32];
    for (int digits = 15; digits <= 17; digits++) {
        snprintf(text, sizeof text, "%.*g", digits, number);
        if (strtod(text, NULL) == number)
            break;
    }
    cw_buffer_puts(buffer, text);
}

const char *cw_buffer_text(cw_buffer *buffer) {
    *cw_buffer_reserve(buffer, 0) = '\0';
    return buffer->bytes;
}

char *cw_format(const char *format, ...) {
    cw_buffer buffer = {0};
    va_list arguments;
    va_start(arguments, format);
    cw_buffer_vprintf(&buffer, format, arguments);
    va_end(arguments);
    cw_buffer_text(&buffer);
    return buffer.bytes;
}
