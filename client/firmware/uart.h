/* The serial line: a ring of bytes each way, moved by interrupts. */
#pragma once

#include "client/firmware/board.h"

#define UART_IN_BYTES 256
#define UART_OUT_BYTES 128

typedef struct {
    volatile uint8_t in_head, in_tail, out_head, out_tail;
    volatile uint8_t in[UART_IN_BYTES], out[UART_OUT_BYTES];
} uart_t;

extern uart_t uart;

void uart_init(void);

/* Moves a byte that has arrived into the ring. Code that keeps interrupts off must call this
 * every 10 µs. A byte that does not fit is dropped, which its frame's CRC reveals. */
ALWAYS_INLINE void uart_collect(void)
{
    if (UCSR0A & _BV(RXC0)) {
        uint8_t head = uart.in_head;
        uart.in[head++] = UDR0;
        if (head != uart.in_tail) {
            uart.in_head = head;
        }
    }
}

ALWAYS_INLINE bool uart_has_input(void)
{
    return uart.in_head != uart.in_tail;
}

ALWAYS_INLINE uint8_t uart_read(void)
{
    uint8_t tail = uart.in_tail;
    uint8_t byte = uart.in[tail];
    uart.in_tail = tail + 1;
    return byte;
}

ALWAYS_INLINE uint8_t uart_room(void)
{
    return (uint8_t)(uart.out_tail - uart.out_head - 1) % UART_OUT_BYTES;
}

/* Waits for room. */
ALWAYS_INLINE void uart_write(uint8_t byte)
{
    uint8_t head = uart.out_head;
    if (head == uart.out_tail && UCSR0A & _BV(UDRE0)) {
        UDR0 = byte; /* which saves an interrupt */
        return;
    }
    uint8_t next = (uint8_t)(head + 1) % UART_OUT_BYTES;
    while (next == uart.out_tail) {
    }
    uart.out[head] = byte;
    uart.out_head = next;
    UCSR0B = _BV(RXCIE0) | _BV(RXEN0) | _BV(TXEN0) | _BV(UDRIE0);
}
