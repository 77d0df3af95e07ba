#include "cli/plan/plan_advice.hpp"

#include <fmt/core.h>

#include "text/quantity.hpp"

namespace cellkeeper::cli {
namespace {

using AdviceList = std::vector<Advice>;

void advise_on_inputs(const PackPlan& plan, const CircuitModel& circuit, AdviceList& advice) {
    const BleedSwitch& chip = circuit.chip();
    const Circuit& board = circuit.board();
    const Range advised{chip.min_input_ohm, chip.max_input_ohm};
    const auto check = [&](std::string_view key, double value_ohm) {
        if (chip.max_input_ohm > 0 && !advised.contains(value_ohm)) {
            advice.push_back(
                {"input-resistance", fmt::format("{} is {}, outside the {} that TI advises.", key,
                                                 format_quantity(value_ohm, Unit::ohm),
                                                 format_range(advised, Unit::ohm))});
        }
    };
    check("input_resistance", board.input_resistance_ohm);
    if (board.top_lead_ohm() != board.input_resistance_ohm) {
        check("top_input_resistance", board.top_lead_ohm());
    }
    if (plan.errors.top_cell_v > 0 && board.top_lead_ohm() > chip.min_input_ohm) {
        advice.push_back(
            {"top-input",
             fmt::format("The top cell reads up to {:.1f} mV low while cells bleed. Fit {} on the "
                         "top input{}, and set top_input_resistance.",
                         1000 * plan.errors.top_cell_v,
                         format_quantity(chip.min_input_ohm, Unit::ohm),
                         board.kind == CircuitKind::pmos ? " with NMOS switches" : "")});
    }
}

/// At the lowest voltage that the policy lets a cell bleed at.
void advise_on_gates(const CircuitModel& circuit, double floor_v, AdviceList& advice) {
    constexpr double low_threshold_v = 1.0;  // few FETs are sure to conduct with less
    const double drive_v = weakest_drive_v(circuit, floor_v);
    const auto threshold_v = circuit.board().gate_threshold_v;
    const std::string drive = fmt::format("At min_cell_voltage a gate gets {:.2f} V", drive_v);
    if (drive_v <= threshold_v.value_or(low_threshold_v)) {
        advice.push_back(
            {"gate-drive",
             fmt::format("{}, too little for {}. Use a BJT, or a FET with a lower threshold.",
                         drive,
                         threshold_v ? fmt::format("a threshold of {:.2f} V", *threshold_v)
                                     : "most FETs")});
    } else if (!threshold_v) {
        advice.push_back({"gate-threshold", drive + ". The FET's threshold must be below that; set "
                                                    "gate_threshold to have it checked."});
    }
    advice.push_back({"gate-zener",
                      "Give each FET a gate resistor and a Zener diode: a short across the pack "
                      "puts the whole stack's voltage on the top input resistor."});
}

void advise_on_transistors(const PackPlan& plan, const CircuitModel& circuit, AdviceList& advice) {
    const Policy& policy = plan.config.policy;
    const CircuitKind kind = circuit.board().kind;
    if (kind != CircuitKind::bjt) {
        advise_on_gates(circuit, policy.min_cell_voltage_v, advice);
    }
    if (kind == CircuitKind::pmos) {
        advice.push_back({"prefer-nmos",
                          "Prefer NMOS. Connecting the taps in random order can turn PMOS switches "
                          "on in cascade and destroy the chip's lowest input."});
    }
    if (!circuit.chip().has_ground_resistor) {
        advice.push_back({"first-cell-pmos",
                          "Cell 1 needs a PMOS: its ground lead has no resistor "
                          "to drive any other transistor."});
    }
    if (!plan.is_guarded()) {
        advice.push_back(
            {"one-at-a-time",
             "Adjacent switches leave a transistor off. Where cellctl gauge shows "
             "the parameter external, set it to true: then one cell bleeds at a time."});
    } else if (policy.min_gap == 0 && circuit.chip().min_gap == 0 && !circuit.chip().drives_gates) {
        advice.push_back({"adjacent-cells",
                          "Set min_gap to 1 or more. Adjacent switches cancel the drop across the "
                          "input resistor that they share, which leaves a transistor off."});
    }
}

}  // namespace

std::vector<Advice> board_advice(const PackPlan& plan) {
    const CircuitModel circuit = plan.config.hardware.model().circuit;
    AdviceList advice;
    if (plan.is_guarded() && plan.safe_cells == 0) {
        advice.push_back({"no-safe-cell",
                          "One cell alone passes the chip's current or heat limit at "
                          "max_temperature, so none would bleed. Fit larger input resistors, or "
                          "leave more room between max_temperature and max_die_temperature."});
    }
    advise_on_inputs(plan, circuit, advice);
    if (circuit.board().kind != CircuitKind::internal) {
        advise_on_transistors(plan, circuit, advice);
    }
    const CircuitKind kind = circuit.board().kind;
    if (const auto text = plan.config.hardware.part->traits().fet_advice;
        !text.empty() && (kind == CircuitKind::nmos || kind == CircuitKind::pmos)) {
        advice.push_back({"gate-spike", std::string(text)});
    }
    return advice;
}

}  // namespace cellkeeper::cli
