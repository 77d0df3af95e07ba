// Any replies, behind each family's real driver and the controller.

#include <algorithm>
#include <array>
#include <cmath>

#include <fmt/core.h>

#include "chips/survey.hpp"
#include "config/simulated_pack.hpp"
#include "control/controller.hpp"
#include "target.hpp"

namespace cellkeeper::fuzz {
namespace {

constexpr unsigned polls = 16;

/// Noise alone would never get past recognising the chip. So an emulator answers, and each three
/// bytes of the script are a lie: in which polls, at which register, and the byte to give instead.
/// Without an emulator, the script is the replies.
class LyingBus final : public I2cBus {
public:
    LyingBus(I2cBus* truth, std::string_view script)
        : truth_(truth), script_(script.begin(), script.end()) {}

    void write(std::uint8_t address, std::span<const std::uint8_t> bytes) override {
        if (truth_ != nullptr) {
            truth_->write(address, bytes);
        }
    }

    void read(std::uint8_t address, std::uint8_t reg, std::span<std::uint8_t> reply) override {
        if (truth_ == nullptr) {
            std::ranges::generate(reply, [this] { return script_[next_++ % script_.size()]; });
            return;
        }
        truth_->read(address, reg, reply);
        for (std::size_t offset = 0; offset < reply.size(); ++offset) {
            reply[offset] = falsify(reg + offset, reply[offset]);
        }
    }

    [[nodiscard]] std::size_t max_payload_bytes() override { return 256; }

    unsigned poll = 0;

private:
    /// A lie in a subcommand's data comes with the checksum to match.
    std::uint8_t falsify(std::size_t reg, std::uint8_t truth) {
        constexpr std::size_t data = 0x40;
        constexpr std::size_t checksum = 0x60;
        auto told = static_cast<std::uint8_t>(reg == checksum ? truth - surplus_ : truth);
        for (std::span lie(script_); lie.size() >= 3; lie = lie.subspan(3)) {
            if (poll >= lie[0] / polls && poll <= lie[0] % polls && reg == lie[1]) {
                told = lie[2];
            }
        }
        if (reg >= data && reg < checksum) {
            surplus_ = (reg == data ? 0 : surplus_) + told - truth;
        }
        return told;
    }

    I2cBus* truth_;
    std::vector<std::uint8_t> script_;
    std::size_t next_ = 0;
    int surplus_ = 0;
};

const std::vector<PackConfig>& packs_to_lie_to() {
    static const std::vector<PackConfig> packs = [] {
        std::vector<PackConfig> made;
        for (const auto* extra : {"", "crc = true", "protection.discharge_max_temperature = 55"}) {
            for (const std::string chip : {"bq76907", "bq76952", "bq76920"}) {
                const std::string file = replaced(minimal_file, "bq76907", chip) + extra;
                const std::string policy =
                    "\npolicy = { strategy = 'voltage', max_cells = 1, settle_time = 0.5 }";
                // Not every family has that limit.
                made.push_back(pack_of(problems_of(file).empty()
                                           ? file + policy
                                           : replaced(minimal_file, "bq76907", chip) +
                                                 "configure = false" + policy));
            }
        }
        return made;
    }();
    return packs;
}

void require_fit_to_publish(const PackStatus& status, std::size_t cell_count) {
    const Sample& sample = status.sample;
    require(sample.cell_voltages_v.size() == (status.measured_at ? cell_count : 0),
            "S7: a reading per cell, from the first good sample on");
    std::vector readings{sample.pack_voltage_v, sample.current_a, sample.die_temperature_c};
    readings.insert(readings.end(), sample.cell_voltages_v.begin(), sample.cell_voltages_v.end());
    readings.insert(readings.end(), sample.temperatures_c.begin(), sample.temperatures_c.end());
    for (const double reading : readings) {
        require(!std::isinf(reading), "a reading is finite or unknown");
        require(status.state != PackState::offline || !is_known(reading),
                "S7: nothing is known while offline");
    }
    for (const double voltage_v : sample.cell_voltages_v) {
        require(!(voltage_v < 0.5) && !(voltage_v > 5), "no impossible cell voltage gets out");
    }
    for (const std::uint32_t number : sample.bleeding.numbers()) {
        require(number <= cell_count, "only real cells are said to bleed");
    }
    if (status.state == PackState::offline) {
        require_readable(status.problem);
    }
    require_possible(status.estimate);
}

void probe(I2cBus& bus, Clock& clock) {
    try {
        if (const auto sighting = recognise(bus, clock, 0x08)) {
            const Inventory found = take_inventory(*sighting, bus, clock);
            require(found.part != nullptr && found.inputs.size() == found.cell_voltages_v.size(),
                    "a probe finds a part, and a voltage per input");
        }
    } catch (const DeviceError& error) {
        require_readable(error.what());
    }
}

/// The first byte chooses the pack, and with its top bit leaves the emulator out.
void fuzz_chip(std::string_view input) {
    if (input.size() < 2) {
        return;
    }
    const auto choice = static_cast<std::uint8_t>(input.front());
    const PackConfig& pack = packs_to_lie_to()[choice % packs_to_lie_to().size()];
    const Hardware& hardware = pack.hardware;
    ManualClock clock;
    SimulatedPack simulation(hardware, clock);
    LyingBus bus(choice < 0x80 ? &simulation.bus.i2c() : nullptr, input.substr(1));
    const auto monitor = hardware.part->make_monitor(hardware.setup, bus, clock);
    Controller controller(hardware.model(), pack.policy, *monitor, clock);
    for (Instant due(1s); bus.poll < polls; ++bus.poll) {
        clock.sleep_for(std::max(due - clock.now(), Duration::zero()));
        const Instant began = clock.now();
        due = controller.step();
        require(clock.now() - began < 10s, "no reply holds a poll for the watchdog's time");
        require_fit_to_publish(controller.status(), hardware.setup.cell_count());
        require(simulation.chip->bleeding().size() <= 1, "S3: no more cells bleed than may");
    }
    bus.poll = polls - 1;
    probe(bus, clock);
}

}  // namespace

Target chip_target() {
    std::vector<std::string> seeds{"\x80\xC0\x04\x52\x0D\x8E\x0D"};
    for (char pack = 0; pack < 9; ++pack) {
        seeds.push_back(pack + std::string("\x8A\x15\x0E\x0F\x41\x01").substr(0, pack < 3 ? 3 : 6));
    }
    return {"chip", fuzz_chip, seeds};
}

}  // namespace cellkeeper::fuzz
