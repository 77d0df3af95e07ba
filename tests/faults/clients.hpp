#pragma once

#include <list>

#include "daemon/packs/roster.hpp"
#include "faults/checker.hpp"
#include "faults/limit_rules.hpp"

namespace cellkeeper::faults {

/// The daemon's clients, in place of D-Bus. They ask for what the world wants, and hold the daemon
/// to its answers. The members throw Violation.
class Clients final : public Audience {
public:
    Clients(World& world, Checker& checker) : world_(world), checker_(checker) {}

    void add(Pack& pack) override;
    void remove(Pack& pack) override;
    void announce(Pack& /*pack*/) override {}
    void add(const Bank& /*bank*/) override {}
    void remove(const Bank& /*bank*/) override {}
    void announce(const Bank& /*bank*/) override {}
    /// The daemon has died.
    void lose_daemon();

    /// Null while the pack is not on the bus.
    [[nodiscard]] Pack* pack() const { return pack_; }

    /// Makes the calls that are due. True if there were any.
    bool call();
    /// Call it after the daemon has worked.
    void look();
    /// Call it before each poll, which takes up the orders in force.
    void pass_orders_to_checker();

private:
    void change_policy();
    void change_request();

    World& world_;
    Checker& checker_;
    Pack* pack_ = nullptr;
    LimitRules limit_rules_{world_};

    /// The latest policy that was acknowledged, then those asked for since and not refused.
    std::list<Policy> possible_{world_.scenario.pack.policy};
    unsigned changes_ = 0;
    /// The number of the latest refused change, until a later one is acknowledged. It may have
    /// tightened the limits.
    std::optional<unsigned> refused_;

    std::optional<ManualRequest> request_;  ///< the one that ought to be in force
    std::optional<Instant> asked_until_;    ///< tells one wish from the next
    std::optional<std::pair<Policy, std::optional<Instant>>> passed_on_;
};

}  // namespace cellkeeper::faults
