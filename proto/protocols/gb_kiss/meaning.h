/* Requests and answers in words. */
#pragma once

#include "proto/protocols/gb_kiss/transaction.h"

/* "a write of 16 bytes to CE00". */
void irr_kiss_name_request(const uint8_t *request, char *text, size_t capacity);
void irr_kiss_describe_request(irr_description_t *description, const irr_kiss_message_t *request);
void irr_kiss_describe_answer(irr_description_t *description, const uint8_t *request,
                              const irr_kiss_message_t *answer);
