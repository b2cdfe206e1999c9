#include "tests/dongle/nano.h"

#include <avr_ioport.h>
#include <avr_timer.h>
#include <avr_uart.h>
#include <sim_avr.h>
#include <sim_elf.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define HZ 16000000
#define BYTE_NS (10 * IRR_US)
#define UART_DEPTH 3 /* two bytes waiting and one arriving */
#define RAM_START 0x100
#define TIFR1_ADDRESS 0x36
#define EIFR_ADDRESS 0x3C
#define PAINT 0xA5

enum {
    PIN_SENSOR = 0,
    PIN_ANODE = 1,
    PIN_CATHODE = 3
};

/* simavr 1.6 frees little of what it allocates. */
const char *__lsan_default_suppressions(void); // NOLINT(bugprone-reserved-identifier)
__attribute__((visibility("default"))) const char *__lsan_default_suppressions(void)
{
    return "leak:libsimavr\n";
}

static avr_cycle_count_t cycles(int64_t ns)
{
    return (avr_cycle_count_t)((ns * (HZ / 1000000) + 999) / 1000);
}

int64_t nano_now_ns(const nano_t *nano)
{
    return (int64_t)nano->avr->cycle * 1000 / (HZ / 1000000);
}

static avr_irq_t *pin(const nano_t *nano, char port, int number)
{
    return avr_io_getirq(nano->avr, AVR_IOCTL_IOPORT_GETIRQ(port), number);
}

/* ---- The console ---- */

static void show_console_led(nano_t *nano)
{
    avr_irq_t *sensor = pin(nano, 'B', PIN_SENSOR);
    if (sensor->value != nano->console->led) {
        avr_raise_irq(sensor, nano->console->led);
    }
}

static void on_led_pin(avr_irq_t *irq, uint32_t value, void *user)
{
    nano_t *nano = user;
    *(irq->irq == PIN_ANODE ? &nano->anode : &nano->cathode) = value & 1;
    if (nano->console) {
        model_light(nano->console, nano_now_ns(nano), nano->anode && !nano->cathode);
        show_console_led(nano);
    }
}

void nano_face(nano_t *nano, model_t *console)
{
    nano->console = console;
}

/* ---- The cable ---- */

static void settle_cable(nano_t *nano)
{
    far_end_t *end = nano->far_end;
    unsigned low = nano->pulls;
    if (end) {
        end->now_ns = nano_now_ns(nano);
        while (end->low != (nano->pulls | end->pulls)) {
            end->low = nano->pulls | end->pulls;
            end->run(end);
        }
        low = end->low;
    }
    for (int number = 2; number <= 5; number++) {
        avr_raise_irq(pin(nano, 'D', number), !(low >> number & 1));
    }
}

static void on_direction(avr_irq_t *irq, uint32_t value, void *user)
{
    (void)irq;
    nano_t *nano = user;
    nano->pulls = value;
    settle_cable(nano);
}

void nano_plug(nano_t *nano, far_end_t *far_end)
{
    nano->far_end = far_end;
    settle_cable(nano);
}

/* ---- The serial port ---- */

static void on_sent(avr_irq_t *irq, uint32_t value, void *user)
{
    (void)irq;
    nano_t *nano = user;
    nano->sent(nano->user, (uint8_t)value);
}

void nano_receive(nano_t *nano, int64_t time_ns, uint8_t byte)
{
    time_ns = irr_max(irr_max(time_ns, nano_now_ns(nano)), nano->line_free_ns);
    nano->line_free_ns = time_ns + BYTE_NS;
    delay_line_put(&nano->arriving, time_ns, &byte, 1);
}

/* simavr's UART has a deep queue, and counts a parity bit that is not there. */
static void deliver_byte(nano_t *nano)
{
    uint8_t byte;
    delay_line_take(&nano->arriving, &byte);
    nano->uart->cycles_per_byte = cycles(BYTE_NS);
    const uart_fifo_t *input = &nano->uart->input;
    if ((unsigned)(input->write - input->read) % uart_fifo_fifo_size >= UART_DEPTH) {
        nano->overruns++;
    } else {
        avr_raise_irq(nano->uart->io.irq + UART_IRQ_INPUT, byte);
    }
}

/* ---- The chip ---- */

/* Writing a one clears that flag alone. simavr 1.6 clears all of a timer's, and none in EIFR. */
static void on_flags_written(avr_t *avr, avr_io_addr_t address, uint8_t value, void *unused)
{
    (void)unused;
    for (int i = 0; i < avr->interrupts.vector_count; i++) {
        avr_int_vector_t *vector = avr->interrupts.vector[i];
        if (vector->raised.reg == address && value >> vector->raised.bit & 1) {
            avr_clear_interrupt(avr, vector);
        }
    }
}

static void log_errors(avr_t *avr, const int level, const char *format, va_list arguments)
{
    (void)avr;
    if (level <= LOG_ERROR) {
        vfprintf(stderr, format, arguments);
    }
}

static void load_firmware(nano_t *nano)
{
    static elf_firmware_t firmware;
    avr_global_logger_set(log_errors);
    if (!firmware.flash && elf_read_firmware(FIRMWARE, &firmware) != 0) {
        abort();
    }
    nano->avr = avr_make_mcu_by_name("atmega328p");
    avr_init(nano->avr);
    avr_load_firmware(nano->avr, &firmware);
    nano->avr->frequency = HZ;
    nano->static_end = RAM_START + firmware.datasize + firmware.bsssize;
    memset(nano->avr->data + RAM_START, PAINT, nano->avr->ramend + 1U - RAM_START);
}

static avr_io_t *find_part(const nano_t *nano, uint32_t name)
{
    for (avr_io_t *io = nano->avr->io_port; io; io = io->next) {
        if (io->irq_ioctl_get == name) {
            return io;
        }
    }
    abort();
}

int64_t nano_timer_start_ns(const nano_t *nano)
{
    const avr_timer_t *timer = (avr_timer_t *)find_part(nano, AVR_IOCTL_TIMER_GETIRQ('1'));
    return (int64_t)timer->tov_base * 1000 / (HZ / 1000000);
}

void nano_power_on(nano_t *nano)
{
    *nano = (nano_t){.sent = nano->sent, .user = nano->user};
    load_firmware(nano);
    avr_t *avr = nano->avr;
    avr->io[AVR_DATA_TO_IO(TIFR1_ADDRESS)].w.c = on_flags_written;
    avr->io[AVR_DATA_TO_IO(EIFR_ADDRESS)].w.c = on_flags_written;
    nano->uart = (avr_uart_t *)find_part(nano, AVR_IOCTL_UART_GETIRQ('0'));
    nano->uart->flags = 0;
    avr_irq_register_notify(nano->uart->io.irq + UART_IRQ_OUTPUT, on_sent, nano);
    avr_irq_register_notify(pin(nano, 'B', PIN_ANODE), on_led_pin, nano);
    avr_irq_register_notify(pin(nano, 'B', PIN_CATHODE), on_led_pin, nano);
    avr_irq_register_notify(pin(nano, 'D', IOPORT_IRQ_DIRECTION_ALL), on_direction, nano);
    settle_cable(nano);
}

void nano_power_off(nano_t *nano)
{
    delay_line_clear(&nano->arriving);
    avr_terminate(nano->avr);
    free(nano->avr);
}

unsigned nano_spare_stack(const nano_t *nano)
{
    unsigned address = nano->static_end;
    while (address <= nano->avr->ramend && nano->avr->data[address] == PAINT) {
        address++;
    }
    return address - nano->static_end;
}

static void do_what_is_due(nano_t *nano)
{
    int64_t now_ns = nano_now_ns(nano);
    if (delay_line_next_ns(&nano->arriving) <= now_ns) {
        deliver_byte(nano);
    }
    while (nano->console && nano->console->wake_ns <= now_ns) {
        model_advance(nano->console, irr_max(nano->console->wake_ns, nano->console->now_ns));
        show_console_led(nano);
    }
    far_end_t *end = nano->far_end;
    if (end && end->wake_ns <= now_ns) {
        end->now_ns = now_ns;
        end->wake_ns = IRR_NEVER;
        end->run(end);
        settle_cable(nano);
    }
}

void nano_run_until(nano_t *nano, int64_t time_ns)
{
    static const int64_t never_ns = IRR_NEVER;
    const int64_t *console_ns = nano->console ? &nano->console->wake_ns : &never_ns;
    const int64_t *cable_ns = nano->far_end ? &nano->far_end->wake_ns : &never_ns;
    avr_t *avr = nano->avr;
    while (nano_now_ns(nano) < time_ns) {
        /* A pin can make either of the two wake sooner. */
        int64_t until_ns = irr_min(time_ns, delay_line_next_ns(&nano->arriving));
        while (nano_now_ns(nano) < irr_min(until_ns, irr_min(*console_ns, *cable_ns))) {
            if (avr_run(avr) >= cpu_Done) {
                fprintf(stderr, "the firmware crashed\n");
                abort();
            }
        }
        do_what_is_due(nano);
    }
}
