#include "in_process.hpp"

#include <stdexcept>

#include <fmt/core.h>
#include <malloc.h>

#include "chips/registry.hpp"
#include "config/load.hpp"
#include "control/controller.hpp"
#include "sim_pack/simulated_pack.hpp"
#include "store/learned_store.hpp"
#include "system/files.hpp"

namespace cellkeeper::bench {
namespace {

/// Counts addresses too.
class MeteredBus final : public I2cBus {
public:
    explicit MeteredBus(I2cBus& bus) : bus_(bus) {}

    void write(std::uint8_t address, std::span<const std::uint8_t> written) override {
        ++transfers;
        bytes += 1 + written.size();
        bus_.write(address, written);
    }
    void read(std::uint8_t address, std::uint8_t reg, std::span<std::uint8_t> reply) override {
        ++transfers;
        bytes += 3 + reply.size();
        bus_.read(address, reg, reply);
    }
    std::size_t max_payload_bytes() override { return bus_.max_payload_bytes(); }

    std::size_t transfers = 0;
    std::size_t bytes = 0;

private:
    I2cBus& bus_;
};

PackConfig full_pack(const Part& part, std::string_view more_keys) {
    const std::string table = fmt::format(
        "[pack.p]\nchip = '{}'\ndevice = 'sim'\ncells = {}\nchemistry = 'lfp'\ncapacity = 100\n"
        "shunt = 0.001\n{}",
        part.traits().name, part.traits().max_cells, more_keys);
    return parse_config(table, "benchmark").packs.front();
}

struct MeteredPack {
    PackConfig config;
    ManualClock clock;
    SimulatedPack simulation{config.hardware, clock};
    MeteredBus bus{simulation.bus.i2c()};
    std::unique_ptr<Monitor> monitor =
        config.hardware.part->make_monitor(config.hardware.setup, bus, clock);
    Controller controller{config.hardware.model(), config.policy, *monitor, clock};
    std::size_t polls = 0;

    void run_for(Duration duration) {
        for (const Instant end = clock.now() + duration; clock.now() < end; ++polls) {
            const Instant next_poll = controller.step();
            clock.sleep_for(std::max(next_poll - clock.now(), Duration::zero()));
        }
        if (controller.status().state != PackState::online) {
            throw std::runtime_error("the pack is not online: " + controller.status().problem);
        }
    }
};

void report_traffic_of(std::string_view name, bool crc) {
    const Part& part = *find_part(name);
    const std::string framing = fmt::format("crc = {}\n[pack.p.policy]\n", crc);
    fmt::print("| {} | {} | {} |", name, part.traits().max_cells, crc ? "on" : "off");
    for (const char* mode : {"mode = 'off'", "strategy = 'voltage'"}) {
        MeteredPack pack{full_pack(part, framing + mode)};
        pack.run_for(20s);
        pack.polls = pack.bus.bytes = pack.bus.transfers = 0;
        pack.run_for(10min);
        const auto per_poll = [&](std::size_t total) {
            return static_cast<double>(total) / static_cast<double>(pack.polls);
        };
        fmt::print(" {:.0f} in {:.0f} |", per_poll(pack.bus.bytes), per_poll(pack.bus.transfers));
    }
    // One read of a word for each cell, the stack, the current, two temperatures, status and mask.
    fmt::print(" {} |\n", 3 + (part.traits().max_cells + 6) * (crc ? 4 : 2));
}

/// Up to full by day, and down by night.
void run_day(MeteredPack& pack) {
    for (int minute = 0; minute < 24 * 60; minute += 5) {
        pack.simulation.chip->catch_up();
        sim::Battery& battery = pack.simulation.board.battery();
        const bool is_day = minute >= 8 * 60 && minute < 18 * 60;
        const double charging_a = battery.voltages().highest_v < 3.45 ? 8 : 0;
        battery.set_current(is_day ? charging_a : -4);
        pack.run_for(5min);
    }
}

}  // namespace

void report_traffic() {
    fmt::print(
        "| Part | Cells | CRC | Idle: bytes in transfers | Balancing | Fewest bytes |\n"
        "|---|--:|---|--:|--:|--:|\n");
    for (const char* name : {"bq76907", "bq76952", "bq76940"}) {
        report_traffic_of(name, false);
        report_traffic_of(name, true);
    }
}

void report_year() {
    const test::ScratchDirectory state_dir;
    MeteredPack pack{full_pack(*find_part("bq76952"), "poll_interval = 30")};
    LearnedStore store(pack.config, state_dir.path(), {});
    fmt::print("| Day | Polls | Heap in use, KiB |\n|--:|--:|--:|\n");
    for (int day = 1; day <= 365; ++day) {
        run_day(pack);
        store.keep(
            {pack.controller.learned(),
             pack.controller.status().estimate.state_of_charge,
             {.boot_id = "year", .since_boot_s = day * 86400.0, .since_epoch_s = day * 86400.0}});
        if (day == 2 || day == 30 || day == 180 || day == 365) {
            fmt::print("| {} | {} | {} |\n", day, pack.polls, mallinfo2().uordblks / 1024);
        }
    }
}

}  // namespace cellkeeper::bench
