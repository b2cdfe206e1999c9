/* Finds where a client's WebSocket frames begin, so that the usual kind, a whole binary message in
 * one frame, can be taken out of the bytes on their way to libwebsockets. It judges nothing: every
 * other frame, sound or not, is only stepped over, and left to libwebsockets. */
#pragma once

#include "proto/base/bytes.h"

#define FRAME_MAX_HEAD_BYTES 14

/* A zeroed one stands before the first frame. */
typedef struct {
    uint64_t payload_left_bytes;
    uint8_t head[FRAME_MAX_HEAD_BYTES];
    uint8_t head_bytes;   /* of a head that is not complete yet */
    bool is_in_fragments; /* a message has begun whose last frame has not */
} frames_t;

/* If `bytes` begin with a whole message of the usual kind, this unmasks it in place, sets `message`
 * and returns the frame's size. Otherwise it returns 0 and changes nothing. */
size_t frames_take(const frames_t *frames, uint8_t *bytes, size_t size, irr_reader_t *message);
/* Call with all the bytes that are not taken. */
void frames_skip(frames_t *frames, const uint8_t *bytes, size_t size);
