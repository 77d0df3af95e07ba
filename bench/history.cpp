// Fills a directory with a year of one pack's history, and measures it: see docs/evidence.md.

#include "bridge/history/history.hpp"

#include <algorithm>
#include <fstream>
#include <numbers>

#include <fmt/core.h>
#include <sysexits.h>

#include "bridge/history/formats.hpp"

namespace cellkeeper::bridge {
namespace {

constexpr std::int64_t day_s = 86400;
constexpr std::int64_t year_s = 365 * day_s;
constexpr std::size_t cell_count = 16;

double wave(std::int64_t time_s, std::int64_t period_s) {
    return std::sin(2 * std::numbers::pi * static_cast<double>(time_s % period_s) /
                    static_cast<double>(period_s));
}

/// Made-up readings: a cycle a day, and cells that fan out and bleed near the top.
void advance(Pack& pack, std::int64_t time_s) {
    const double level = wave(time_s, day_s);
    const double top = std::max(0.0, level - 0.8) * 5;
    pack.measured_at_s = static_cast<double>(time_s);
    pack.charge_pct = 60 + 39 * level;
    pack.current_a = 28 * wave(time_s + day_s / 4, day_s);
    pack.temperatures_c = {18 + 7 * wave(time_s, year_s) + 2 * level};
    pack.voltage_v = 0;
    pack.active_cells.clear();
    const double fan_v = 0.004 + top * (0.04 + 0.02 * wave(time_s, 50 * day_s));
    for (std::size_t cell = 0; cell < cell_count; ++cell) {
        const double rank = static_cast<double>(cell * 7 % cell_count) / cell_count;
        pack.cell_voltages_v[cell] = 3.29 + 0.05 * level + 0.08 * top + rank * fan_v;
        pack.voltage_v += pack.cell_voltages_v[cell];
        if (top * rank * fan_v > 0.015) {
            pack.active_cells.push_back(cell + 1);
            pack.bled_ah[cell] += 0.05 / 60;
        }
    }
}

/// As the kernel counts them for this process.
double bytes_written() {
    std::ifstream counters("/proc/self/io");
    std::string name;
    for (double count = 0; counters >> name >> count;) {
        if (name == "wchar:") {
            return count;
        }
    }
    return unknown;
}

void time_queries(Archive& archive, std::int64_t now_s) {
    for (const Tier& tier : tiers) {
        for (const auto& [name, format] :
             {std::pair{"JSON", &history_json}, {"CSV", &history_csv}}) {
            const Instant start = steady_now();
            const std::size_t bytes = format(archive.read("p0", tier, now_s)).size();
            fmt::print("{} as {}: {:.0f} ms, {} kB\n", tier.span, name,
                       1000 * to_seconds(steady_now() - start), bytes / 1000);
        }
    }
}

int fill_and_measure(const std::filesystem::path& directory) {
    Archive archive(directory);
    if (std::filesystem::exists(archive.file())) {
        throw std::runtime_error(archive.file().native() + " exists already");
    }
    Recorder recorder;
    Pack pack{.name = "p0", .cell_count = cell_count, .state = "online"};
    pack.cell_voltages_v.resize(cell_count);
    pack.bled_ah.resize(cell_count);
    const auto record = [&](std::int64_t from_s, std::int64_t to_s, std::int64_t write_every_s) {
        for (std::int64_t time_s = from_s + 60; time_s <= to_s; time_s += 60) {
            advance(pack, time_s);
            recorder.show(pack);
            if ((to_s - time_s) % write_every_s == 0) {
                archive.add(recorder.take());
                archive.write(time_s);
            }
        }
    };

    // Only the last two weeks are written as often as the bridge writes, which saves minutes.
    constexpr std::int64_t measured_days = 14;
    const std::int64_t now_s = std::chrono::system_clock::now().time_since_epoch() / 1s;
    record(now_s - year_s, now_s - measured_days * day_s, day_s / 2);
    const double before = bytes_written();
    record(now_s - measured_days * day_s, now_s, History::write_interval / 1s);
    fmt::print("written a day: {:.1f} MB\n", (bytes_written() - before) / measured_days / 1e6);
    fmt::print("file: {:.1f} MB\n",
               static_cast<double>(std::filesystem::file_size(archive.file())) / 1e6);
    time_queries(archive, now_s);
    return EX_OK;
}

}  // namespace
}  // namespace cellkeeper::bridge

int main(int argc, char** argv) try {
    if (argc != 2 || argv[1][0] == '-') {
        std::fputs("usage: history DIR\n", stderr);
        return EX_USAGE;
    }
    return cellkeeper::bridge::fill_and_measure(argv[1]);
} catch (const std::exception& error) {
    std::fprintf(stderr, "history: %s\n", error.what());
    return EX_CANTCREAT;
}
