/* A stand-in for libhackrf: one HackRF One, with a strong spike at 0 Hz. */
#include <pthread.h>

#include "air.h"

enum { TRANSFER_BYTES = 262144, NOT_FOUND = -5, UNSUPPORTED = -1005 };
static const float SPIKE = 0.1f;

typedef struct { void *device; uint8_t *buffer; int length, valid_length; void *context, *unused; } Transfer;
typedef struct { char **serials; int *boards, *indices, count; void **usb; int usb_count; } DeviceList;
typedef struct {
    volatile double frequency, rate;
    volatile int streaming;
    int (*deliver)(Transfer *);
    void *context;
    pthread_t thread;
    Air air;
} Radio;

static void *stream(void *argument) {
    Radio *radio = argument;
    Transfer transfer = {radio, malloc(TRANSFER_BYTES), TRANSFER_BYTES, TRANSFER_BYTES, radio->context};
    double due = now(), clock = 1 + 1e-6 * bench_value("ppm");
    while (radio->streaming && !bench_value("unplugged")) {
        double rate = radio->rate * clock, tuned = radio->frequency * clock;
        double lost = bench_pace(&due, TRANSFER_BYTES / 2 / rate);
        air_receive(&radio->air, rate, tuned, SPIKE, lost, (int8_t *)transfer.buffer, TRANSFER_BYTES / 2);
        radio->deliver(&transfer);
    }
    free(transfer.buffer);
    return NULL;
}

int hackrf_start_rx(Radio *radio, int (*deliver)(Transfer *), void *context) {
    air_load(&radio->air, "air0");
    radio->deliver = deliver, radio->context = context, radio->streaming = 1;
    bench_log("streaming", 1);
    return pthread_create(&radio->thread, NULL, stream, radio);
}

int hackrf_stop_rx(Radio *radio) {
    if (radio->streaming) {
        radio->streaming = 0;
        pthread_join(radio->thread, NULL);
        free(radio->air.samples);
    }
    return 0;
}

int hackrf_is_streaming(Radio *radio) { return radio->streaming; }

DeviceList *hackrf_device_list(void) {
    static DeviceList list;
    list.count = !bench_value("unplugged");
    return &list;
}

int hackrf_open_by_serial(const char *serial, Radio **radio) {
    if (bench_value("unplugged") || bench_value("open_error")) return NOT_FOUND;
    *radio = calloc(1, sizeof **radio);
    return bench_log("open", 0);
}

int hackrf_device_list_open(DeviceList *list, int index, Radio **radio) { return hackrf_open_by_serial("", radio); }

int hackrf_close(Radio *radio) {
    hackrf_stop_rx(radio);
    free(radio);
    return bench_log("close", 0);
}

int hackrf_board_id_read(Radio *radio, uint8_t *board) { return *board = 2, 0; }
const char *hackrf_board_id_name(int board) { return "HackRF One"; }
const char *hackrf_error_name(int error) { return "stand-in error"; }
int hackrf_version_string_read(Radio *radio, char *text, uint8_t length) { return strcpy(text, "stand-in"), 0; }

int hackrf_board_partid_serialno_read(Radio *radio, uint32_t *words) {
    const uint32_t part_and_serial[] = {1, 2, 0, 0, 0x457863c8, 0x2b1f9a4f};
    return memcpy(words, part_and_serial, sizeof part_and_serial), 0;
}

int hackrf_set_freq(Radio *radio, uint64_t hz) { return bench_log("frequency", radio->frequency = hz); }
int hackrf_set_sample_rate(Radio *radio, double hz) { return bench_log("rate", radio->rate = hz); }
int hackrf_set_baseband_filter_bandwidth(Radio *radio, uint32_t hz) { return bench_log("filter", hz); }
int hackrf_set_lna_gain(Radio *radio, uint32_t db) { return bench_log("lna", db & ~7u); }
int hackrf_set_vga_gain(Radio *radio, uint32_t db) { return bench_log("vga", db & ~1u); }
int hackrf_set_amp_enable(Radio *radio, uint8_t on) { return bench_log("amp", on); }
int hackrf_set_antenna_enable(Radio *radio, uint8_t on) { return bench_log("bias_tee", on); }
uint32_t hackrf_compute_baseband_filter_bw(uint32_t hz) { return hz; }
uint32_t hackrf_compute_baseband_filter_bw_round_down_lt(uint32_t hz) { return hz; }

#define RETURNS(status, name) int hackrf_##name() { return status; }
RETURNS(0, init) RETURNS(0, exit) RETURNS(0, device_list_free) RETURNS(0, si5351c_read)
RETURNS(UNSUPPORTED, start_tx) RETURNS(UNSUPPORTED, stop_tx) RETURNS(UNSUPPORTED, set_txvga_gain)
