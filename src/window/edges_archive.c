/* Pairs and changes are stored as little-endian 64-bit words: one for a pair, four for a change. */
#include "window/edges.h"

#include <endian.h>
#include <string.h>

enum {
    WORD = sizeof(uint64_t),
    CHANGE_WORDS = 4
};

static void put_word(cw_buffer *out, uint64_t word) {
    word = htole64(word);
    memcpy(cw_buffer_reserve(out, WORD), &word, WORD);
    out->size += WORD;
}

static uint64_t word_at(const cw_buffer *in, size_t index) {
    uint64_t word;
    memcpy(&word, in->bytes + index * WORD, WORD);
    return le64toh(word);
}

static bool names_exist(const cw_edges *edges, uint64_t pair) {
    uint32_t count = cw_names_count(&edges->names);
    return cw_pair_from(pair) < count && cw_pair_to(pair) < count;
}

static void archive_pairs(cw_edges *edges, cw_archive archive) {
    cw_buffer words = {0};
    for (size_t i = 0; i < edges->pairs.count; i++)
        put_word(&words, edges->pairs.items[i]);
    cw_archive_bytes(archive, "pairs", &words);
    for (size_t i = 0; cw_archive_loading(archive) && i < words.size / WORD; i++)
        if (cw_archive_require(archive, "pairs", names_exist(edges, word_at(&words, i))))
            CW_PUSH(edges->pairs, word_at(&words, i));
    cw_archive_require(archive, "pairs", words.size % WORD == 0);
    cw_buffer_destroy(&words);
}

static void archive_changes(cw_edges *edges, cw_archive archive) {
    cw_buffer words = {0};
    for (size_t i = 0; i < edges->changes.count; i++) {
        cw_change change = edges->changes.items[i];
        put_word(&words, cw_pair(change.from, change.to));
        put_word(&words, cw_pair(change.transit, change.source));
        put_word(&words, (uint64_t)change.time);
        put_word(&words, (uint64_t)change.until);
    }
    cw_archive_bytes(archive, "changes", &words);
    for (size_t i = 0; cw_archive_loading(archive) && i + CHANGE_WORDS <= words.size / WORD;
         i += CHANGE_WORDS) {
        uint64_t ends = word_at(&words, i), kind = word_at(&words, i + 1);
        cw_change change = {cw_pair_from(ends),
                            cw_pair_to(ends),
                            cw_pair_from(kind),
                            cw_pair_to(kind),
                            (cw_time)word_at(&words, i + 2),
                            (int64_t)word_at(&words, i + 3)};
        bool sound = names_exist(edges, ends) && change.transit <= CW_MAX_TRANSIT &&
                     change.until <= CW_FOREVER;
        if (cw_archive_require(archive, "changes", sound))
            CW_PUSH(edges->changes, change);
    }
    cw_archive_require(archive, "changes", words.size % ((size_t)CHANGE_WORDS * WORD) == 0);
    cw_buffer_destroy(&words);
}

void cw_edges_archive(cw_edges *edges, cw_archive archive) {
    cw_archive_names(archive, "names", &edges->names);
    archive_pairs(edges, archive);
    archive_changes(edges, archive);
}

static void list_edges(const cw_graph *graph, cw_edges *edges) {
    for (size_t i = 0; i < graph->hop_count; i++) {
        cw_hop hop = graph->hops[i];
        if (hop.from < hop.to)
            CW_PUSH(edges->changes, (cw_change){hop.from, hop.to, .transit = hop.transit});
    }
    for (uint32_t v = 0; !graph->hops && v < graph->vertex_count; v++)
        for (uint32_t i = graph->offsets[v]; i < graph->offsets[v + 1] && graph->neighbors[i] < v;
             i++)
            CW_PUSH(edges->pairs, cw_pair(v, graph->neighbors[i]));
}

void cw_graph_archive(cw_graph **graph, cw_archive archive) {
    cw_edges edges = {0};
    if (cw_archive_loading(archive)) {
        cw_edges_archive(&edges, archive);
        *graph = cw_edges_graph(&edges, false);
        cw_archive_require(archive, "pairs", (*graph)->edge_count > 0);
    } else {
        list_edges(*graph, &edges);
        edges.names = (*graph)->names;
        cw_edges_archive(&edges, archive);
        edges.names = (cw_names){0};
    }
    cw_edges_destroy(&edges);
}
