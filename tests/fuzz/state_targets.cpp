// What the state directory may hold.

#include <cstring>

#include "estimate/estimator.hpp"
#include "store/policy_on_disk.hpp"
#include "store/stored_learned.hpp"
#include "target.hpp"

namespace cellkeeper::fuzz {
namespace {

void fuzz_policy(std::string_view input) {
    const auto stored = parse_stored_policy(input);
    if (!stored) {
        require_readable(stored.error());
        return;
    }
    require(parse_stored_policy(to_json(*stored)) == stored, "a stored policy reads back");

    static const PackConfig pack = pack_of(minimal_file);
    const InputFile file(input, "a.policy.json");
    PolicyOnDisk store(pack, file.directory.path);
    for (const PolicySetting& setting : policy_settings()) {
        require(setting.accept(setting.get(store.policy()), setting.client_range(pack)).has_value(),
                setting.key);
    }
    require(!find_conflict(store.policy(), pack.hardware), "the settings agree");
    for (const std::string& notice : store.take_notices()) {
        require_readable(notice);
    }
    require(PolicyOnDisk(pack, file.directory.path).policy() == store.policy(),
            "a second start gives the same policy");
}

Estimator four_cell_estimator() {
    return {Chemistry::lfp, OcvCurve::built_in(Chemistry::lfp), 100, 4};
}

/// A rest, and a charge through the knee.
void run_on(Estimator& estimator) {
    for (int step = 0; step < 12; ++step) {
        const double base_v = 3.33 + 0.025 * std::max(step - 3, 0);
        const std::vector voltages_v{base_v, base_v + 0.02, base_v, base_v - 0.01};
        estimator.observe({.at = Instant(step * 2min),
                           .cell_voltages_v = voltages_v,
                           .current_a = step > 3 ? 10.0 : 0.0,
                           .temperature_c = 25});
        require_possible(estimator.estimate());
        require(is_known(estimator.estimate().state_of_charge), "the gauge works");
    }
}

void restore_and_run(const Learned& learned) {
    if (Estimator estimator = four_cell_estimator(); estimator.restore(learned, 1min)) {
        run_on(estimator);
        require(four_cell_estimator().restore(estimator.learned(), 1min),
                "what is saved can be restored");
    }
}

void fuzz_learned(std::string_view input) {
    auto stored = parse_stored_learned(input);
    if (!stored) {
        require_readable(stored.error());
        return;
    }
    const auto again = parse_stored_learned(to_json(*stored));
    require(again && to_json(*again) == to_json(*stored), "learned state reads back");
    stored->schedule.pass(Moment{"boot", 1e3, 1e9}.shortest_since(stored->measured));
    require(stored->schedule.writes_left <= SaveSchedule::burst, "no file earns more writes");
    restore_and_run(stored->learned);
}

template <typename Field>
void list_numbers(Field& field, std::vector<double*>& numbers) {
    if constexpr (std::is_same_v<Field, double>) {
        numbers.push_back(&field);
    } else if constexpr (std::is_same_v<Field, std::vector<double>>) {
        for (double& number : field) {
            numbers.push_back(&number);
        }
    } else {
        Field::for_each_field(field,
                              [&](const char*, auto& member) { list_numbers(member, numbers); });
    }
}

/// Changes to text seldom make an extreme number, so this puts any bits into a good state: two
/// bytes choose a number, and eight replace it.
void fuzz_estimator(std::string_view input) {
    static const Learned good =
        parse_stored_learned(source_file("tests/store/samples/version1.learned.json"))->learned;
    Learned learned = good;
    std::vector<double*> numbers;
    list_numbers(learned, numbers);
    for (std::uint16_t choice = 0; input.size() >= 10; input.remove_prefix(10)) {
        std::memcpy(&choice, input.data(), sizeof choice);
        std::memcpy(numbers[choice % numbers.size()], &input[2], sizeof(double));
    }
    restore_and_run(learned);
}

}  // namespace

std::vector<Target> state_targets() {
    const std::string policy = source_file("tests/store/samples/version1.policy.json");
    return {{"policy", fuzz_policy, {policy, R"({"version":1,"chemistry":"lfp","overrides":{
                          "max_temperature":{"value":"40 C","file_value":null},
                          "stop_delta":{"value":0.009,"file_value":null}}})"}},
            {"learned", fuzz_learned, {source_file("tests/store/samples/version1.learned.json")}},
            {"estimator", fuzz_estimator, {std::string(10, '\0'), std::string(20, '\x3F')}}};
}

}  // namespace cellkeeper::fuzz
