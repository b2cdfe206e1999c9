/* The pages, and what they ask of the C code. See docs/develop/pages.md. */
#pragma once

#include "proto/signal/train.h"
#include "server/site/http.h"

/* The page or file at the request's path, or 404. */
http_response_t site_page(const http_request_t *request);

/* These take a capture as the body, and are for http_later(). */
http_response_t site_decode(const http_request_t *request);
http_response_t site_vcd(const http_request_t *request);

/* The same for a list of chip names. */
http_response_t site_chips(const http_request_t *request);
/* The Zoids pad's commands, or the pulses of one. */
http_response_t site_zoids(const http_request_t *request);
/* The pulses or the record that a toy's button sends. */
http_response_t site_toys(const http_request_t *request);
/* A train that began at time 0, as a page sends it. */
http_response_t site_train(const irr_train_t *train);
