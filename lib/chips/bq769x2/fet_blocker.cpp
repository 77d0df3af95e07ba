#include "chips/bq769x2/fet_blocker.hpp"

#include "chips/bq769x2/registers.hpp"

namespace cellkeeper::bq769x2 {
namespace {

constexpr unsigned order_repeats = 4;

// In FET_CONTROL, each with its precharge or predischarge FET.
constexpr unsigned control_discharge_off = 0x03;
constexpr unsigned control_charge_off = 0x0C;

}  // namespace

FetBlocker::FetBlocker(Subcommands& chip, const ChipSetup& setup)
    : chip_(chip),
      drives_fets_(setup.enables_fets()),
      is_low_side_(setup.protection && setup.protection->fet_side == FetSide::low) {}

void FetBlocker::set(FetBlocks blocks) {
    if (drives_fets_ && blocks != blocks_) {
        is_releasing_ = (is_releasing_ && repeats_left_ > 0) ||
                        (blocks_.charge && !blocks.charge) ||
                        (blocks_.discharge && !blocks.discharge);
        blocks_ = blocks;
        repeats_left_ = order_repeats;
    }
}

void FetBlocker::restart() {
    if (blocks_.any()) {
        is_releasing_ = is_releasing_ && repeats_left_ > 0;
        repeats_left_ = order_repeats;
        send(false);
    }
}

void FetBlocker::enforce(const Sample& sample) {
    const bool charge_on = sample.charge_fet_on.value_or(false);
    const bool discharge_on = sample.discharge_fet_on.value_or(false);
    const bool closed_wrongly =
        (blocks_.charge && charge_on) || (blocks_.discharge && discharge_on);
    const bool open_wrongly =
        drives_fets_ && sample.alarms.empty() &&
        ((!blocks_.charge && !charge_on) || (!blocks_.discharge && !discharge_on));
    const bool is_recent = repeats_left_ > 0;
    if (is_recent || closed_wrongly || open_wrongly) {
        send(open_wrongly || (is_recent && is_releasing_));
    }
    repeats_left_ -= is_recent ? 1 : 0;
}

/// FET_CONTROL changes both FETs in one step, but TI forbids it when DCHG and DDSG drive them.
void FetBlocker::send(bool may_release) {
    if (blocks_.any() && !is_low_side_) {
        chip_.write(subcommand::fet_control,
                    le_bytes<1>((blocks_.charge ? control_charge_off : 0U) |
                                (blocks_.discharge ? control_discharge_off : 0U)));
        return;
    }
    if (may_release) {
        chip_.run(subcommand::all_fets_on);
    }
    if (blocks_.discharge) {
        chip_.run(subcommand::dsg_pdsg_off);
    }
    if (blocks_.charge) {
        chip_.run(subcommand::chg_pchg_off);
    }
}

}  // namespace cellkeeper::bq769x2
