// The fuzz targets on seeded mutations, which keeps them working between runs of scripts/fuzz.

#include <algorithm>
#include <random>

#include <gtest/gtest.h>

#include "estimate/estimator.hpp"
#include "store/stored_learned.hpp"
#include "target.hpp"
#include "text/text.hpp"

namespace cellkeeper::fuzz {
namespace {

std::string mutated(std::string input, std::mt19937& random) {
    constexpr std::array awkward{"1e308", "-", "9999999999", "nan", "\"", "\n", "[[", ",", "\xFF"};
    for (auto changes = 1 + random() % 3; changes > 0 && !input.empty(); --changes) {
        const std::size_t at = random() % input.size();
        switch (random() % 5) {
        case 0:
            input[at] = static_cast<char>(random());
            break;
        case 1:
            input[at] = static_cast<char>('0' + random() % 10);
            break;
        case 2:
            input.erase(at, 1 + random() % 8);
            break;
        case 3:
            input.insert(at, awkward.at(random() % awkward.size()));
            break;
        default:
            input.insert(at, input.substr(random() % input.size(), 12));
        }
    }
    return input;
}

class Fuzz : public testing::TestWithParam<std::size_t> {};

TEST_P(Fuzz, HoldsForItsSeedsAndTheirMutations) {
    const Target& target = all_targets().at(GetParam());
    const std::size_t mutations = target.name == "chip" ? 20 : 120;
    std::mt19937 random(1);
    std::vector<std::string> inputs = target.seeds;
    for (std::size_t count = 0; count < mutations; ++count) {
        inputs.push_back(mutated(target.seeds[count % target.seeds.size()], random));
    }
    for (const std::string& input : inputs) {
        ASSERT_NO_THROW(target.run(input)) << printable(input);
    }
}

TEST(FuzzFindings, AStoredExcessOfMoreThanACellIsSetAside) {
    const auto learned = std::ranges::find(all_targets(), "learned", &Target::name);
    auto stored = parse_stored_learned(learned->seeds.front()).value();
    stored.learned.rest.excess_ah = {0, 1e6, 0, 0};
    Estimator estimator(Chemistry::lfp, OcvCurve::built_in(Chemistry::lfp), 100, 4);
    EXPECT_FALSE(estimator.restore(stored.learned, 1min));
    stored.learned.rest.excess_ah = {0, 100, 0, 0};
    EXPECT_TRUE(estimator.restore(stored.learned, 1min));
}

INSTANTIATE_TEST_SUITE_P(, Fuzz, testing::Range(std::size_t{0}, all_targets().size()),
                         [](const auto& each) {
                             return std::string(all_targets().at(each.param).name);
                         });

}  // namespace
}  // namespace cellkeeper::fuzz
