#pragma once

#include "sim/bq7690x/chip.hpp"
#include "sim/bq7690x/model.hpp"
#include "sim/subcommand_window.hpp"
#include "sim/violation_log.hpp"

namespace cellkeeper::sim::bq7690x {

/// The subcommands, and the way to data memory.
class Commands final : public Subcommands {
public:
    Commands(Model model, Chip& chip, ViolationLog& log) : model_(model), chip_(chip), log_(log) {}

    void reset() { previous_ = {}; }

    void select(unsigned address) override;
    std::optional<std::size_t> fetch(unsigned address, Buffer& buffer) override;
    void store(unsigned address, std::span<const std::uint8_t> data) override;

private:
    /// Keys and the commands that must be repeated depend on the one before.
    struct Selection {
        unsigned address = 0;
        Instant at;
        unsigned times_in_a_row = 0;
    };

    void run(unsigned code, unsigned times_in_a_row);
    void reset_on_request();
    void try_key(unsigned key);
    void store_setting(unsigned address, std::span<const std::uint8_t> data);

    Model model_;
    Chip& chip_;
    ViolationLog& log_;
    Selection previous_;
};

}  // namespace cellkeeper::sim::bq7690x
