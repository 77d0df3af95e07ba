#include "cli/probe/probe_findings.hpp"

#include <algorithm>
#include <utility>

#include <fmt/core.h>

#include "chips/registry.hpp"
#include "core/device_error.hpp"
#include "transport/i2c_errors.hpp"

namespace cellkeeper::cli {
namespace {

constexpr unsigned looks_per_address = 20;
constexpr unsigned looks_at_silence = 3;
constexpr Duration between_looks = 10ms;
constexpr Duration longest_start = 2s;

constexpr auto stretching_advice =
    "check the wiring and the pull-ups, and that the adapter allows clock stretching (a Raspberry "
    "Pi up to 4 does not: use dtoverlay=i2c-gpio,i2c_gpio_delay_us=5)";

/// Repeated looks at one address. A bus that corrupts reads seldom does so every time.
struct Looks {
    std::vector<Sighting> sightings;
    unsigned strangers = 0;
    unsigned silences = 0;
    unsigned errors = 0;
    std::string last_error;
    bool may_have_stalled = false;  ///< a silence came as an errno that can mean either

    [[nodiscard]] std::size_t count() const {
        return sightings.size() + strangers + silences + errors;
    }

    [[nodiscard]] bool are_enough() const {
        return count() >= (silences == count() ? looks_at_silence : looks_per_address);
    }

    void add(const std::optional<Sighting>& sighting) {
        if (sighting) {
            sightings.push_back(*sighting);
        } else {
            ++strangers;
        }
    }

    void add(const DeviceError& error) {
        const bool is_ambiguous = may_mean_no_answer(error.source().error_number);
        ++(error.fault() == DeviceFault::no_answer || is_ambiguous ? silences : errors);
        may_have_stalled = may_have_stalled || is_ambiguous;
        last_error = error.what();
    }

    /// Only then is it safe to send what the family understands.
    [[nodiscard]] bool agree_on_a_monitor() const {
        return strangers == 0 && 2 * sightings.size() > count() &&
               std::ranges::all_of(sightings, [&](const Sighting& each) {
                   return each.family == sightings[0].family && each.crc == sightings[0].crc;
               });
    }
};

/// Throws DeviceError if the address cannot be used at all, or the chip never gets ready.
Looks look_at(I2cBus& bus, Clock& clock, std::uint8_t address, const Family* configured) {
    const Instant ready_by = clock.now() + longest_start;
    Looks looks;
    while (!looks.are_enough()) {
        try {
            looks.add(recognise(bus, clock, address, configured));
        } catch (const DeviceError& error) {
            if (error.fault() == DeviceFault::unavailable || error.fault() == DeviceFault::in_use) {
                throw;
            }
            if (error.fault() != DeviceFault::not_ready || !looks.sightings.empty()) {
                looks.add(error);
            } else if (clock.now() < ready_by) {
                looks = {};  // what a chip does while it starts says nothing of the bus
            } else {
                throw;
            }
        }
        clock.sleep_for(between_looks);
    }
    return looks;
}

std::string unreliability(const Looks& looks) {
    const std::size_t failed = looks.errors + looks.silences;
    const std::string evidence =
        failed > 0
            ? fmt::format("{} of {} tries failed ({})", failed, looks.count(), looks.last_error)
            : fmt::format("{} tries disagree about what is there", looks.count());
    return fmt::format("reads are corrupt or lost: {}; {}", evidence, stretching_advice);
}

FoundMonitor examine(const Looks& looks, I2cBus& bus, Clock& clock, const std::string& device) {
    FoundMonitor found{.device = device,
                       .sighting = looks.sightings.front(),
                       .inventory = take_inventory(looks.sightings.front(), bus, clock)};
    if (looks.sightings.size() < looks.count()) {
        found.warnings.push_back(unreliability(looks));
    }
    if (auto problem = layout_problem(found.inventory)) {
        found.warnings.push_back(std::move(*problem));
    }
    return found;
}

/// Returns the error of an address that is either empty or on a stalled bus, and otherwise nothing.
std::string probe_address(I2cBus& bus, Clock& clock, const std::string& device,
                          std::uint8_t address, Findings& findings,
                          const Family* configured = nullptr) {
    const auto report = [&](std::string_view problem) {
        findings.problems.push_back(fmt::format("{} at {:#04x}: {}", device, address, problem));
    };
    try {
        const Looks looks = look_at(bus, clock, address, configured);
        if (looks.agree_on_a_monitor()) {
            findings.monitors.push_back(examine(looks, bus, clock, device));
        } else if (looks.strangers == looks.count()) {
            report(
                "an unknown device answers, which is no supported monitor; nothing was written "
                "to it");
        } else if (looks.silences < looks.count()) {
            report(unreliability(looks));
        } else if (looks.may_have_stalled) {
            return looks.last_error;
        }
    } catch (const DeviceError& error) {
        report(error.what());
    }
    return {};
}

void explain_silence(const std::string& device, std::span<const std::uint8_t> addresses,
                     const std::string& ambiguous_error, Findings& findings) {
    if (!findings.monitors.empty() || !findings.problems.empty()) {
        return;
    }
    std::string tried;
    for (const std::uint8_t address : addresses) {
        tried += fmt::format("{}{:#04x}", tried.empty() ? "" : " or ", address);
    }
    findings.problems.push_back(fmt::format(
        "{}: no answer at {}: check SDA, SCL, ground and the pull-ups, and that the chip is "
        "powered and awake (a BQ769x0 starts in SHIP mode, and is silent until its boot signal "
        "on TS1); --address tries another address",
        device, tried));
    if (!ambiguous_error.empty()) {
        findings.problems.back() += fmt::format(" (the first error was: {})", ambiguous_error);
    }
}

}  // namespace

void compare_with(const PackConfig& pack, FoundMonitor& found) {
    const Hardware& configured = pack.hardware;
    found.pack = pack.name;
    found.config = pack;
    const auto differs = [&](std::string_view key, const auto& in_file, const auto& on_bus) {
        if (in_file != on_bus) {
            found.warnings.push_back(fmt::format("pack {} has {} = {}, but the bus shows {}",
                                                 found.pack, key, in_file, on_bus));
        }
    };
    const auto hex = [](std::uint8_t address) { return fmt::format("{:#04x}", address); };
    const ChipSetup& setup = configured.setup;
    differs("chip", configured.part->traits().name, found.inventory.part->traits().name);
    if (found.is_chain()) {
        differs("chips", setup.chips().size(), found.chip_count());
    } else {
        differs("address", hex(setup.address), hex(found.sighting.address));
        differs("crc", setup.crc.value_or(found.sighting.crc), found.sighting.crc);
    }
    differs("cells", setup.cell_count(), found.inventory.inputs.size());
    if (setup.cell_count() == found.inventory.inputs.size()) {
        differs("inputs", input_list(setup.inputs), input_list(found.inventory.inputs));
    }
}

Findings probe_bus(I2cBus& bus, Clock& clock, const std::string& device,
                   std::span<const std::uint8_t> addresses) {
    Findings findings;
    std::string first_error;
    for (const std::uint8_t address : addresses) {
        const std::string error = probe_address(bus, clock, device, address, findings);
        first_error = first_error.empty() ? error : first_error;
    }
    explain_silence(device, addresses, first_error, findings);
    return findings;
}

Findings probe_pack(I2cBus& bus, Clock& clock, const PackConfig& pack,
                    std::span<const std::uint8_t> addresses) {
    const Hardware& hardware = pack.hardware;
    std::vector<std::uint8_t> in_order(addresses.begin(), addresses.end());
    std::erase(in_order, hardware.setup.address);
    in_order.insert(in_order.begin(), hardware.setup.address);

    Findings findings;
    std::string first_error;
    for (const std::uint8_t address : in_order) {
        const std::string error =
            probe_address(bus, clock, hardware.device, address, findings,
                          address == hardware.setup.address ? &family_of(*hardware.part) : nullptr);
        first_error = first_error.empty() ? error : first_error;
        if (!findings.monitors.empty()) {
            compare_with(pack, findings.monitors.front());
            break;
        }
    }
    explain_silence(hardware.device, in_order, first_error, findings);
    return findings;
}

std::optional<std::string> layout_problem(const Inventory& inventory) {
    const PartTraits& traits = inventory.part->traits();
    const std::size_t cells = inventory.inputs.size();
    std::string rule = fmt::format("it takes {} to {} cells", traits.min_cells, traits.max_cells);
    if (cells >= traits.min_cells && cells <= traits.max_cells) {
        try {
            inventory.part->check({.inputs = inventory.inputs});
            return std::nullopt;
        } catch (const SetupError& error) {
            if (error.key() != "inputs") {
                return std::nullopt;
            }
            rule = error.what();
        }
    }
    return fmt::format("cells on inputs {} are no legal layout for a {} ({}): check the taps",
                       input_list(inventory.inputs), traits.name, rule);
}

std::string input_list(const std::vector<unsigned>& inputs) {
    std::string text;
    for (const unsigned input : inputs) {
        text += fmt::format("{}{}", text.empty() ? "" : ", ", input);
    }
    return '[' + text + ']';
}

}  // namespace cellkeeper::cli
