/* Which path gives what. */
#pragma once

#include "server/site/http.h"

http_response_t route(const http_request_t *request);
