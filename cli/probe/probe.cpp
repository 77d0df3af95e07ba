#include "cli/probe/probe.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <filesystem>
#include <functional>

#include <fcntl.h>
#include <fmt/core.h>

#include "cli/common/json.hpp"
#include "cli/common/terminal.hpp"
#include "cli/probe/probe_chain.hpp"
#include "cli/probe/probe_report.hpp"
#include "config/link_keys.hpp"
#include "config/load.hpp"
#include "text/text.hpp"
#include "transport/linux_device.hpp"
#include "transport/trace_file.hpp"
#include "transport/trace_recorder.hpp"

namespace cellkeeper::cli {
namespace {

using Probe = std::function<Findings(ChipBus, Clock&)>;

/// Not ttyS, whose nodes exist whether there is a port or not.
constexpr std::array likely_nodes{"i2c-", "ttyAMA", "ttyUSB", "ttyACM"};

/// Other devices may take a read badly, so no bus is probed unasked.
Failure ask_for_a_device() {
    std::vector<std::string> nodes;
    std::error_code ignored;
    for (const auto& entry : std::filesystem::directory_iterator("/dev", ignored)) {
        const std::string name = entry.path().filename();
        if (std::ranges::any_of(likely_nodes, [&](auto kind) { return name.starts_with(kind); })) {
            nodes.push_back(entry.path());
        }
    }
    std::ranges::sort(nodes);
    return {Cause::usage,
            "name the monitor's bus, as in cellctl probe /dev/i2c-1, or a chain's serial port; " +
                (nodes.empty() ? "there is no /dev/i2c-* here: enable the I2C bus and load i2c-dev"
                               : "there are: " + list_or_none(nodes))};
}

Findings probe_with_trace(ChipBus bus, Clock& clock, const std::string& path, const Probe& probe) {
    Findings findings;
    std::string complaint;
    {
        TraceFile trace;
        if (const auto opened = trace.open(path, [&](const std::string& why) { complaint = why; });
            !opened) {
            throw Failure(Cause::failed, opened.error());
        }
        TraceRecorder recorder(bus, clock, [&](std::string_view line) { trace.add(line); });
        findings = probe(recorder.bus(), clock);
    }
    if (!complaint.empty()) {
        findings.problems.push_back(complaint);
    }
    return findings;
}

Findings probe_node(Medium medium, const std::string& device, const std::optional<WakeWiring>& wake,
                    const std::optional<std::string>& trace_file, const Probe& probe) {
    SystemClock clock;
    LinuxDevice node(medium, device, wake);
    try {
        node.open();
    } catch (const DeviceError& error) {
        return {.problems = {error.fault() == DeviceFault::in_use
                                 ? device + " is in use by another process: stop the daemon first "
                                            "(systemctl stop cellkeeper)"
                                 : error.what()}};
    }
    return trace_file ? probe_with_trace(node.bus(), clock, *trace_file, probe)
                      : probe(node.bus(), clock);
}

std::vector<PackConfig> packs_to_probe(const std::string& file, const CommonOptions& common) {
    std::vector<PackConfig> packs = load_config(file).packs;
    if (common.pack) {
        std::erase_if(packs, [&](const PackConfig& pack) { return pack.name != *common.pack; });
        if (packs.empty()) {
            throw Failure(Cause::usage,
                          fmt::format("{} has no pack {}", file, in_quotes(*common.pack)));
        }
    }
    return packs;
}

Findings probe_packs(const std::vector<PackConfig>& packs, const ProbeOptions& options,
                     const std::vector<std::uint8_t>& addresses) {
    Findings all;
    for (const PackConfig& pack : packs) {
        if (pack.hardware.simulated()) {
            all.problems.push_back(fmt::format("pack {} is simulated: it has no bus", pack.name));
            continue;
        }
        // A silent pack must not be mistaken for its neighbour on the same bus.
        std::vector<std::uint8_t> spare = addresses;
        for (const PackConfig& other : packs) {
            if (other.hardware.device == pack.hardware.device) {
                std::erase(spare, other.hardware.setup.address);
            }
        }
        std::optional<std::string> trace_file = options.trace_file;
        if (trace_file && packs.size() > 1) {
            trace_file = trace_path_for(*trace_file, pack.name);
        }
        const Hardware& hardware = pack.hardware;
        const Findings found = probe_node(hardware.medium(), hardware.device, hardware.wake,
                                          trace_file, [&](ChipBus bus, Clock& clock) {
                                              return bus.medium() == Medium::i2c
                                                         ? probe_pack(bus.i2c(), clock, pack, spare)
                                                         : probe_chain(bus.uart(), clock, pack);
                                          });
        all.monitors.insert(all.monitors.end(), found.monitors.begin(), found.monitors.end());
        all.problems.insert(all.problems.end(), found.problems.begin(), found.problems.end());
    }
    return all;
}

/// For a node that cannot be opened, its name tells whose advice to give.
Medium medium_of(const std::filesystem::path& device) {
    const FileDescriptor node(::open(device.c_str(), O_RDONLY | O_CLOEXEC | O_NOCTTY | O_NONBLOCK));
    const bool is_tty = node.is_open() ? ::isatty(node.get()) == 1
                                       : device.filename().string().starts_with("tty") ||
                                             device.string().starts_with("/dev/serial");
    return is_tty ? Medium::uart : Medium::i2c;
}

std::optional<WakeWiring> wake_of(const ProbeOptions& options) {
    if (!options.wake) {
        return std::nullopt;
    }
    auto wake = parse_wake_line(*options.wake);
    if (!wake) {
        throw Failure(Cause::usage, wake.error());
    }
    wake->inverted = options.wake_inverted;
    return *wake;
}

Findings find_monitors(const ProbeOptions& options, const CommonOptions& common) {
    const auto addresses =
        options.address ? std::vector{parse_address(*options.address)} : known_addresses();
    if (options.config_file) {
        return probe_packs(packs_to_probe(*options.config_file, common), options, addresses);
    }
    if (!options.device || options.device->empty()) {
        throw ask_for_a_device();
    }
    const std::string device = std::filesystem::absolute(*options.device);
    const auto wake = wake_of(options);
    const Medium medium = medium_of(device);
    if (medium == Medium::uart && options.address) {
        throw Failure(Cause::usage, device + " is a serial port, and --address is for an I2C bus");
    }
    if (medium == Medium::i2c && wake) {
        throw Failure(Cause::usage,
                      device + " is no serial port, and --wake is for a chain on one");
    }
    return probe_node(medium, device, wake, options.trace_file, [&](ChipBus bus, Clock& clock) {
        return medium == Medium::i2c ? probe_bus(bus.i2c(), clock, device, addresses)
                                     : probe_chain(bus.uart(), clock, device, wake);
    });
}

}  // namespace

std::uint8_t parse_address(const std::string& text) {
    const bool hex = lower_case(text).starts_with("0x");
    const std::string_view digits = std::string_view(text).substr(hex ? 2 : 0);
    std::uint8_t address = 0;
    const auto [end, error] = std::from_chars(digits.begin(), digits.end(), address, hex ? 16 : 10);
    if (error != std::errc{} || end != digits.end() || address < 0x08 || address > 0x77) {
        throw Failure(Cause::usage,
                      fmt::format("{} is not a 7-bit I2C address, 0x08 to 0x77", in_quotes(text)));
    }
    return address;
}

void run(const ProbeOptions& options, const Context& context) {
    const Findings findings = find_monitors(options, context.common);
    if (findings.monitors.empty()) {
        std::string message;
        for (const std::string& problem : findings.problems) {
            message += (message.empty() ? "" : "; ") + problem;
        }
        throw Failure(Cause::unavailable, message);
    }
    if (context.common.json) {
        print(json_line(to_record(findings)));
        return;
    }
    print(render(probe_lines(findings), context.style));
    print("\n# A start for /etc/cellkeeper/cellkeeper.toml\n" + starter_config(findings));
}

}  // namespace cellkeeper::cli
