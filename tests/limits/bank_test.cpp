#include "limits/bank.hpp"

#include "config/bank_table.hpp"
#include "limiter_fixture.hpp"

namespace cellkeeper {
namespace {

std::string pack_table(const std::string& name, unsigned cells = 4, bool has_limits = true) {
    return "[pack." + name +
           "]\nchip = 'bq76907'\ndevice = 'sim'\ncapacity = 100\nshunt = 0.001\n" +
           "chemistry = 'lfp'\ncells = " + std::to_string(cells) + "\n" +
           (has_limits ? "limits = { charge_current = 5, discharge_current = 5 }\n" : "");
}

TEST(BankTable, NamesItsPacksAndRefusesWhatCannotBeInParallel) {
    const std::string packs = pack_table("a") + pack_table("b");
    const Config config = parse_config(packs + "[bank.house]\npacks = ['a', 'b']", "f");
    EXPECT_EQ(config.packs.at(1).bank, "house");
    EXPECT_EQ(missing_bank_warning(config.packs), std::nullopt);
    EXPECT_THAT(missing_bank_warning(parse_config(packs, "f").packs).value(),
                testing::HasSubstr("packs a, b"));

    const std::string all = packs + pack_table("longer", 5) + pack_table("free", 4, false);
    for (const auto& refusal : std::vector<std::pair<std::string, std::string>>{
             {"[bank.x]", "packs is missing"},
             {"[bank.x]\npacks = []", "at least one"},
             {"[bank.x]\npacks = ['a', 'lomger']", "did you mean longer?"},
             {"[bank.x]\npacks = ['a', 'a']", "already in bank x"},
             {"[bank.x]\npacks = ['a']\n[bank.y]\npacks = ['a']", "already in bank x"},
             {"[bank.x]\npacks = ['a', 'longer']", "cannot be in parallel"},
             {"[bank.x]\npacks = ['a', 'free']", "free has no limits table"},
             {"[bank.a]\npacks = ['a']", "names a pack too"},
             {"[bank.my-house]\npacks = ['a']", "did you mean my_house?"},
             {"[bank]\npacks = ['a']", "needs a name"}}) {
        EXPECT_THAT([&] { parse_config(all + refusal.first, "f"); },
                    testing::ThrowsMessage<ConfigError>(testing::HasSubstr(refusal.second)));
    }
}

/// A pack of 100 Ah and one of 300 Ah.
class Banks : public testing::Test {
protected:
    static ChargeLimits own_limits(double voltage_v, double charge_a, double discharge_a) {
        return {.charge_voltage_v = voltage_v,
                .discharge_voltage_v = 46.4,
                .charge = {charge_a, "", 60},
                .discharge = {discharge_a, "", 60},
                .is_fresh = true};
    }

    ChargeLimits combined() { return *(last = bank_limits(members, {}, last)); }

    std::vector<BankMember> members{{"small", 100, false, nullptr, own_limits(56, 50, 100)},
                                    {"large", 300, false, nullptr, own_limits(55, 90, 150)}};
    ChargeLimits& small = *members[0].limits;
    std::optional<ChargeLimits> last;
};

TEST_F(Banks, TheStrictestPackPerAhSetsTheShareAndTheLowestVoltageWins) {
    EXPECT_EQ(combined().charge.current_a, 120);
    EXPECT_EQ(combined().discharge.current_a, 200);
    EXPECT_EQ(combined().charge_voltage_v, 55);
    small.charge = {10, "the pack is cold"};
    EXPECT_EQ(combined().charge.current_a, 40);
    EXPECT_EQ(combined().charge.reason, "small: the pack is cold");
    EXPECT_EQ(combined().valid_for_s(), 0);
}

TEST_F(Banks, AZeroIsPassedOverOnlyBehindAnOpenFet) {
    small.charge = {0, "the pack is cold"};
    EXPECT_EQ(combined().charge.current_a, 0);
    small.charge.is_cut_off = true;
    EXPECT_EQ(combined().charge.current_a, 90);
    EXPECT_EQ(combined().discharge.current_a, 200);
}

TEST_F(Banks, ALostPackIsHeldAndThenStopsAllUnlessItIsOutOfService) {
    combined();
    small = small.held_until(Instant(30s));
    members[1].limits->charge.current_a = 150;
    EXPECT_TRUE(combined().is_held);
    EXPECT_EQ(combined().charge.current_a, 120) << "it may not rise";
    small = small.held_until(Instant(61s));
    EXPECT_EQ(combined().discharge.current_a, 0);
    EXPECT_FALSE(combined().is_held);

    members[0].is_out_of_service = true;
    EXPECT_EQ(combined().discharge.current_a, 150);
    small = own_limits(56, 0, 100);
    EXPECT_EQ(combined().charge.current_a, 0) << "it answers, so it may still be connected";
    EXPECT_EQ(combined().discharge.current_a, 150);
}

TEST_F(Banks, ReadingsAreOfAllPacksInServiceOrUnknown) {
    std::vector statuses(2, PackStatus(2));
    for (std::size_t pack = 0; pack < 2; ++pack) {
        const auto step = static_cast<double>(pack);
        statuses[pack].state = PackState::online;
        statuses[pack].sample = {.cell_voltages_v = {3.3, 3.2 + 0.2 * step},
                                 .pack_voltage_v = 6.6,
                                 .current_a = 10 + 20 * step,
                                 .temperatures_c = {20 - step}};
        statuses[pack].estimate.state_of_charge = 0.2 + 0.4 * step;
        members[pack].status = &statuses[pack];
    }
    const BankStatus bank = bank_status(members);
    EXPECT_EQ(bank.current_a, 40);
    EXPECT_DOUBLE_EQ(bank.state_of_charge, 0.5);
    EXPECT_EQ(bank.lowest_cell.pack, "small");
    EXPECT_EQ(bank.highest_cell.number, 2);
    EXPECT_EQ(bank.coldest.pack, "large");

    statuses[0].lose_contact("no answer");
    EXPECT_EQ(bank_status(members).problem, "pack small is offline");
    EXPECT_FALSE(is_known(bank_status(members).current_a));
    members[0].is_out_of_service = true;
    EXPECT_EQ(bank_status(members).current_a, 30);
    EXPECT_EQ(bank_status(members).capacity_ah, 300);
}

}  // namespace
}  // namespace cellkeeper
