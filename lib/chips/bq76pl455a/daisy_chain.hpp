#pragma once

#include "chips/chain/chain.hpp"

namespace cellkeeper::bq76pl455a {

class DaisyChain final : public Chain {
public:
    /// `wake_time_s` is each chip's, where the board needs more than the usual.
    DaisyChain(SerialPort& port, Clock& clock, std::size_t chip_count,
               std::optional<double> wake_time_s = {});

    /// Has all chips convert at once. Returns each one's results, which have these sizes.
    std::vector<Bytes> sample(const std::vector<std::size_t>& sizes);

private:
    [[nodiscard]] Bytes write_frame(Recipient recipient, std::uint16_t reg,
                                    ByteView data) const override;
    [[nodiscard]] Bytes read_frame(Recipient recipient, std::uint16_t reg,
                                   std::size_t size) const override;
    [[nodiscard]] ExpectedReply reply_of(std::size_t chip, std::uint16_t reg,
                                         std::size_t size) const override;
    void reset_and_address(std::size_t count) override;
    [[nodiscard]] bool is_in_place(std::size_t chip, std::size_t count) override;
    [[nodiscard]] std::string_view silence_advice() const override;

    Duration wake_time_;
};

}  // namespace cellkeeper::bq76pl455a
