#pragma once

#include <memory>
#include <utility>

#include "chips/monitor.hpp"

namespace cellkeeper {

/// Passes every call on to another monitor. A wrapper overrides the few that it changes.
class ForwardingMonitor : public Monitor {
public:
    explicit ForwardingMonitor(std::unique_ptr<Monitor> inner) : inner_(std::move(inner)) {}

    void delegate(const std::optional<AutonomousRule>& rule) override { inner_->delegate(rule); }
    void block_fets(FetBlocks blocks) override { inner_->block_fets(blocks); }
    std::string start() override { return inner_->start(); }
    Duration warm_up() override { return inner_->warm_up(); }
    Sample measure() override { return inner_->measure(); }
    double measure_current_a() override { return inner_->measure_current_a(); }
    CellSet bleed(const CellSet& cells) override { return inner_->bleed(cells); }
    Stopped stop() override { return inner_->stop(); }
    bool reset_chip() override { return inner_->reset_chip(); }
    [[nodiscard]] std::optional<Trips> trips() const override { return inner_->trips(); }
    [[nodiscard]] ErrorCounts error_counts() const override { return inner_->error_counts(); }

private:
    std::unique_ptr<Monitor> inner_;
};

}  // namespace cellkeeper
