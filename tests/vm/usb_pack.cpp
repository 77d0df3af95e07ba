// usb_pack PORT PART CELLS CONDITIONS
//
// Plugs an emulated pack into the running kernel as a USB I2C or serial adapter, until it is
// killed. Cell 2 alone is high enough to bleed. The file CONDITIONS, reread all the time, holds the
// temperature in °C and the current in A. The truth goes to the standard output, a line for each
// change, after the monotonic time in µs: "bleeding 2", "bleeding none" or "violation RULE".

#include <cstdio>
#include <fstream>
#include <numeric>
#include <stdexcept>
#include <string>

#include <fmt/core.h>

#include "chips/registry.hpp"
#include "tiny_usb.hpp"
#include "usb_serial.hpp"

namespace cellkeeper::vm {
namespace {

constexpr std::chrono::milliseconds look_interval = 250ms;

/// Passes the host's requests on to an adapter, and reports what they do to its chip.
class Witness final : public UsbDevice {
public:
    Witness(UsbDevice& adapter, sim::Emulator& chip) : adapter_(adapter), chip_(chip) {}

    // After each write to a register, so that even the shortest pause is seen.
    ControlReply answer(const ControlRequest& request) override {
        ControlReply reply = adapter_.answer(request);
        if (request.data.size() > 1) {
            report_changes();
        }
        return reply;
    }
    void take(const Bytes& data) override {
        adapter_.take(data);
        report_changes();
    }
    Bytes give(unsigned endpoint, std::size_t most) override {
        return adapter_.give(endpoint, most);
    }

    void report_changes() {
        if (const CellSet cells = chip_.bleeding(); cells != bleeding_) {
            bleeding_ = cells;
            report("bleeding", cells.to_string());
        }
        for (; violations_ < chip_.violations().size(); ++violations_) {
            report("violation", chip_.violations()[violations_]);
        }
    }

private:
    static void report(std::string_view kind, std::string_view text) {
        fmt::print("{} {} {}\n", steady_now().time_since_epoch() / 1us, kind, text);
        std::fflush(stdout);
    }

    UsbDevice& adapter_;
    sim::Emulator& chip_;
    std::optional<CellSet> bleeding_;
    std::size_t violations_ = 0;
};

sim::Board make_board(const Part& part, std::size_t cells, Instant now) {
    std::vector voltages_v(cells, 3.41);
    voltages_v.at(1) = 3.47;
    sim::Wiring wiring{.inputs = std::vector<unsigned>(cells),
                       .input_resistance_ohm = part.traits().bleed_switch.min_input_ohm};
    std::iota(wiring.inputs.begin(), wiring.inputs.end(), 1U);
    for (std::size_t chip = 0; chip * sim::inputs_per_chip < cells; ++chip) {
        wiring.thermistors[sim::pin_on(chip, std::string(part.traits().thermistor_pins[0]))] = {};
    }
    if (part.traits().bleed_switch.drives_gates) {
        wiring.bleed_resistance_ohm = 75;
    }
    return {sim::Battery(Chemistry::lfp, 100, voltages_v), wiring, now};
}

void apply_conditions(const std::string& path, sim::Battery& battery) {
    double temperature_c = 0;
    double current_a = 0;
    if (std::ifstream(path) >> temperature_c >> current_a) {
        battery.set_temperature(temperature_c);
        battery.set_current(current_a);
    }
}

[[noreturn]] void run(const std::vector<std::string>& arguments) {
    const auto part = arguments.size() == 4 ? find_part(arguments[1]) : nullptr;
    if (part == nullptr) {
        throw std::invalid_argument("usage: usb_pack PORT PART CELLS CONDITIONS");
    }
    SystemClock clock;
    sim::Board board = make_board(*part, std::stoul(arguments[2]), clock.now());
    const auto chain = sim::make_chain_emulator(arguments[1], board, clock);
    const auto single = sim::make_i2c_emulator(arguments[1], board, clock);
    std::unique_ptr<UsbDevice> adapter;
    if (chain) {
        chain->suffer(sim::Upset::deep_sleep);
        adapter = std::make_unique<UsbSerial>(*chain);
    } else if (single) {
        adapter = std::make_unique<TinyUsb>(*single);
    } else {
        throw std::invalid_argument("no emulator for " + arguments[1]);
    }
    sim::Emulator& chip = chain ? static_cast<sim::Emulator&>(*chain) : *single;
    Witness witness(*adapter, chip);
    UsbIpPort port(static_cast<unsigned>(std::stoul(arguments[0])));

    for (;;) {
        chip.catch_up();
        apply_conditions(arguments[3], board.battery());
        for (const Instant until = clock.now() + look_interval; clock.now() < until;) {
            port.serve(look_interval.count(), witness);
        }
        witness.report_changes();
    }
}

}  // namespace
}  // namespace cellkeeper::vm

int main(int argc, char** argv) {
    try {
        cellkeeper::vm::run({argv + 1, argv + argc});
    } catch (const std::exception& error) {
        std::fprintf(stderr, "usb_pack: %s\n", error.what());
        return 1;
    }
}
