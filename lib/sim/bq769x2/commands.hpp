#pragma once

#include "sim/bq769x2/chip.hpp"
#include "sim/bq769x2/model.hpp"
#include "sim/subcommand_window.hpp"
#include "sim/violation_log.hpp"

namespace cellkeeper::sim::bq769x2 {

/// The subcommands, and the way to data memory.
class Commands final : public Subcommands {
public:
    Commands(Model model, Chip& chip, ViolationLog& log) : model_(model), chip_(chip), log_(log) {}

    void reset() { previous_code_ = 0; }

    void select(unsigned address) override;
    std::optional<std::size_t> fetch(unsigned address, Buffer& buffer) override;
    void store(unsigned address, std::span<const std::uint8_t> data) override;
    [[nodiscard]] Duration answer_time(unsigned address) const override;

private:
    [[nodiscard]] bool sealed() const { return chip_.controls().security == Security::sealed; }
    /// `before` is the code that came just before, if within 4 s.
    void run(unsigned code, unsigned before);
    void run_guarded(unsigned code, unsigned before);
    void reset_chip();
    void store_setting(unsigned address, std::span<const std::uint8_t> data);

    Model model_;
    Chip& chip_;
    ViolationLog& log_;
    unsigned previous_code_ = 0;
    Instant previous_at_;
};

}  // namespace cellkeeper::sim::bq769x2
