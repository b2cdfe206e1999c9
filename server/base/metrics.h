/* The relay's counters, and their Prometheus form. No room, name, address or key is in them. */
#pragma once

#include <stdint.h>
#include <stdio.h>

#define METRICS(X)                                                                             \
    X(connections, gauge, "Open connections.")                                                 \
    X(rooms, gauge, "Rooms.")                                                                  \
    X(members, gauge, "Seats, watchers and feeders, those awaited back included.")             \
    X(joins_total, counter, "Members admitted.")                                               \
    X(resumes_total, counter, "Members that came back on a new connection.")                   \
    X(drops_total, counter, "Connections of members that ended without a goodbye.")            \
    X(received_messages_total, counter, "Messages from clients.")                              \
    X(received_bytes_total, counter, "Bytes in messages from clients.")                        \
    X(sent_messages_total, counter, "Messages to clients.")                                    \
    X(sent_bytes_total, counter, "Bytes written to clients.")                                  \
    X(stream_pieces_total, counter, "Runs of whole units scheduled on the stream link.")       \
    X(forced_cuts_total, counter, "Signals cut inside a unit.")                                \
    X(thinned_messages_total, counter, "Messages left out for a slow watcher.")                \
    X(bad_messages_total, counter, "Connections closed for a malformed or misplaced message.") \
    X(wrong_keys_total, counter, "Wrong keys and tokens.")                                     \
    X(limited_total, counter, "Connections refused or closed at a limit.")                     \
    X(accept_failures_total, counter, "Times that accepting paused for lack of descriptors.")  \
    X(tls_handshakes_total, counter, "TLS handshakes completed.")                              \
    X(tls_failures_total, counter, "TLS handshakes that failed.")                              \
    X(tls_expiry_timestamp_seconds, gauge, "When the certificate expires; 0 without TLS.")

typedef struct {
#define METRIC_FIELD(name, type, help) uint64_t name;
    METRICS(METRIC_FIELD)
#undef METRIC_FIELD
} metrics_t;

void metrics_print(const metrics_t *metrics, FILE *out);
