/* Help in every form, all from the option tables. */
#ifndef CW_CLI_HELP_H
#define CW_CLI_HELP_H

#include "cli/command.h"

void cw_write_overview(cw_buffer *out);
void cw_write_help(cw_buffer *out, const cw_command *command);

/* Steps through a command's options and then the common ones; start from a zeroed cursor. */
typedef struct cw_help_cursor {
    cw_option_cursor at;
    bool common;
    const cw_option *option;
    const char *title;
    bool new_title;
} cw_help_cursor;

bool cw_help_next(const cw_command *command, cw_help_cursor *cursor);

/* As "-k, --top K". The caller frees it. */
char *cw_option_usage(const cw_option *option);

/* Its help with its default. The caller frees it. */
char *cw_option_meaning(const cw_option *option);

#endif
