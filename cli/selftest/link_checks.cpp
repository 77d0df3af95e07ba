#include "cli/selftest/link_checks.hpp"

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include <fmt/core.h>

namespace cellkeeper::cli::selftest {
namespace {

constexpr std::size_t wanted_reads = 1000;
constexpr std::size_t wanted_samples = 64;
/// One or two errors that a retry made good may be chance.
constexpr std::uint64_t errors_to_fail = 3;

std::string_view wiring_advice(const Hardware& hardware) {
    return hardware.medium() == Medium::i2c
               ? "Check the ground and the pull-ups, shorten the wires, remove any second bus "
                 "master, and use an adapter that allows clock stretching."
               : "Check the ground, the isolator and the cables between the chips.";
}

/// Empty if there were no errors and the run is complete.
std::optional<Verdict> judge_errors(const Hardware& hardware, const QuietRun& run,
                                    std::uint64_t count, std::string_view kind) {
    const std::string seen = fmt::format("{} in {} reads: {}.", kind, run.reads, count);
    if (count >= errors_to_fail) {
        return failed(fmt::format("{} {}", seen, wiring_advice(hardware)));
    }
    if (count > 0) {
        return inconclusive(seen +
                            " So few may be chance, and retries made up for them. Run the "
                            "test again.");
    }
    if (run.reads < wanted_reads) {
        return inconclusive(fmt::format("The chip was lost after only {} reads.", run.reads));
    }
    return std::nullopt;
}

}  // namespace

QuietRun poll_quietly(Bench& bench) {
    QuietRun run;
    try {
        // Until its first sample the driver is starting, and may ask what it expects to fail.
        run.samples.push_back(bench.poll());
        const std::size_t reads_before = bench.link().reads();
        const ErrorCounts before = bench.monitor().error_counts();
        while (run.samples.size() < wanted_samples || run.reads < wanted_reads) {
            if (run.samples.size() < wanted_samples) {
                run.samples.push_back(bench.poll());
            } else {
                bench.hurry();  // only the reads are still wanted
                bench.poll();
            }
            const ErrorCounts counts = bench.monitor().error_counts();
            run.reads = bench.link().reads() - reads_before;
            run.errors = {.bus = counts.bus - before.bus, .crc = counts.crc - before.crc};
        }
    } catch (const DeviceError& error) {
        run.lost_to = error;
    }
    return run;
}

void blame_lost_poll(const Hardware& hardware, const DeviceError& error, Checks& checks) {
    const std::string lost = fmt::format("A poll was lost: {}.", error.what());
    const std::string advised = fmt::format("{} {}", lost, wiring_advice(hardware));
    switch (error.fault()) {
    case DeviceFault::corrupt:
        checks.checksums = failed(advised);
        break;
    case DeviceFault::unavailable:
    case DeviceFault::in_use:
    case DeviceFault::no_answer:
    case DeviceFault::bus_failure:
    case DeviceFault::chain_broken:
        checks.bus = failed(advised);
        break;
    default:
        checks.cells = failed(lost + " Check the chip's supply, and remove any second bus master.");
    }
}

Verdict judge_identity(const Hardware& hardware, const Contact& contact) {
    const auto& inventory = contact.inventory;
    const bool is_certain = !inventory || inventory->part_is_certain;
    if (inventory && is_certain && inventory->part != hardware.part &&
        !hardware.setup.device_number) {
        return failed(fmt::format("The chip reads like a {}, not a {}. Correct `chip`.",
                                  inventory->part->traits().name, hardware.part->traits().name));
    }
    return passed(fmt::format(
        "Found {}.{}", contact.report,
        is_certain ? "" : " The family is right; only the chip's marking can confirm the part."));
}

Verdict judge_checksums(const Hardware& hardware, const Contact& contact, const QuietRun& run) {
    if (auto verdict = judge_errors(hardware, run, run.errors.crc, "Replies that failed a check")) {
        return *verdict;
    }
    if (hardware.setup.crc.value_or(contact.has_crc) != contact.has_crc) {
        return inconclusive(fmt::format(
            "The chip's CRC is {}, unlike the file's `crc`. If the service cannot switch it, "
            "correct that line.",
            contact.has_crc ? "on" : "off"));
    }
    if (contact.has_crc) {
        return passed(fmt::format("The CRC was right in all {} reads.", run.reads));
    }
    // A monitor's device number comes as the reply to a subcommand, and each of those is summed.
    if (contact.inventory && contact.inventory->device_number &&
        !hardware.part->traits().is_gauge()) {
        return passed(
            "Every subcommand's checksum was right. The CRC is off, so a flipped bit in a reading "
            "could pass as true.");
    }
    return inconclusive("The chip sends no CRC, so a flipped bit in a reading could pass as true.");
}

Verdict judge_bus(const Hardware& hardware, const QuietRun& run) {
    return judge_errors(hardware, run, run.errors.bus, "Failed transfers")
        .value_or(passed(fmt::format("No transfer failed in {} reads.", run.reads)));
}

}  // namespace cellkeeper::cli::selftest
