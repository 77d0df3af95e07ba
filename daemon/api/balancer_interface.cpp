#include "daemon/api/balancer_interface.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "chips/chain/layout.hpp"
#include "daemon/api/call_checks.hpp"
#include "daemon/api/errors.hpp"
#include "daemon/packs/status_report.hpp"

namespace cellkeeper::api {
namespace {

/// A time that is left is shown in minutes, and in seconds only during its last one.
constexpr double remaining_step_s = 60;

bool ends_soon(const std::vector<double>& remaining_s) {
    return std::ranges::any_of(
        remaining_s, [](double left_s) { return left_s > 0 && left_s < remaining_step_s; });
}

std::vector<std::string> phrases_of(const std::vector<Reason>& reasons) {
    std::vector<std::string> phrases;
    phrases.reserve(reasons.size());
    for (const Reason reason : reasons) {
        phrases.emplace_back(describe(reason));
    }
    return phrases;
}

}  // namespace

BalancerInterface::BalancerInterface(sdbus::IObject& object, Pack& pack, Callers& callers)
    : Adaptor(object),
      pack_(pack),
      callers_(callers),
      chips_(pack.config().hardware.setup.chips()) {
    refresh();
}

Changes BalancerInterface::refresh() {
    const PackStatus& status = pack_.status();
    Changes changes;
    changes.update("ActiveCells", active_cells_, status.sample.bleeding.numbers());
    changes.update("ActiveMasks", active_masks_, masks_of(status.sample.bleeding, chips_));
    changes.update("Inhibitors", inhibitors_, names_in(status.inhibitors));
    changes.update("Reasons", reasons_, status.reasons);
    changes.update_creeping("BledCharge", bled_ah_, status.bled_ah, Changes::any_step);
    changes.update_creeping("RemainingTime", remaining_s_, status.remaining_s,
                            ends_soon(status.remaining_s) ? 0 : remaining_step_s);
    changes.update("RequestedCells", requested_cells_, RequestedCells());
    return changes;
}

std::vector<std::string> BalancerInterface::Reasons() {
    return phrases_of(reasons_);
}

void BalancerInterface::Balance(const std::vector<std::uint32_t>& cells,
                                const std::uint32_t& seconds) {
    if (const PartTraits& part = pack_.config().hardware.part->traits(); part.is_gauge()) {
        throw named_error("NotSupported",
                          fmt::format("a {} balances by itself, and has no command to bleed a "
                                      "chosen cell; cellctl gauge changes its parameters",
                                      part.name));
    }
    const CellSet requested = checked_cells(cells, pack_);
    const Duration duration = std::chrono::seconds(seconds);
    if (duration < 1s || duration > ManualRequest::max_duration) {
        throw named_error("InvalidValue", fmt::format("a request lasts 1 to {} s, not {} s",
                                                      ManualRequest::max_duration / 1s, seconds));
    }
    if (pack_.policy().strategy == StrategyKind::chip) {
        throw named_error(
            "NotSupported",
            "the chip chooses its own cells while the strategy is \"chip\"; change that first");
    }
    refuse_if_offline(pack_);
    pack_.request(requested, duration, callers_.current());
}

void BalancerInterface::Stop() {
    pack_.end_request(callers_.current());
}

}  // namespace cellkeeper::api
