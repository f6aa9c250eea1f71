#include "cli/help.h"

#include "cli/invocation.h"

#include <string.h>

enum {
    LINE_WIDTH = 100,
    MEANING_COLUMN = 32
};

bool cw_help_next(const cw_command *command, cw_help_cursor *cursor) {
    cw_setting setting;
    const cw_option_group *groups = cursor->common ? cw_common_groups : command->groups;
    if (!cw_options_next(groups, &cursor->at, &setting)) {
        if (cursor->common)
            return false;
        *cursor = (cw_help_cursor){.common = true};
        return cw_help_next(command, cursor);
    }
    const char *title = groups[cursor->at.group].title;
    cursor->new_title = !cursor->title || strcmp(cursor->title, title) != 0;
    cursor->title = title;
    cursor->option = setting.option;
    return true;
}

char *cw_option_usage(const cw_option *option) {
    const char letter[] = {option->letter ? '-' : '\0', option->letter, ',', ' ', '\0'};
    return cw_format("%s--%s%s%s", letter, option->name, option->argument ? " " : "",
                     option->argument ? option->argument : "");
}

char *cw_option_meaning(const cw_option *option) {
    return option->fallback ? cw_format("%s (default: %s)", option->help, option->fallback)
                            : cw_strdup(option->help);
}

static void put_wrapped(cw_buffer *out, const char *text, size_t indent) {
    for (size_t column = indent; *text;) {
        size_t word = strcspn(text, " ");
        if (column > indent && column + 1 + word > LINE_WIDTH) {
            cw_buffer_printf(out, "\n%*s", (int)indent, "");
            column = indent;
        }
        cw_buffer_printf(out, "%s%.*s", column > indent ? " " : "", (int)word, text);
        column += word + (column > indent);
        text += word + (text[word] == ' ');
    }
    cw_buffer_put(out, '\n');
}

void cw_write_overview(cw_buffer *out) {
    cw_buffer_puts(
        out, "corewatch follows the most central vertices of a stream of timestamped edges.\n\n"
             "Usage: corewatch COMMAND [OPTION...] [FILE...]\n\nCommands:\n");
    for (const cw_command *const *command = cw_commands; *command; command++)
        cw_buffer_printf(out, "  %-13s %s\n", (*command)->name, (*command)->summary);
    cw_buffer_puts(out, "\nTry:   corewatch generate demo | corewatch run - --window 1m\n"
                        "Help:  corewatch COMMAND --help, corewatch --version\n");
}

void cw_write_help(cw_buffer *out, const cw_command *command) {
    cw_buffer_printf(out, "Usage: corewatch %s [OPTION...] %s\n\n", command->name,
                     command->operands);
    put_wrapped(out, command->description, 0);
    for (cw_help_cursor cursor = {0}; cw_help_next(command, &cursor);) {
        if (cursor.new_title)
            cw_buffer_printf(out, "\n%s:\n", cursor.title);
        char *usage = cw_option_usage(cursor.option), *meaning = cw_option_meaning(cursor.option);
        if (strlen(usage) + 4 > MEANING_COLUMN)
            cw_buffer_printf(out, "  %s\n%*s", usage, MEANING_COLUMN, "");
        else
            cw_buffer_printf(out, "  %-*s", MEANING_COLUMN - 2, usage);
        put_wrapped(out, meaning, MEANING_COLUMN);
        free(usage);
        free(meaning);
    }
    cw_buffer_puts(out, "\nEvery option can also be a key of the --config file, or a variable such "
                        "as COREWATCH_WINDOW.\n");
}
