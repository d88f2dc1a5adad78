/* A stand-in for librtlsdr: two dongles with an R820T tuner, and the library's own awkward returns. */
#include "air.h"

typedef struct {
    volatile uint32_t frequency, rate;
    volatile int ppm, gain, streaming, cancelled;
    Air air;
} Dongle;

static const char *SERIALS[] = {"00000001", "00000978"};
static const int GAINS[] = {0, 9, 27, 77, 144, 207, 280, 338, 372, 402, 421, 445, 480, 496};

uint32_t rtlsdr_get_device_count(void) { return bench_value("unplugged") ? 0 : 2; }
const char *rtlsdr_get_device_name(uint32_t index) { return "Generic RTL2832U OEM"; }

int rtlsdr_get_device_usb_strings(uint32_t index, char *maker, char *product, char *serial) {
    if (index >= rtlsdr_get_device_count()) return -2;
    if (bench_value("open_error") == -3) return -3;
    if (maker) strcpy(maker, "Realtek");
    if (product) strcpy(product, "RTL2838UHIDIR");
    if (serial) strcpy(serial, SERIALS[index]);
    return 0;
}

int rtlsdr_get_index_by_serial(const char *serial) {
    for (uint32_t index = 0; index < rtlsdr_get_device_count(); index++)
        if (!strcmp(serial, SERIALS[index])) return index;
    return -3;
}

int rtlsdr_open(Dongle **dongle, uint32_t index) {
    if (index >= rtlsdr_get_device_count()) return -1;
    if (bench_value("open_error")) return bench_value("open_error");
    *dongle = calloc(1, sizeof **dongle);
    air_load(&(*dongle)->air, "air0");
    return bench_log("open", index);
}

int rtlsdr_close(Dongle *dongle) {
    while (dongle->streaming) usleep(1000);
    free(dongle->air.samples);
    free(dongle);
    return bench_log("close", 0);
}

int rtlsdr_set_center_freq(Dongle *dongle, uint32_t hz) { return bench_log("frequency", dongle->frequency = hz); }
uint32_t rtlsdr_get_center_freq(Dongle *dongle) { return dongle->frequency; }

int rtlsdr_set_sample_rate(Dongle *dongle, uint32_t hz) {
    if (hz <= 225000 || hz > 3200000 || (hz > 300000 && hz <= 900000)) return -22;
    return bench_log("rate", dongle->rate = hz);
}
uint32_t rtlsdr_get_sample_rate(Dongle *dongle) { return dongle->rate; }

int rtlsdr_set_freq_correction(Dongle *dongle, int ppm) {
    return ppm == dongle->ppm ? -2 : bench_log("ppm", dongle->ppm = ppm);
}
int rtlsdr_get_freq_correction(Dongle *dongle) { return dongle->ppm; }

int rtlsdr_get_tuner_type(Dongle *dongle) { return 5; }
int rtlsdr_get_tuner_gains(Dongle *dongle, int *gains) {
    if (gains) memcpy(gains, GAINS, sizeof GAINS);
    return sizeof GAINS / sizeof *GAINS;
}
int rtlsdr_set_tuner_gain(Dongle *dongle, int tenths) { return bench_log("gain", (dongle->gain = tenths) / 10.0); }
int rtlsdr_get_tuner_gain(Dongle *dongle) { return dongle->gain; }
int rtlsdr_set_tuner_gain_mode(Dongle *dongle, int manual) { return bench_log("manual_gain", manual); }
int rtlsdr_set_bias_tee(Dongle *dongle, int on) { return bench_log("bias_tee", on); }

int rtlsdr_read_async(Dongle *dongle, void (*deliver)(uint8_t *, uint32_t, void *), void *context,
                      uint32_t buffers, uint32_t length) {
    if (!length || length % 512) length = 262144;
    uint8_t *buffer = malloc(length);
    double due = now(), error_ppm = bench_value("ppm");
    dongle->cancelled = 0, dongle->streaming = 1;
    bench_log("streaming", 1);
    while (!dongle->cancelled && !bench_value("unplugged")) {
        double clock = 1 + 1e-6 * (error_ppm - dongle->ppm);
        double rate = 28.8e6 * (1 << 22) / ((uint32_t)(28.8e6 * (1 << 22) / dongle->rate) & ~3u) * clock;
        double tuned = dongle->frequency * clock, lost = bench_pace(&due, length / 2 / rate);
        air_receive(&dongle->air, rate, tuned, -0.6f / 128, lost, (int8_t *)buffer, length / 2);
        for (uint32_t n = 0; n < length; n++) buffer[n] ^= 0x80;
        deliver(buffer, length, context);
    }
    free(buffer);
    return dongle->streaming = 0;
}

int rtlsdr_cancel_async(Dongle *dongle) { return dongle->streaming ? (dongle->cancelled = 1, 0) : -2; }

#define ACCEPTED(name) int rtlsdr_##name() { return 0; }
ACCEPTED(reset_buffer) ACCEPTED(set_agc_mode) ACCEPTED(set_testmode) ACCEPTED(set_direct_sampling)
ACCEPTED(set_offset_tuning) ACCEPTED(set_tuner_bandwidth) ACCEPTED(set_tuner_if_gain) ACCEPTED(set_dithering)
ACCEPTED(set_xtal_freq) ACCEPTED(get_xtal_freq) ACCEPTED(read_sync) ACCEPTED(wait_async)
ACCEPTED(set_gpio_output) ACCEPTED(set_gpio_input) ACCEPTED(set_gpio_bit) ACCEPTED(get_gpio_bit)
ACCEPTED(set_gpio_byte) ACCEPTED(get_gpio_byte) ACCEPTED(set_gpio_status)
