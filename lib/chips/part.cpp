#include "chips/part.hpp"

#include <fmt/format.h>

#include "chips/corrected_monitor.hpp"
#include "chips/family.hpp"
#include "chips/forwarding_monitor.hpp"
#include "chips/registry.hpp"
#include "core/device_error.hpp"

namespace cellkeeper {
namespace {

/// Another address may belong to someone else's device, so we look there seldom.
constexpr Duration diagnosis_lifetime = 1min;

/// Until its driver has started once, explains a failure by what is really on the bus.
class DiagnosedMonitor final : public ForwardingMonitor {
public:
    DiagnosedMonitor(std::unique_ptr<Monitor> driver, const Family& family, std::uint8_t address,
                     I2cBus& bus, Clock& clock)
        : ForwardingMonitor(std::move(driver)),
          family_(family),
          address_(address),
          bus_(bus),
          clock_(clock) {}

    std::string start() override {
        try {
            std::string report = ForwardingMonitor::start();
            has_started_ = true;
            return report;
        } catch (const DeviceError& error) {
            if (!has_started_ && (error.fault() != diagnosed_ || clock_.now() >= expires_at_)) {
                diagnosis_ = diagnose(error.fault());
                diagnosed_ = error.fault();
                expires_at_ = clock_.now() + diagnosis_lifetime;
            }
            throw has_started_ || diagnosis_.empty() ? error : error.reworded(diagnosis_);
        }
    }

private:
    std::string diagnose(DeviceFault fault) {
        if (fault == DeviceFault::wrong_chip || fault == DeviceFault::corrupt ||
            fault == DeviceFault::not_ready) {
            // A chip that wakes in the middle of one look can seem to be of any family.
            if (const auto found = look_at(address_);
                found && found->family != family_.name &&
                look_at(address_).value_or(Sighting{}).family == found->family) {
                return fmt::format("the chip at address {:#04x} is a {}, not a {}: correct `chip`",
                                   address_, found->family, family_.name);
            }
        }
        for (const std::uint8_t other : family_.addresses) {
            if (fault == DeviceFault::no_answer && other != address_ && look_at(other)) {
                return fmt::format(
                    "no answer from address {0:#04x}, but a monitor answers at "
                    "{1:#04x}: if it is this pack's, set address = {1:#04x}",
                    address_, other);
            }
        }
        return {};
    }

    std::optional<Sighting> look_at(std::uint8_t address) {
        try {
            return recognise(bus_, clock_, address, &family_);
        } catch (const DeviceError&) {
            return std::nullopt;
        }
    }

    const Family& family_;
    std::uint8_t address_;
    I2cBus& bus_;
    Clock& clock_;
    bool has_started_ = false;
    std::optional<DeviceFault> diagnosed_;
    std::string diagnosis_;
    Instant expires_at_;
};

}  // namespace

void Part::require_default_inputs(const ChipSetup& setup) const {
    if (const auto fixed = default_inputs(setup.cell_count()); setup.inputs != fixed) {
        throw SetupError("inputs", fmt::format("a {} takes {} cells only on inputs [{}]",
                                               traits_.name, fixed.size(), fmt::join(fixed, ", ")));
    }
}

std::unique_ptr<Monitor> Part::make_monitor(const ChipSetup& setup, ChipBus bus,
                                            Clock& clock) const {
    auto driver = make_driver(setup, bus, clock);
    if (setup.corrections != Corrections{}) {
        driver = std::make_unique<CorrectedMonitor>(std::move(driver), setup.corrections);
    }
    if (bus.medium() != Medium::i2c) {
        return driver;
    }
    return std::make_unique<DiagnosedMonitor>(std::move(driver), family_of(*this), setup.address,
                                              bus.i2c(), clock);
}

}  // namespace cellkeeper
