#pragma once

#include <list>
#include <span>
#include <string>
#include <vector>

#include "daemon/packs/pack.hpp"
#include "limits/bank.hpp"

namespace cellkeeper {

/// Packs in parallel, as one battery. It is worked out anew from them after each of their polls.
class Bank {
public:
    explicit Bank(std::string name) : name_(std::move(name)) {}

    /// Takes its packs from the whole configuration.
    void configure(const RecordedPacks& configured, Instant now);
    /// A pack that is not among `packs` is being restarted, and rides through that.
    void refresh(const std::list<Pack>& packs, Instant now);
    /// When refresh() is due even if no pack has news.
    [[nodiscard]] Instant next_refresh() const { return next_refresh_; }

    [[nodiscard]] const std::string& name() const { return name_; }
    [[nodiscard]] std::vector<std::string> pack_names() const;
    [[nodiscard]] const Hardware& first_hardware() const { return first_hardware_; }
    [[nodiscard]] const BankStatus& status() const { return status_; }
    /// Null unless its packs have limits.
    [[nodiscard]] const ChargeLimits* limits() const { return limits_ ? &*limits_ : nullptr; }
    /// Its packs' notices. Of a pack that is out of service and silent, only that mark is shown.
    [[nodiscard]] const Notices& notices() const { return notices_; }
    [[nodiscard]] const Usage& usage() const { return usage_; }
    /// As of the last refresh(), which must follow any removal of a pack.
    [[nodiscard]] std::span<const Pack* const> running_packs() const { return running_; }
    /// Of the latest sample of any pack, in microseconds since the epoch.
    [[nodiscard]] std::uint64_t measured_at_us() const { return measured_at_us_; }

private:
    void sum_overviews();

    std::string name_;
    Hardware first_hardware_;
    std::vector<BankMember> members_;
    BankStatus status_;
    std::optional<ChargeLimits> limits_;
    std::vector<const Pack*> running_;
    Notices notices_;
    Usage usage_;
    std::uint64_t measured_at_us_ = 0;
    Instant next_refresh_ = Instant::max();
};

}  // namespace cellkeeper
