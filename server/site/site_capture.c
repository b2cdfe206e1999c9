/* Captures that the page sends in, to have them decoded or written as VCD. This runs
 * off the loop, and touches nothing of the server but its profile. */
#include "server/site/site.h"

#include "common/unit_json.h"
#include "proto/protocols/decoder.h"
#include "proto/signal/formats/reader.h"
#include "proto/signal/formats/writer.h"

#include <libwebsockets.h>
#include <stdlib.h>

#define CHUNK_BYTES 65536
/* What the page holds (web/recording.js). */
#define MAX_EDGES (1 << 21)
#define MAX_FRAMES (1 << 18)
#define MAX_UNITS 50000
#define MAX_UNIT_BYTES (1 << 24)
/* The page counts in doubles, so a capture that starts later than this is moved to zero. */
#define MAX_START_NS (INT64_C(1) << 50)
#define SPAN_ITEMS 1024
#define MAX_SPAN_BYTES (IRR_MAX_SPAN_HEAD_BYTES + SPAN_ITEMS * (IRR_MAX_VARINT_BYTES + 9))

typedef struct job job_t;

struct job {
    irr_signal_reader_t *reader;
    void (*take)(job_t *job, irr_capture_t *stretch);
    size_t edges, frames, units, unit_bytes;
    cJSON *notes;
    FILE *out;
    char *bytes;
    size_t size;
    const char *error; /* of ours, beside the reader's */

    irr_decoder_t *decoder;
    int64_t origin_ns; /* -1 until the first edge or frame */
    irr_signal_writer_t *writer;
};

static void keep_note(void *user, const char *sentence)
{
    job_t *job = user;
    if (job->notes) {
        cJSON_AddItemToArray(job->notes, cJSON_CreateString(sentence));
    }
}

static irr_read_options_t options_of(const http_request_t *request)
{
    const char *active = http_parameter(request, "active");
    const char *samplerate = http_parameter(request, "samplerate");
    double samplerate_hz = samplerate ? strtod(samplerate, NULL) : 0;
    return (irr_read_options_t){
        .channel = http_parameter(request, "channel"),
        .signal = http_parameter(request, "signal"),
        .active_low = active && strcmp(active, "low") == 0,
        .active_high = active && strcmp(active, "high") == 0,
        .samplerate_hz = samplerate_hz >= 1 && samplerate_hz <= 1e12 ? samplerate_hz : 0,
    };
}

static bool begin(job_t *job, const http_request_t *request)
{
    irr_read_options_t options = options_of(request);
    job->reader = irr_signal_reader_new(&options, (irr_note_sink_t){keep_note, job});
    job->out = open_memstream(&job->bytes, &job->size);
    return job->reader && job->out;
}

static void read_body(job_t *job, const http_request_t *request)
{
    irr_capture_t stretch = {0};
    bool going = true;
    for (size_t at = 0; going && !job->error;) {
        size_t size = request->size - at < CHUNK_BYTES ? request->size - at : CHUNK_BYTES;
        irr_capture_clear(&stretch);
        bool good = size ? irr_signal_reader_feed(job->reader, request->body + at, size, &stretch)
                         : irr_signal_reader_finish(job->reader, &stretch);
        going = good && size > 0;
        at += size;
        job->edges += stretch.edge_count;
        job->frames += stretch.frame_count;
        if (atomic_load(request->is_abandoned)) {
            job->error = "nobody is waiting for it";
        } else if (job->edges > MAX_EDGES || job->frames > MAX_FRAMES) {
            job->error = "it has more than the 2 million edges or 262,144 frames that the page "
                         "holds; 'irrelay decode' has no such limit";
        } else if (good) {
            job->take(job, &stretch);
        }
    }
    irr_capture_free(&stretch);
}

static http_response_t refusal(irr_read_error_t error)
{
    cJSON *object = cJSON_CreateObject();
    cJSON_AddStringToObject(object, "error", error.message);
    cJSON_AddStringToObject(object, "option", error.option);
    cJSON *choices = cJSON_AddArrayToObject(object, "choices");
    for (const char *at = error.choices; choices && *at; at += strcspn(at, "\n") + 1) {
        char choice[128];
        snprintf(choice, sizeof choice, "%.*s", (int)strcspn(at, "\n"), at);
        cJSON_AddItemToArray(choices, cJSON_CreateString(choice));
    }
    return http_json(HTTP_UNPROCESSABLE, object);
}

/* Frees the job, and gives what it wrote or why it failed. */
static http_response_t end(job_t *job, bool began)
{
    bool written = job->out && !ferror(job->out);
    written = job->out && fclose(job->out) == 0 && written;
    http_response_t response = {
        HTTP_STATUS_OK, "application/octet-stream", NULL, job->bytes, job->size, job->bytes};
    if (!began || !written) {
        response = http_out_of_memory();
    } else if (job->error) {
        response = refusal((irr_read_error_t){job->error, "", ""});
    } else if (irr_signal_reader_error(job->reader).message[0]) {
        response = refusal(irr_signal_reader_error(job->reader));
    }
    if (response.owned != job->bytes) {
        free(job->bytes);
    }
    irr_signal_reader_free(job->reader);
    cJSON_Delete(job->notes);
    return response;
}

/* ---- Decoding: the answer is a run of records, each a type, a size and a message's body ---- */

static void put_record(job_t *job, irr_message_type_t type, const void *body, size_t size)
{
    uint8_t bytes[1 + IRR_MAX_VARINT_BYTES];
    irr_writer_t head = irr_writer(bytes, sizeof bytes);
    irr_write_u8(&head, type);
    irr_write_varint(&head, size);
    fwrite(bytes, 1, irr_written(&head), job->out);
    fwrite(body, 1, size, job->out);
}

static void put_json(job_t *job, irr_message_type_t type, char *json)
{
    if (json) {
        put_record(job, type, json, strlen(json));
        job->unit_bytes += strlen(json);
    } else {
        job->error = "the relay is out of memory";
    }
    free(json);
}

static void put_unit(void *user, const irr_unit_t *unit)
{
    job_t *job = user;
    if (++job->units > MAX_UNITS || job->unit_bytes > MAX_UNIT_BYTES - CHUNK_BYTES) {
        job->error = "it has more than the 50,000 units that the page holds; 'irrelay decode' has "
                     "no such limit";
    } else {
        put_json(job, IRR_UNIT, unit_json(unit, IRRELAY_NO_SEAT));
    }
}

static void put_spans(job_t *job, irr_span_t all)
{
    for (size_t at = 0; at < all.count; at += SPAN_ITEMS) {
        irr_span_t span = {all.edges ? all.edges + at : NULL, all.frames ? all.frames + at : NULL,
                           all.count - at < SPAN_ITEMS ? all.count - at : SPAN_ITEMS};
        span.until_ns = irr_span_end(&span);
        uint8_t bytes[MAX_SPAN_BYTES];
        irr_writer_t body = irr_writer(bytes, sizeof bytes);
        irr_span_write(&body, &span, 0);
        put_record(job, IRR_TRACE, bytes, irr_written(&body));
    }
}

static void move_near_zero(job_t *job, irr_capture_t *stretch)
{
    const irrelay_edge_t *edge;
    const irrelay_frame_t *frame;
    if (job->origin_ns < 0 && irr_capture_next(&(irr_capture_cursor_t){stretch}, &edge, &frame)) {
        int64_t start_ns = edge ? edge->time_ns : frame->time_ns;
        job->origin_ns = start_ns > MAX_START_NS ? start_ns : 0;
    }
    for (size_t i = 0; i < stretch->edge_count; i++) {
        stretch->edges[i].time_ns = irr_max(stretch->edges[i].time_ns - job->origin_ns, 0);
    }
    for (size_t i = 0; i < stretch->frame_count; i++) {
        stretch->frames[i].time_ns = irr_max(stretch->frames[i].time_ns - job->origin_ns, 0);
    }
}

static void decode_stretch(job_t *job, irr_capture_t *stretch)
{
    move_near_zero(job, stretch);
    put_spans(job, (irr_span_t){.edges = stretch->edges, .count = stretch->edge_count});
    put_spans(job, (irr_span_t){.frames = stretch->frames, .count = stretch->frame_count});
    if (!irr_decoder_set_carrier(job->decoder, irr_signal_reader_info(job->reader)->carrier_hz)) {
        job->error = "the relay is out of memory";
    }
    irr_decoder_edges(job->decoder, stretch->edges, stretch->edge_count);
    irr_decoder_frames(job->decoder, stretch->frames, stretch->frame_count);
}

static void put_about(job_t *job)
{
    const char *format = irr_signal_reader_format(job->reader);
    cJSON *about = cJSON_CreateObject();
    cJSON_AddStringToObject(about, "format", format ? format : "");
    cJSON_AddBoolToObject(about, "has_channels", irr_signal_reader_has_channels(job->reader));
    cJSON_AddNumberToObject(about, "carrier_hz", irr_signal_reader_info(job->reader)->carrier_hz);
    cJSON_AddItemReferenceToObject(about, "notes", job->notes);
    put_json(job, IRR_STATUS, cJSON_PrintUnformatted(about));
    cJSON_Delete(about);
}

http_response_t site_decode(const http_request_t *request)
{
    job_t job = {.take = decode_stretch, .notes = cJSON_CreateArray(), .origin_ns = -1};
    job.decoder =
        irr_decoder_new(request->site->runtime->profile, (irr_unit_sink_t){put_unit, &job});
    bool began = begin(&job, request) && job.decoder && job.notes;
    if (began) {
        read_body(&job, request);
        irr_decoder_finish(job.decoder);
        put_about(&job);
    }
    irr_decoder_free(job.decoder);
    return end(&job, began);
}

/* ---- Converting ---- */

static void put_bytes(void *user, const char *bytes, size_t size)
{
    fwrite(bytes, 1, size, ((job_t *)user)->out);
}

static void skip_stretch(job_t *job, irr_capture_t *stretch)
{
    (void)job, (void)stretch;
}

static void write_stretch(job_t *job, irr_capture_t *stretch)
{
    irr_signal_writer_add(job->writer, stretch);
}

/* The capture is read twice, since the header of a VCD has to name the sides. */
http_response_t site_vcd(const http_request_t *request)
{
    job_t survey = {.take = skip_stretch};
    bool began = begin(&survey, request);
    irr_signal_info_t info = {0};
    if (began) {
        read_body(&survey, request);
        info = *irr_signal_reader_info(survey.reader);
    }
    http_response_t verdict = end(&survey, began);
    if (verdict.status != HTTP_STATUS_OK) {
        return verdict;
    }
    free(verdict.owned);

    job_t job = {.take = write_stretch};
    if (begin(&job, request)) {
        job.writer =
            irr_signal_writer_new(irr_format_writer_named("vcd"), &info,
                                  (irr_byte_sink_t){put_bytes, &job}, (irr_note_sink_t){0});
    }
    began = job.writer != NULL;
    if (began) {
        read_body(&job, request);
        irr_signal_writer_finish(job.writer);
    }
    return end(&job, began);
}
