#include "daemon/packs/roster.hpp"

#include <algorithm>
#include <utility>

#include <fmt/core.h>
#include <sysexits.h>

#include "config/bank_table.hpp"
#include "daemon/packs/config_file.hpp"
#include "service/journal.hpp"
#include "transport/trace_file.hpp"

namespace cellkeeper {
namespace {

/// How long an exit repeats a stop that fails, and waits for a transfer that is overdue.
constexpr Duration stop_patience = 3s;
/// For the disk, and for a driver that is still at work. The unit allows 15 s.
constexpr Duration max_stop_time = 12s;
/// A daemon that crashes at every start must not wear out the card with its record.
constexpr Duration settling_time = 30s;
/// While one pack hangs, this is how soon another one's hang is noticed.
constexpr Duration hung_check_interval = 500ms;

const std::string& pack_name(const Pack& pack) {
    return pack.config().name;
}

const std::string& entry_name(const RecordedPack& entry) {
    return entry.config.name;
}

}  // namespace

Roster::Roster(Paths paths, Platform& platform, Audience& audience)
    : paths_(std::move(paths)),
      platform_(platform),
      audience_(audience),
      configured_(read_packs_to_run(paths_, platform)),
      owed_stops_(platform),
      record_(paths_, platform),
      settled_at_(platform.now() + settling_time),
      reader_(platform) {
    Record record = load_record(paths_, platform.disk());
    for (RecordedPacks& place : record.places) {
        owed_stops_.add(std::move(place));
    }
    for (const RecordedPack& entry : configured_) {
        arrival_ = load_arrival(entry);
        admit_arrival();
        packs_.back().claim_device();
    }
    configure_banks();
    set_aside_unreadable(record, platform.disk());
}

Roster::Arrival Roster::load_arrival(const RecordedPack& entry) const {
    return {entry, LoadedPolicy(entry_name(entry), paths_, platform_.disk()),
            load_limits(entry.config, paths_, platform_),
            load_overview(entry.config, paths_, platform_)};
}

Instant Roster::work() {
    const Instant now = platform_.now();
    reader_.run_sequels();
    record_.work();

    Instant next_work = follow_retiring_packs();
    bool has_news = false;
    for (Pack& pack : packs_) {
        next_work = std::min(next_work, pack.work());
        if (pack.refresh(now)) {
            audience_.announce(pack);
            has_news = true;
        }
        next_work = std::min(next_work, pack.limits_due());
    }
    admit_arrival();
    next_work = std::min(next_work, refresh_banks(has_news, now));
    read_files();
    record_is_stale_ |= owed_stops_.work();
    update_record(now);
    for (Pack& pack : packs_) {
        // No cell may bleed before its pack is recorded, and a predecessor's stop must not wait.
        if (record_.lists_all() || !pack.unstopped().empty()) {
            pack.start();
        }
    }
    if (has_news) {
        summarise();
    }
    if (const Instant overdue = first_overdue(); overdue > now) {
        next_work = std::min(next_work, overdue);
    } else {
        next_work = std::min(next_work, now + hung_check_interval);
    }
    return stopping_since_ ? std::min(next_work, await_ending(now)) : next_work;
}

void Roster::stop() {
    if (!stopping_since_) {
        stopping_since_ = platform_.now();
        take_up({});
    }
}

Instant Roster::first_overdue() const {
    Instant first = owed_stops_.first_overdue();
    for (const auto* packs : {&packs_, &retiring_}) {
        for (const Pack& pack : *packs) {
            first = std::min(first, pack.overdue_at());
        }
    }
    return first;
}

/// One job at a time, so that none rests on a configuration that another has replaced.
void Roster::read_files() {
    if (is_reading_ || stopping_since_) {
        return;
    }
    if (std::exchange(wants_reload_, false)) {
        is_reading_ = is_rereading_ = true;
        reader_.post([this] { return reread_config_file(); });
        return;
    }
    // A new pack may need the device or the files of one that is on its way out.
    if (packs_.size() == configured_.size() || arrival_ || !retiring_.empty()) {
        return;
    }
    const RecordedPack& missing = *std::ranges::find_if(configured_, [this](const auto& entry) {
        return std::ranges::find(packs_, entry_name(entry), pack_name) == packs_.end();
    });
    is_reading_ = true;
    reader_.post([this, missing] {
        return [this, arrival = load_arrival(missing)] {
            is_reading_ = false;
            if (!stopping_since_) {
                arrival_ = arrival;
            }
        };
    });
}

/// On the reader's thread.
DiskWorker::Sequel Roster::reread_config_file() {
    std::optional<RecordedPacks> configured;
    try {
        configured = read_packs_to_run(paths_, platform_);
    } catch (const ConfigError& error) {
        journal::error(error.what());
        journal::error("not reloaded: the running settings stay in force");
    }
    return [this, configured = std::move(configured)] {
        is_reading_ = is_rereading_ = false;
        if (configured && !stopping_since_) {
            take_up(*configured);
            journal::info("configuration reloaded");
        }
    };
}

void Roster::take_up(RecordedPacks configured) {
    configured_ = std::move(configured);
    arrival_.reset();
    record_is_stale_ = true;
    for (auto next = packs_.begin(); next != packs_.end();) {
        const auto pack = next++;
        const auto entry = std::ranges::find(configured_, pack_name(*pack), entry_name);
        if (entry != configured_.end() && entry->config.hardware == pack->config().hardware) {
            pack->reload(*entry);
        } else {
            pack->ask_to_stop();
            audience_.remove(*pack);
            retiring_.splice(retiring_.end(), packs_, pack);
        }
    }
    configure_banks();
}

void Roster::configure_banks() {
    std::vector<PackConfig> packs;
    for (const RecordedPack& entry : configured_) {
        packs.push_back(entry.config);
    }
    if (const auto warning = missing_bank_warning(packs)) {
        journal::warning(*warning);
    }
    banks_.remove_if([&](const Bank& bank) {
        const bool is_gone = std::ranges::count(packs, bank.name(), &PackConfig::bank) == 0;
        if (is_gone) {
            audience_.remove(bank);
        }
        return is_gone;
    });
    const Instant now = platform_.now();
    for (Bank& bank : banks_) {
        bank.configure(configured_, now);
    }
    refresh_banks(true, now);
    for (const PackConfig& pack : packs) {
        if (!pack.bank.empty() && std::ranges::count(banks_, pack.bank, &Bank::name) == 0) {
            Bank& bank = banks_.emplace_back(pack.bank);
            bank.configure(configured_, now);
            bank.refresh(packs_, now);
            audience_.add(bank);
        }
    }
}

/// Returns when to do so again at the latest.
Instant Roster::refresh_banks(bool has_news, Instant now) {
    Instant next = Instant::max();
    for (Bank& bank : banks_) {
        if (has_news || now >= bank.next_refresh()) {
            bank.refresh(packs_, now);
            audience_.announce(bank);
        }
        next = std::min(next, bank.next_refresh());
    }
    return next;
}

void Roster::admit_arrival() {
    auto predecessors = arrival_ ? owed_stops_.hand_over_to(arrival_->entry.config) : std::nullopt;
    if (!predecessors) {
        return;
    }
    auto [entry, policy, limits, overview] = std::exchange(arrival_, std::nullopt).value();
    if (auto kept = unstored_policies_.extract(entry_name(entry))) {
        policy.content.stored = std::move(kept.mapped());
        policy.content.needs_writing = true;
    }
    Paths paths = paths_;
    if (!paths.trace_file.empty() && configured_.size() > 1) {
        paths.trace_file = trace_path_for(paths.trace_file, entry_name(entry));
    }
    audience_.add(packs_.emplace_back(
        Pack::Ingredients{std::move(entry), std::move(*predecessors), std::move(policy),
                          std::move(limits), std::move(overview), paths},
        platform_));
    record_is_stale_ = true;
}

Instant Roster::follow_retiring_packs() {
    Instant next_work = Instant::max();
    for (Pack& pack : retiring_) {
        next_work = std::min(next_work, pack.work());
        if (!pack.is_controlling()) {
            owed_stops_.add(pack.take_unstopped());
        }
        if (auto unstored = pack.has_ended() ? pack.unstored_policy() : std::nullopt) {
            unstored_policies_[pack_name(pack)] = std::move(*unstored);
        }
        record_is_stale_ = true;
    }
    retiring_.remove_if([](const Pack& pack) { return pack.has_ended(); });
    return next_work;
}

/// A pack whose chip has never answered is left out. Otherwise a wrong `device`, corrected after a
/// crash, would be owed a stop for ever.
void Roster::update_record(Instant now) {
    const auto is_listed = [](const Pack& pack) {
        return pack.is_controlling() && !pack.is_unreached();
    };
    const auto lasts = [&](const Pack& pack) {
        return is_listed(pack) && pack.has_reached_chip() &&
               (now >= settled_at_ || pack.had_predecessors());
    };
    std::array<std::ptrdiff_t, 3> counts{
        std::ranges::count_if(packs_, is_listed), std::ranges::count_if(packs_, lasts),
        std::ranges::count(packs_, true,
                           [](const Pack& pack) { return pack.unstopped().empty(); })};
    if (std::exchange(recorded_counts_, counts) == counts && !record_is_stale_) {
        return;
    }
    record_is_stale_ = false;
    RecordedPacks lasting = owed_stops_.all();
    RecordedPacks all = lasting;
    for (const auto* packs : {&packs_, &retiring_}) {
        for (const Pack& pack : *packs) {
            for (const RecordedPack& predecessor : pack.unstopped()) {
                add_once(all, predecessor);
                add_once(lasting, predecessor);
            }
            if (is_listed(pack)) {
                add_once(all, pack.entry());
            }
            if (lasts(pack)) {
                add_once(lasting, pack.entry());
            }
        }
    }
    record_.set(all, lasting);
}

void Roster::summarise() {
    summary_.clear();
    const auto add = [this](const std::string& name, std::string_view state) {
        summary_.append(summary_.empty() ? "" : "; ").append(name).append(": ").append(state);
    };
    for (const Pack& pack : packs_) {
        add(pack_name(pack), pack.summary());
    }
    for (const RecordedPack& entry : owed_stops_.all()) {
        add(entry_name(entry), "removed, but may still be bleeding");
    }
}

/// A thread that is stuck can never be joined.
Instant Roster::await_ending(Instant now) {
    // While a slow card holds the exit up, the safe stop cannot take over. So go on trying.
    const bool is_saving = record_.is_writing() || is_reading_ ||
                           !std::ranges::all_of(retiring_, &Pack::is_controlling);
    if (now >= *stopping_since_ + (is_saving ? max_stop_time - stop_patience : stop_patience)) {
        owed_stops_.close();
    }
    const auto is_hung = [&](const Pack& pack) { return now - stop_patience >= pack.overdue_at(); };
    const bool awaits_chip =
        owed_stops_.is_trying() || std::ranges::any_of(retiring_, &Pack::is_controlling);
    const bool awaits_disk = !retiring_.empty() || record_.is_writing() || is_reading_;
    const bool is_hopeless =
        now >= *stopping_since_ + max_stop_time ||
        (awaits_chip && !owed_stops_.is_trying() && std::ranges::all_of(retiring_, is_hung));
    if ((awaits_chip || awaits_disk) && !is_hopeless) {
        return now + hung_check_interval;
    }
    const bool owes_stops = !owed_stops_.all().empty();
    ending_ = {.exit_code = awaits_chip || owes_stops ? EX_UNAVAILABLE : EX_OK,
               .has_stuck_thread = awaits_chip || awaits_disk};
    if (awaits_chip) {
        journal::error("a transfer does not return, so cells may still be bleeding");
    } else if (owes_stops) {
        journal::error("stopped, but cells may still be bleeding");
    } else if (awaits_disk) {
        journal::error("the disk does not answer, so the latest estimate may be lost");
        ending_->exit_code = EX_IOERR;
    } else {
        journal::info("stopped");
    }
    return Instant::max();
}

}  // namespace cellkeeper
