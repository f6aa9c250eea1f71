#include "io/board.h"

#include "codec/json.h"
#include "io/clock.h"

#include <inttypes.h>
#include <string.h>

const char *const cw_record_types[CW_SHELVES] = {"snapshot", "gap",    "validation",
                                                 "alert",    "reject", "status"};
static const size_t shelf_sizes[CW_SHELVES] = {120, 20, 20, 100, 10, 1};

static size_t index_in(const char *const *names, size_t count, const char *name) {
    size_t index = 0;
    while (index < count && strcmp(names[index], name) != 0)
        index++;
    return index;
}

cw_shelf cw_shelf_of(const cw_value *record) {
    return (cw_shelf)index_in(cw_record_types, CW_SHELVES, cw_get_text(record, "type"));
}

void cw_board_init(cw_board *board) {
    *board = (cw_board){.started_at = cw_wall_clock()};
    uv_mutex_init(&board->lock);
}

static void graph_destroy(cw_board_graph *graph) {
    for (int shelf = 0; shelf < CW_SHELVES; shelf++) {
        for (size_t i = 0; i < graph->shelves[shelf].count; i++)
            free(graph->shelves[shelf].items[i].json);
        free(graph->shelves[shelf].items);
        cw_value_free(graph->latest[shelf]);
    }
    free(graph->name);
}

void cw_board_destroy(cw_board *board) {
    for (size_t i = 0; i < board->graphs.count; i++)
        graph_destroy(&board->graphs.items[i]);
    free(board->graphs.items);
    uv_mutex_destroy(&board->lock);
}

static cw_board_graph *find_graph(cw_board *board, const char *name, bool add) {
    size_t at = 0;
    while (at < board->graphs.count && strcmp(board->graphs.items[at].name, name) < 0)
        at++;
    if (at < board->graphs.count && strcmp(board->graphs.items[at].name, name) == 0)
        return &board->graphs.items[at];
    if (!add || board->graphs.count == CW_MAX_BOARD_GRAPHS)
        return NULL;
    CW_PUSH(board->graphs, (cw_board_graph){0});
    cw_board_graph *graph = &board->graphs.items[at];
    memmove(graph + 1, graph, (board->graphs.count - 1 - at) * sizeof *graph);
    *graph = (cw_board_graph){.name = cw_strdup(name)};
    return graph;
}

static void count_record(cw_board_graph *graph, cw_shelf shelf, const cw_value *record) {
    const char *kind = cw_get_text(record, "kind");
    size_t alert = index_in(cw_alert_kind_names, CW_ALERT_KINDS, kind);
    size_t reject = index_in(cw_reject_kind_names, CW_REJECT_KINDS, kind);
    graph->counts[shelf]++;
    if (shelf == CW_ALERTS && alert < CW_ALERT_KINDS)
        graph->alerts[alert]++;
    if (shelf == CW_REJECTS && reject < CW_REJECT_KINDS)
        graph->rejects[reject]++;
    if (shelf == CW_SNAPSHOTS)
        graph->last_snapshot_at = cw_wall_clock();
}

void cw_board_post(cw_board *board, const cw_value *record) {
    cw_shelf shelf = cw_shelf_of(record);
    const char *name = cw_get_text(record, "graph");
    if (shelf == CW_SHELVES || *name == '\0')
        return;
    cw_buffer json = {0};
    cw_json_write(&json, record);
    cw_value *spare = cw_value_copy(record);
    uv_mutex_lock(&board->lock);
    cw_board_graph *graph = find_graph(board, name, true);
    if (graph) {
        count_record(graph, shelf, record);
        if (graph->shelves[shelf].count == shelf_sizes[shelf]) {
            free(graph->shelves[shelf].items[0].json);
            CW_ERASE(graph->shelves[shelf], 0, 1);
        }
        CW_PUSH(graph->shelves[shelf],
                (cw_posting){++board->serial, cw_strdup(cw_buffer_text(&json))});
        cw_value *replaced = graph->latest[shelf];
        graph->latest[shelf] = spare;
        spare = replaced;
    }
    uv_mutex_unlock(&board->lock);
    cw_value_free(spare);
    cw_buffer_destroy(&json);
}

void cw_board_remove(cw_board *board, const char *graph) {
    uv_mutex_lock(&board->lock);
    cw_board_graph *found = find_graph(board, graph, false);
    if (found) {
        graph_destroy(found);
        CW_ERASE(board->graphs, (size_t)(found - board->graphs.items), 1);
    }
    uv_mutex_unlock(&board->lock);
}

static void put_name(cw_buffer *out, const char *name) {
    cw_value *text = cw_new_string(name);
    cw_json_write(out, text);
    cw_value_free(text);
}

void cw_board_write_latest(cw_board *board, cw_buffer *out) {
    uv_mutex_lock(&board->lock);
    cw_buffer_puts(out, "{\"graphs\":[");
    for (size_t g = 0; g < board->graphs.count; g++) {
        const cw_board_graph *graph = &board->graphs.items[g];
        cw_buffer_puts(out, g ? ",{\"graph\":" : "{\"graph\":");
        put_name(out, graph->name);
        for (int shelf = 0; shelf < CW_SHELVES; shelf++) {
            size_t count = graph->shelves[shelf].count;
            cw_buffer_printf(out, ",\"%s\":", cw_record_types[shelf]);
            cw_buffer_puts(out, count ? graph->shelves[shelf].items[count - 1].json : "null");
        }
        cw_buffer_put(out, '}');
    }
    cw_buffer_puts(out, "]}\n");
    uv_mutex_unlock(&board->lock);
}

static void put_records(const cw_board_graph *graph, int64_t after, cw_buffer *out) {
    const char *separator = "";
    for (int shelf = 0; shelf < CW_SHELVES; shelf++) {
        for (size_t i = 0; i < graph->shelves[shelf].count; i++) {
            if (graph->shelves[shelf].items[i].serial <= after)
                continue;
            cw_buffer_puts(out, separator);
            cw_buffer_puts(out, graph->shelves[shelf].items[i].json);
            separator = ",";
        }
    }
}

bool cw_board_write_records(cw_board *board, const char *graph, int64_t after, cw_buffer *out) {
    uv_mutex_lock(&board->lock);
    const cw_board_graph *found = graph                 ? find_graph(board, graph, false)
                                  : board->graphs.count ? board->graphs.items
                                                        : NULL;
    cw_time_text started = cw_time_format(board->started_at), now = cw_time_format(cw_wall_clock());
    cw_buffer_printf(out, "{\"started\":\"%s\",\"now\":\"%s\",\"serial\":%" PRId64 ",\"graphs\":[",
                     started.text, now.text, board->serial);
    for (size_t g = 0; g < board->graphs.count; g++) {
        cw_buffer_puts(out, g ? "," : "");
        put_name(out, board->graphs.items[g].name);
    }
    cw_buffer_puts(out, "],\"graph\":");
    put_name(out, found ? found->name : NULL);
    cw_buffer_puts(out, ",\"records\":[");
    if (found)
        put_records(found, after, out);
    cw_buffer_puts(out, "]}\n");
    uv_mutex_unlock(&board->lock);
    return found || !graph;
}
