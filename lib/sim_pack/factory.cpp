#include "sim_pack/factory.hpp"

#include <cmath>
#include <fstream>

#include "sim_pack/simulated_pack.hpp"

namespace cellkeeper {
namespace {

class PackSimulator final : public Simulator {
public:
    PackSimulator(const Hardware& hardware, Clock& clock)
        : pack_(hardware, clock), current_file_(hardware.sim.current_file) {}
    ChipBus bus() override { return pack_.bus; }

    void follow_current_file() override {
        constexpr double most_a = 10'000;
        double current_a = 0;
        if (!current_file_.empty() && std::ifstream(current_file_) >> current_a &&
            std::abs(current_a) <= most_a) {
            pack_.board.battery().set_current(current_a);
        }
    }

private:
    SimulatedPack pack_;
    std::string current_file_;
};

}  // namespace

void require_simulator_for(const PackConfig& /*pack*/) {}

std::unique_ptr<Simulator> make_simulator(const PackConfig& pack, Clock& clock) {
    return pack.hardware.simulated() ? std::make_unique<PackSimulator>(pack.hardware, clock)
                                     : nullptr;
}

}  // namespace cellkeeper
