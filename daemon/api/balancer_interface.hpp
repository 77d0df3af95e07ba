#pragma once

#include <dbus/balancer_adaptor.hpp>

#include "daemon/api/callers.hpp"
#include "daemon/api/changes.hpp"
#include "daemon/packs/pack.hpp"

namespace cellkeeper::api {

class BalancerInterface final : public dbus::Adaptor<org::cellkeeper::Bms1::Balancer_adaptor> {
public:
    BalancerInterface(sdbus::IObject& object, Pack& pack, Callers& callers);
    virtual ~BalancerInterface() = default;

    /// Takes the pack's latest status.
    Changes refresh();

private:
    void Balance(const std::vector<std::uint32_t>& cells, const std::uint32_t& seconds) override;
    void Stop() override;

    std::vector<std::uint32_t> ActiveCells() override { return active_cells_; }
    std::vector<std::uint32_t> ActiveMasks() override { return active_masks_; }
    std::vector<std::string> Inhibitors() override { return inhibitors_; }
    std::vector<std::string> Reasons() override;
    std::vector<double> BledCharge() override { return bled_ah_; }
    std::vector<double> RemainingTime() override { return remaining_s_; }
    std::vector<std::uint32_t> RequestedCells() override {
        return pack_.requested_cells().numbers();
    }

    Pack& pack_;
    Callers& callers_;
    std::vector<CellRange> chips_;
    std::vector<std::uint32_t> active_cells_;
    std::vector<std::uint32_t> active_masks_;
    std::vector<std::string> inhibitors_;
    std::vector<Reason> reasons_;
    std::vector<double> bled_ah_;
    std::vector<double> remaining_s_;
    std::vector<std::uint32_t> requested_cells_;
};

}  // namespace cellkeeper::api
