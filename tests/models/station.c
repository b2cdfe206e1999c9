#include "tests/models/station.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* What a dongle sends to its host. */
typedef struct {
    bool is_edge, on;
    irr_step_report_t report; /* of an edge, only the time */
} news_t;

static void *allocate(size_t size)
{
    void *memory = malloc(size);
    if (!memory) {
        abort();
    }
    return memory;
}

static void trace(station_t *station, int64_t time_ns, uint8_t side, bool on)
{
    if (station->sink.edge) {
        station->sink.edge(station->sink.user, (irrelay_edge_t){time_ns, side, on});
    }
}

static void on_send(void *user, const uint8_t *data, size_t size)
{
    station_t *station = user;
    station->sink.send(station->sink.user, data, size);
}

static void on_led(void *user, int64_t time_ns, bool on)
{
    station_t *station = user;
    trace(station, time_ns, 1, on);
    delay_line_put(&station->to_sensor, time_ns, &on, sizeof on);
}

static void on_say(void *user, const char *sentence)
{
    station_t *station = user;
    size_t used = strlen(station->said);
    snprintf(station->said + used, sizeof station->said - used, "%s\n", sentence);
}

static void on_exchange(void *user, irr_exchange_event_t event, int64_t time_ns)
{
    station_t *station = user;
    if (event == IRR_EXCHANGE_BEGAN) {
        station->began++;
        station->began_ns = station->wall_ns - (station->console_ns - time_ns);
    } else if (event == IRR_EXCHANGE_COMMITTED) {
        station->committed++;
        station->committed_ns = station->wall_ns;
    } else {
        station->failed++;
    }
}

static void tell_host(station_t *station, news_t news)
{
    delay_line_put(&station->to_host, news.report.time_ns + station->config.usb_ns, &news,
                   sizeof news);
}

static void on_report(void *user, const irr_step_report_t *report)
{
    tell_host(user, (news_t){.report = *report});
}

void station_init(station_t *station, const station_config_t *config, station_sink_t sink)
{
    *station = (station_t){.config = *config, .sink = sink};
    station->driver = irr_driver_new(&(irr_driver_config_t){
        .abilities = config->abilities,
        .options = config->options,
        .profile = config->profile,
        .game_region = config->game_region,
        .remote_reflexes = config->usb_ns > 0,
        .reaction_ns = 2 * config->usb_ns,
        .send = on_send,
        .led = on_led,
        .say = on_say,
        .exchange = on_exchange,
        .user = station,
        .can_hold_input = config->can_hold_input,
    });
    if (!station->driver) {
        abort();
    }
    station->mark = allocate(config->model->size);
    if (config->usb_ns > 0) {
        station->dongle = allocate(sizeof *station->dongle);
        irr_reflex_init(station->dongle, (irr_reflex_sink_t){on_led, on_report, station});
    }
}

void station_free(station_t *station)
{
    irr_driver_free(station->driver);
    free(station->mark);
    free(station->dongle);
    delay_line_clear(&station->to_dongle);
    delay_line_clear(&station->to_host);
    delay_line_clear(&station->to_sensor);
}

static int64_t later_by(int64_t time_ns, int64_t delay_ns)
{
    return time_ns == IRR_NEVER ? IRR_NEVER : time_ns + delay_ns;
}

static int64_t next_console_ns(const station_t *station)
{
    int64_t next_ns = later_by(station->config.model->wake_ns, station->undone_ns);
    next_ns = irr_min(next_ns, delay_line_next_ns(&station->to_sensor));
    next_ns =
        irr_min(next_ns, later_by(irr_driver_next_ns(station->driver), station->config.usb_ns));
    if (station->dongle) {
        if (irr_steps_peek(irr_driver_steps(station->driver))) {
            return station->console_ns;
        }
        next_ns = irr_min(next_ns, irr_reflex_next_ns(station->dongle));
        next_ns = irr_min(next_ns, delay_line_next_ns(&station->to_dongle));
        next_ns = irr_min(next_ns, delay_line_next_ns(&station->to_host));
    }
    return irr_max(next_ns, station->console_ns);
}

static int64_t speed(const station_t *station)
{
    irr_pace_t pace = irr_driver_pace(station->driver);
    return pace == IRR_PACE_PAUSED ? 0 : pace == IRR_PACE_HURRIED ? STATION_HURRY_FACTOR : 1;
}

int64_t station_next_ns(const station_t *station)
{
    if (irr_driver_request(station->driver) != IRR_REQUEST_NONE) {
        return station->wall_ns;
    }
    int64_t next_ns = next_console_ns(station);
    int64_t factor = speed(station);
    if (factor == 0 || next_ns == IRR_NEVER) {
        return IRR_NEVER;
    }
    return station->wall_ns + (next_ns - station->console_ns) / factor;
}

static void pass_on_console_led(station_t *station)
{
    bool on = station->config.model->led;
    if (station->console_led == on) {
        return;
    }
    station->console_led = on;
    trace(station, station->console_ns, 0, on);
    if (station->dongle) {
        irr_reflex_light(station->dongle, station->console_ns, on);
        tell_host(station, (news_t){true, on, {.time_ns = station->console_ns}});
    } else {
        irr_driver_light(station->driver, station->console_ns, on);
    }
}

static void run_usb(station_t *station)
{
    int64_t now_ns = station->console_ns;
    irr_reflex_advance(station->dongle, now_ns);
    while (delay_line_next_ns(&station->to_dongle) <= now_ns) {
        irr_step_t step;
        delay_line_take(&station->to_dongle, &step);
        irr_reflex_put(station->dongle, step);
    }
    while (delay_line_next_ns(&station->to_host) <= now_ns) {
        news_t news;
        delay_line_take(&station->to_host, &news);
        if (news.is_edge) {
            irr_driver_light(station->driver, news.report.time_ns, news.on);
        } else {
            irr_driver_report(station->driver, &news.report);
        }
    }
    irr_driver_advance(station->driver, now_ns - station->config.usb_ns);
    irr_steps_t *steps = irr_driver_steps(station->driver);
    for (const irr_step_t *step; (step = irr_steps_peek(steps)); irr_steps_pop(steps)) {
        delay_line_put(&station->to_dongle, now_ns + station->config.usb_ns, step, sizeof *step);
    }
}

/* Does what is due at the console's present time. */
static void run_instant(station_t *station)
{
    model_t *model = station->config.model;
    int64_t model_ns = station->console_ns - station->undone_ns;
    if (station->video_frame != model_ns / STATION_VIDEO_FRAME_NS) {
        station->video_frame = model_ns / STATION_VIDEO_FRAME_NS;
        model->is_input_held = irr_driver_holds_input(station->driver);
    }
    if (station->dongle) {
        run_usb(station);
    } else {
        irr_driver_advance(station->driver, station->console_ns);
    }
    model_advance(model, model_ns);
    pass_on_console_led(station);
    while (delay_line_next_ns(&station->to_sensor) <= station->console_ns) {
        delay_line_take(&station->to_sensor, &station->stand_in_led);
        model_light(model, model_ns, station->stand_in_led);
        pass_on_console_led(station);
    }
}

static void grant(station_t *station, irr_request_t request)
{
    model_t *model = station->config.model;
    if (request == IRR_REQUEST_MARK) {
        memcpy(station->mark, model, model->size);
    } else if (request == IRR_REQUEST_REWIND) {
        memcpy(model, station->mark, model->size);
        station->undone_ns = station->console_ns - model->now_ns;
        station->rewinds++;
        model_light(model, model->now_ns, station->stand_in_led);
    }
    irr_driver_grant(station->driver);
    pass_on_console_led(station);
}

static void move_wall_clock(station_t *station, int64_t wall_ns)
{
    if (speed(station) == 0) {
        station->paused_ns += wall_ns - station->wall_ns;
    }
    station->wall_ns = wall_ns;
}

void station_advance(station_t *station, int64_t wall_ns)
{
    for (int64_t next_ns; (next_ns = station_next_ns(station)) <= wall_ns;) {
        irr_request_t request = irr_driver_request(station->driver);
        if (request != IRR_REQUEST_NONE) {
            grant(station, request);
            continue;
        }
        move_wall_clock(station, next_ns);
        station->console_ns = next_console_ns(station);
        run_instant(station);
    }
    int64_t passed_ns = (wall_ns - station->wall_ns) * speed(station);
    move_wall_clock(station, wall_ns);
    if (passed_ns > 0) {
        station->console_ns += passed_ns;
        run_instant(station);
    }
}

bool station_is_done(const station_t *station)
{
    return station->config.model->outcome != MODEL_RUNNING &&
           !irr_driver_exchanging(station->driver);
}
