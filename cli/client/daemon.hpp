#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "cli/client/pack.hpp"
#include "cli/common/command.hpp"

namespace cellkeeper::cli {

/// Values as the user wrote them, by key.
using Settings = std::map<std::string, std::string>;

/// cellkeeperd as seen over D-Bus. No call starts a daemon that is stopped, and all throw Failure.
class Daemon {
public:
    explicit Daemon(CommonOptions options);
    ~Daemon();
    Daemon(const Daemon&) = delete;
    Daemon& operator=(const Daemon&) = delete;

    /// The pack that --pack names, or all, in order of name.
    Packs read_packs();
    /// The same for commands that only show things, with the banks first.
    Packs read_banks_and_packs();

    void update_policy(const Pack& pack, const Settings& settings);
    void reset_policy(const Pack& pack);
    void balance(const Pack& pack, const std::vector<std::uint32_t>& cells, std::uint32_t seconds);
    void stop(const Pack& pack);
    void mark_replaced(const Pack& pack, const std::vector<std::uint32_t>& cells);
    void set_state_of_charge(const Pack& pack, double percent);

    /// Has dispatch() call `on_change` when the daemon comes or goes.
    void subscribe(std::function<void()> on_change);
    /// Whether it also does so when those packs change. Follow them only while dispatching: signals
    /// that nobody reads pile up in the bus, until it stops reading from the daemon.
    void follow_packs(bool follows);
    /// Readable when there is more to dispatch.
    [[nodiscard]] int descriptor() const;
    void dispatch();

private:
    struct Link;

    Packs read_objects(bool with_banks);

    CommonOptions options_;
    std::unique_ptr<Link> link_;
    bool named_is_bank_ = false;
};

/// What a D-Bus error means to the user.
Failure explain_bus_error(BusKind bus, const std::string& name, const std::string& message);

}  // namespace cellkeeper::cli
