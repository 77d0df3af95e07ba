#pragma once

#include <optional>

#include "faults/clients.hpp"
#include "faults/computer.hpp"
#include "faults/custody.hpp"
#include "faults/storm.hpp"

namespace cellkeeper::faults {

/// Runs the daemon's own roster and safe stop, as its event loop, the kernel and systemd would.
class Host {
public:
    Host(World& world, Checker& checker, Storm& storm, Dice& dice);
    ~Host();

    /// Lets time pass up to the next poll, attempt to stop or restart, and runs it.
    void poll();

    /// Null while the pack is not on the bus.
    [[nodiscard]] const PackStatus* status() const {
        return clients_.pack() ? &clients_.pack()->status() : nullptr;
    }

private:
    struct Exited {
        int exit_code = 0;
    };

    bool advance(Instant world_limit);
    void run_main_thread();
    void run_pack_step(Computer::SteppedThread& thread);
    void run_stop(Computer::SteppedThread& thread, bool must_try);
    void start();
    void end_process();
    void stop_safely();
    void lose_memory(bool is_sudden);

    World& world_;
    Checker& checker_;
    Storm& storm_;
    Dice& dice_;
    Computer computer_;
    Clients clients_;
    Custody custody_;
    std::optional<Roster> roster_;
    Instant work_by_;   ///< by the host's clock
    Instant start_at_;  ///< by the world's
    std::optional<FileEdit> written_file_;
    const Pack* polled_pack_ = nullptr;
    std::optional<Instant> measured_at_;
    bool is_in_contact_ = false;
};

}  // namespace cellkeeper::faults
