/* The air and the bench that every stand-in radio shares.

   $STANDIN is a folder that the test writes and reads:
     air0, air1   two doubles (sample rate, centre frequency), then cf32 samples, replayed in a loop
     ppm          how fast the radio's crystal runs
     stall        seconds for which the radio stops and loses its samples; removed when obeyed
     unplugged    while it exists, the radio is gone
     open_error   what opening returns
     log          a line for each setting that the radio is given */
#pragma once
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

enum { TAPS = 8, PHASES = 256 };

typedef struct {
    double rate, center, position, phase;
    float *samples;
    long count;
    uint32_t noise;
    float taps[PHASES][2 * TAPS];
} Air;

static FILE *bench_open(const char *name, const char *mode) {
    char path[4096];
    snprintf(path, sizeof path, "%s/%s", getenv("STANDIN"), name);
    FILE *file = fopen(path, mode);
    if (file && !strcmp(name, "stall")) unlink(path);
    return file;
}

/* The number in a file; 0 if there is no file. */
static double bench_value(const char *name) {
    double value = 0;
    FILE *file = bench_open(name, "r");
    if (file) {
        if (fscanf(file, "%lf", &value) != 1) value = 0;
        fclose(file);
    }
    return value;
}

static int bench_log(const char *setting, double value) {
    FILE *file = bench_open("log", "a");
    fprintf(file, "%s %.3f\n", setting, value);
    fclose(file);
    return 0;
}

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec + 1e-9 * time.tv_nsec;
}

/* Wait until `seconds` more of signal are due. Returns the seconds that a stall has lost. */
static double bench_pace(double *due, double seconds) {
    double lost = bench_value("stall");
    *due += seconds + lost;
    if (*due > now()) usleep((useconds_t)(1e6 * fmax(0, *due - now())));
    return lost;
}

static void air_load(Air *air, const char *name) {
    memset(air, 0, sizeof *air);
    air->noise = 1;
    FILE *file = bench_open(name, "rb");
    if (!file) return;
    fseek(file, 0, SEEK_END);
    long count = (ftell(file) - 16) / 8;
    rewind(file);
    air->samples = (float *)calloc(count + TAPS, 8);
    if (fread(&air->rate, 8, 2, file) == 2) air->count = fread(air->samples, 8, count, file);
    fclose(file);
    for (int phase = 0; phase < PHASES; phase++)
        for (int tap = 0; tap < 2 * TAPS; tap++) {
            double x = M_PI * (tap / 2 - (TAPS / 2 - 1) - (phase + 0.5) / PHASES);
            air->taps[phase][tap] = sin(x) / x * (0.5 + 0.5 * cos(x / (TAPS / 2 + 0.5)));
        }
}

/* What a converter running at `rate`, tuned to `tuned`, gives: signed bytes, with a little noise and `dc`. */
static void air_receive(Air *air, double rate, double tuned, float dc, double lost, int8_t *out, long count) {
    double offset = air->center - tuned, step = air->rate / rate, turn = 2 * M_PI * offset / rate;
    double re = cos(air->phase), im = sin(air->phase), turn_re = cos(turn), turn_im = sin(turn);
    int heard = air->count && fabs(offset) < rate / 2;
    double position = air->count ? fmod(air->position + lost * air->rate, air->count) : 0;
    uint32_t noise = air->noise;
    for (long n = 0; n < count; n++) {
        float parts[2] = {0, 0};
        if (heard) {
            long whole = (long)position;
            const float *x = air->samples + 2 * whole, *h = air->taps[(int)((position - whole) * PHASES)];
            float sum[4] = {0, 0, 0, 0};
            for (int k = 0; k < 2 * TAPS; k += 4)
                for (int lane = 0; lane < 4; lane++) sum[lane] += x[k + lane] * h[k + lane];
            float i = sum[0] + sum[2], q = sum[1] + sum[3];
            parts[0] = i * re - q * im, parts[1] = i * im + q * re;
            double next = re * turn_re - im * turn_im;
            im = re * turn_im + im * turn_re, re = next;
            if ((position += step) >= air->count) position -= air->count;
        }
        for (int part = 0; part < 2; part++) {
            noise = noise * 1664525u + 1013904223u;
            int level = (int)(128 * (parts[part] + dc) + (noise >> 16) * (4.0f / 65536) + 1022.5f) - 1024;
            out[2 * n + part] = level < -128 ? -128 : level > 127 ? 127 : level;
        }
    }
    air->position = position, air->noise = noise, air->phase = fmod(air->phase + turn * count, 2 * M_PI);
}
