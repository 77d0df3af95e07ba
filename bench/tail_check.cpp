#include "tail_check.hpp"

#include <cstddef>

#include <fmt/core.h>

#include "sim/battery.hpp"
#include "study/charger.hpp"
#include "text/csv.hpp"

namespace cellkeeper::bench {
namespace {

constexpr double tail_cell_ah = 2.52;
constexpr double tail_v = 3.6;
constexpr double tail_reached_v = 3.595;

/// Counts the charge from the first interval in which the voltage is reached.
class TailCounter {
public:
    explicit TailCounter(std::string_view source) : tail_{.source = source} {}

    void add(double seconds, double current_a, double voltage_v) {
        if (held_s_ > 0 || voltage_v >= tail_reached_v) {
            held_s_ += seconds;
            for (std::size_t each = 0; each < tail_times_s.size(); ++each) {
                if (held_s_ <= tail_times_s.at(each)) {
                    tail_.taken_pct.at(each) += 100 * current_a * seconds / 3600 / tail_cell_ah;
                }
            }
        }
    }
    [[nodiscard]] const Tail& tail() const { return tail_; }

private:
    Tail tail_;
    double held_s_ = 0;
};

Tail measured_tail(std::string_view file, const std::filesystem::path& directory) {
    constexpr double recharge_part = 3;
    CsvReader table(directory / file, "time_s");
    const std::size_t time = table.column("time_s");
    const std::size_t current = table.column("current_A");
    const std::size_t voltage = table.column("voltage_V");
    const std::size_t part = table.column("part");
    TailCounter counter(file);
    for (double last_s = 0; table.next_row(); last_s = table.number(time)) {
        if (table.number(part) == recharge_part) {
            counter.add(table.number(time) - last_s, table.number(current), table.number(voltage));
        }
    }
    return counter.tail();
}

}  // namespace

Tail tail_of(std::string_view name, const sim::CellModel& model) {
    constexpr Duration step = 10s;
    const sim::CellTraits traits{.capacity_ah = tail_cell_ah, .state_of_charge = 0.8, .branch = 1};
    sim::Battery cell(model, tail_cell_ah, {&traits, 1});
    study::Charger charger(
        {.charge_a = tail_cell_ah / 3, .constant_v = tail_v, .high_cutoff_v = 4});
    TailCounter counter(name);
    for (Duration done{}; done < 1h; done += step) {
        const double current_a = charger.choose_current_a(cell, 1000, step);
        cell.set_current(current_a);
        cell.run(step, std::array{0.0});
        counter.add(to_seconds(step), current_a, cell.voltage_v(0));
    }
    return counter.tail();
}

std::vector<Tail> check_tails(const std::filesystem::path& data_directory) {
    return {measured_tail("dyn_lfp_a123_5C.csv", data_directory),
            measured_tail("dyn_lfp_a123_25C.csv", data_directory),
            measured_tail("dyn_lfp_a123_35C.csv", data_directory),
            tail_of("detailed A123, fitted to these", sim::detailed_cell(sim::Make::a123)),
            tail_of("detailed 280 Ah", sim::detailed_cell(sim::Make::prismatic)),
            tail_of("linear 280 Ah", sim::realistic_cell(Chemistry::lfp))};
}

std::string tail_table(const std::vector<Tail>& tails) {
    std::string table = "| Taken at 3.6 V after C/3 |";
    for (const double time_s : tail_times_s) {
        table += fmt::format(" In {} s |", time_s);
    }
    table += "\n|---|--:|--:|--:|\n";
    for (const Tail& tail : tails) {
        table += fmt::format("| {} |", tail.source);
        for (const double taken_pct : tail.taken_pct) {
            table += fmt::format(" {:.2f} % |", taken_pct);
        }
        table += '\n';
    }
    return table;
}

}  // namespace cellkeeper::bench
