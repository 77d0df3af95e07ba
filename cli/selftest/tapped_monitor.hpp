#pragma once

#include <memory>
#include <optional>
#include <string>
#include <utility>

#include "chips/forwarding_monitor.hpp"
#include "core/clock.hpp"
#include "core/device_error.hpp"

namespace cellkeeper::cli::selftest {

/// Sits between the controller and the driver. It keeps each sample as the driver gave it, and can
/// hold back the keep-alive.
class TappedMonitor final : public ForwardingMonitor {
public:
    TappedMonitor(std::unique_ptr<Monitor> driver, const Clock& clock)
        : ForwardingMonitor(std::move(driver)), clock_(clock) {}

    std::string start() override;
    Duration warm_up() override;
    Sample measure() override;
    CellSet bleed(const CellSet& cells) override;
    Stopped stop() override;

    /// Each is given once.
    std::optional<Sample> take_sample() { return std::exchange(sample_, std::nullopt); }
    std::optional<DeviceError> take_error() { return std::exchange(error_, std::nullopt); }

    /// Drops each repeat of the present mask. Any other mask, a stop or a start goes through at
    /// once and ends that, so the guard keeps the last word.
    void withhold_keep_alive() { withholds_ = !mask_.empty(); }
    [[nodiscard]] bool withholds_keep_alive() const { return withholds_; }
    [[nodiscard]] Instant mask_sent_at() const { return mask_sent_at_; }

private:
    template <typename Call>
    auto noting_errors(const Call& call) -> decltype(call());
    void forget_mask();

    const Clock& clock_;
    std::optional<Sample> sample_;
    std::optional<DeviceError> error_;
    CellSet mask_;
    CellSet read_back_;
    Instant mask_sent_at_;
    bool withholds_ = false;
};

}  // namespace cellkeeper::cli::selftest
