#pragma once

#include <array>
#include <list>
#include <map>
#include <optional>
#include <string>

#include "daemon/packs/bank.hpp"
#include "daemon/packs/owed_stops.hpp"
#include "daemon/packs/pack.hpp"
#include "daemon/packs/record_keeper.hpp"

namespace cellkeeper {

/// Where the packs and banks are shown to clients.
class Audience {
public:
    virtual ~Audience() = default;

    /// A pack stays alive until it has been removed.
    virtual void add(Pack& pack) = 0;
    virtual void remove(Pack& pack) = 0;
    /// After each poll.
    virtual void announce(Pack& pack) = 0;

    virtual void add(const Bank& bank) = 0;
    virtual void remove(const Bank& bank) = 0;
    virtual void announce(const Bank& bank) = 0;
};

/// All the packs, from start to stop. It makes and retires them as the configuration file says, and
/// forgets none whose stop the chip has not confirmed (S5). It is for the main thread, and only its
/// constructor waits for the disk.
class Roster {
public:
    struct Ending {
        int exit_code = 0;
        bool has_stuck_thread = false;  ///< which the roster's destructor would wait for
    };

    /// Throws ConfigError, or DeviceError if a device is someone else's. Nothing is sent to a chip
    /// before the first work().
    Roster(Paths paths, Platform& platform, Audience& audience);

    /// Call it whenever the main thread wakes. Returns when to call it again at the latest.
    Instant work();

    void reload() { wants_reload_ = true; }
    [[nodiscard]] bool is_reloading() const { return wants_reload_ || is_rereading_; }

    /// Go on calling work() until there is an ending.
    void stop();
    [[nodiscard]] const std::optional<Ending>& ending() const { return ending_; }

    /// From then on a control loop counts as hung, unless its poll ends first.
    [[nodiscard]] Instant first_overdue() const;
    /// One line on all the packs.
    [[nodiscard]] const std::string& summary() const { return summary_; }

private:
    /// A pack that the configuration has gained.
    struct Arrival {
        RecordedPack entry;
        LoadedPolicy policy;
        std::optional<StoredLimits> limits;
        std::optional<OverviewMemory> overview;
    };

    /// Waits for the disk.
    [[nodiscard]] Arrival load_arrival(const RecordedPack& entry) const;
    void read_files();
    DiskWorker::Sequel reread_config_file();
    void take_up(RecordedPacks configured);
    void admit_arrival();
    void configure_banks();
    Instant refresh_banks(bool has_news, Instant now);
    Instant follow_retiring_packs();
    void update_record(Instant now);
    void summarise();
    Instant await_ending(Instant now);

    Paths paths_;
    Platform& platform_;
    Audience& audience_;

    RecordedPacks configured_;
    std::optional<Arrival> arrival_;
    std::list<Pack> packs_;
    std::list<Pack> retiring_;  ///< off the bus, and stopping their bleeders
    std::list<Bank> banks_;
    OwedStops owed_stops_;
    std::map<std::string, StoredPolicy> unstored_policies_;  ///< of retired packs, by name

    RecordKeeper record_;
    bool record_is_stale_ = true;
    std::array<std::ptrdiff_t, 3> recorded_counts_{};  ///< they show a change without a copy
    Instant settled_at_;

    DiskWorker reader_;
    bool is_reading_ = false;
    bool is_rereading_ = false;  ///< the configuration file
    bool wants_reload_ = false;

    std::string summary_;
    std::optional<Instant> stopping_since_;
    std::optional<Ending> ending_;
};

}  // namespace cellkeeper
