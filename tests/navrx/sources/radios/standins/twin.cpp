// A SoapySDR module for a radio with two channels on one clock and a few fixed rates.
// With shared_lo=1 both channels follow the last frequency that was set. It reports a stall as an overflow.
#include <SoapySDR/Device.hpp>
#include <SoapySDR/Registry.hpp>

#include "air.h"

using namespace SoapySDR;

class Twin : public Device {
    static constexpr size_t MOST = 4096;
    bool shared_lo;
    double rate = 0, frequencies[2] = {}, due = 0, lost = 0;
    std::vector<size_t> channels;
    Air air[2];

public:
    explicit Twin(const Kwargs &args) : shared_lo(args.count("shared_lo")) {
        air_load(&air[0], "air0");
        air_load(&air[1], "air1");
    }
    size_t getNumChannels(int direction) const override { return direction == SOAPY_SDR_RX ? 2 : 0; }
    std::vector<double> listSampleRates(int, size_t) const override { return {2.5e6, 10e6}; }
    void setSampleRate(int, size_t, double hz) override { bench_log("rate", rate = hz); }
    double getSampleRate(int, size_t) const override { return rate; }
    double getFrequency(int, size_t channel) const override { return frequencies[shared_lo ? 0 : channel]; }
    void setFrequency(int, size_t channel, double hz, const Kwargs &) override {
        frequencies[shared_lo ? 0 : channel] = hz;
    }
    Stream *setupStream(int, const std::string &, const std::vector<size_t> &wanted, const Kwargs &) override {
        return channels = wanted, reinterpret_cast<Stream *>(this);
    }
    int activateStream(Stream *, int, long long, size_t) override {
        return due = now(), bench_log("streaming", 1);
    }
    int readStream(Stream *, void *const *buffers, size_t count, int &, long long &, long) override {
        count = std::min(count, MOST);
        if (double stalled = bench_pace(&due, count / rate)) return lost = stalled, SOAPY_SDR_OVERFLOW;
        for (size_t n = 0; n < channels.size(); n++) {
            int8_t bytes[2 * MOST];
            air_receive(&air[channels[n]], rate, frequencies[channels[n]], 0, lost, bytes, count);
            for (size_t k = 0; k < 2 * count; k++) static_cast<float *>(buffers[n])[k] = bytes[k] / 128.0f;
        }
        return lost = 0, count;
    }
};

static Registry registry(
    "twin", [](const Kwargs &) { return KwargsList{{{"label", "Twin receiver"}}}; },
    [](const Kwargs &args) -> Device * { return new Twin(args); }, SOAPY_SDR_ABI_VERSION);
