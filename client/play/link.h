/* The player's end of a link: it runs the console, and carries what passes through its port. */
#pragma once

#include "client/play/player.h"
#include "common/options.h"

#include <cJSON.h>

/* Whatever is optional may be NULL. `self` is what `open` returned. */
typedef struct {
    irrelay_link_t link;
    const option_t *options; /* optional: more options for irrelay-play */
    /* Optional. Before joining: adds to what the relay is told that we can do. */
    void (*prepare)(player_t *player, irrelay_config_t *config);
    /* The room has put us on this link, or restarted it. Sets the console's port, which is empty.
     * The console may be in mid-frame, and its LED on. NULL, after player_say(), leaves the player
     * alone until the room changes again. */
    void *(*open)(player_t *player);
    /* Leaves the console in a committed state. The client may be closed already. */
    void (*close)(void *self);
    /* Optional: every event of the client, but for the IRRELAY_EVENT_ROOM that ends the link. */
    void (*event)(void *self, const irrelay_event_t *event);
    /* Runs the console, for a few frames at most and not at all while `player->paused`. Returns
     * when to be called again, on irrelay_now_ns(). Any event calls it sooner. */
    int64_t (*run)(void *self, int64_t now_ns);
    /* Optional: adds to the object that --stats writes. Called before `close`. */
    void (*stats)(void *self, cJSON *stats);
    /* Optional: is the console still owed something? A link that has this is not closed by a
     * restart, which it gets as an event. It is replaced once the room is on another link, or gone,
     * and this is false or the new link cannot wait. Meanwhile `player->client` may be NULL. */
    bool (*stays)(void *self);
} link_class_t;

/* Something that sits beside the console on every link, and alone too. */
typedef struct {
    const option_t *options; /* optional */
    /* Before joining. Leaves `*self` NULL if this console has no use for it. Returns an exit
     * status, having said what failed. */
    int (*open)(player_t *player, irrelay_config_t *config, void **self);
    void (*close)(void *self);
    void (*event)(void *self, const irrelay_event_t *event);
    /* The bits of the next frame's input above CONSOLE_KEY_BITS, in place. It is asked once for
     * each frame, and a replay reuses the answer: so whatever reaches the console this way, and is
     * kept in the console's state, is safe under rollback. */
    uint64_t (*input)(void *self);
    /* Optional: a frame has been committed, and this is the console's state at its end. */
    void (*committed)(void *self, const void *state);
    void (*stats)(void *self, cJSON *stats); /* optional */
} accessory_class_t;

extern const link_class_t link_alone, link_stream, link_rollback;
