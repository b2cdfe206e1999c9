#include "client/firmware/uart.h"

uart_t uart;

void uart_init(void)
{
    UCSR0A = _BV(U2X0);
    UCSR0C = _BV(UCSZ01) | _BV(UCSZ00);
    UBRR0 = F_CPU / 8 / IRR_DONGLE_BAUD - 1;
    UCSR0B = _BV(RXCIE0) | _BV(RXEN0) | _BV(TXEN0);
}

ISR(USART_RX_vect)
{
    do {
        uart_collect();
    } while (UCSR0A & _BV(RXC0));
}

ISR(USART_UDRE_vect)
{
    uint8_t tail = uart.out_tail;
    if (tail != uart.out_head) {
        UDR0 = uart.out[tail];
        tail = (uint8_t)(tail + 1) % UART_OUT_BYTES;
        uart.out_tail = tail;
    }
    if (tail == uart.out_head) {
        UCSR0B = _BV(RXCIE0) | _BV(RXEN0) | _BV(TXEN0);
    }
}
