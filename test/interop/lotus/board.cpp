// The firmware for board.lrpc.yaml.
#include <algorithm>
#include <string>
#include <vector>

#include "board.hpp"
#include "host.hpp"

class Math : public math_shim {
  uint32_t additions = 0;

  int32_t add(int32_t a, int32_t b) override {
    additions++;
    return static_cast<int32_t>(static_cast<uint32_t>(a) + static_cast<uint32_t>(b));
  }
  uint32_t calls() override { return additions; }
};

class Types : public types_shim {
  std::string joined;
  std::vector<uint8_t> reversed;
  std::vector<int16_t> sorted;

  void nothing() override {}
  std::tuple<uint8_t, uint16_t, uint32_t, uint64_t> invert_unsigned(uint8_t a, uint16_t b, uint32_t c, uint64_t d) override {
    return {~a, ~b, ~c, ~d};
  }
  std::tuple<int8_t, int16_t, int32_t, int64_t> halve_signed(int8_t a, int16_t b, int32_t c, int64_t d) override {
    return {a / 2, b / 2, c / 2, d / 2};
  }
  std::tuple<float, double, bool> negate(float a, double b, bool c) override { return {-a, -b, !c}; }
  std::tuple<lrpc::string_view, lrpc::string_view> join(lrpc::string_view tag, lrpc::string_view text) override {
    joined = std::string(tag.begin(), tag.end()) + ":" + std::string(text.begin(), text.end());
    return {tag.substr(0, 4), {joined.data(), joined.size()}};
  }
  lrpc::bytearray reverse(lrpc::bytearray block) override {
    reversed.assign(block.begin(), block.end());
    std::reverse(reversed.begin(), reversed.end());
    return {reversed.data(), reversed.size()};
  }
  Mode next_mode(Mode mode) override { return static_cast<Mode>(static_cast<uint8_t>(mode) + 1); }
  lrpc::span<const int16_t> sort(lrpc::span<const int16_t> numbers) override {
    sorted.assign(numbers.begin(), numbers.end());
    std::sort(sorted.begin(), sorted.end());
    return {sorted.data(), sorted.size()};
  }
  lrpc::optional<uint16_t> twice(lrpc::optional<uint16_t> number) override {
    if (number.has_value()) number = static_cast<uint16_t>(*number * 2);
    return number;
  }
  Shape mirror(const Shape& shape) override {
    Shape mirrored = shape;
    for (auto& corner : mirrored.corners) std::swap(corner.x, corner.y);
    return mirrored;
  }
};

class Feed : public feed_shim {
 public:
  void idle() {
    if (ticking) ticks_response(tick++);
  }

 private:
  bool ticking = false, complete = false;
  uint32_t tick = 0, total = 0, uploaded = 0;

  void ticks() override {
    ticking = true;
    tick = 0;
  }
  void ticks_stop() override { ticking = false; }
  void countdown() override {
    for (uint8_t left = 3; left > 0; left--) countdown_response(left, left == 1);
  }
  void countdown_stop() override {}
  void sample(uint16_t amount) override {
    total += amount;
    if (amount == 0) sample_requestStop();
  }
  void upload(lrpc::bytearray block, bool final) override {
    uploaded += block.size();
    complete = final;
  }
  std::tuple<bool, uint32_t, uint32_t, bool> state() override { return {ticking, total, uploaded, complete}; }
};

class Device : public board {
  void lrpcTransmit(lrpc::span<const uint8_t> bytes) override { host::transmit(bytes.data(), bytes.size()); }
};

int main(int argc, char** argv) {
  Device device;
  Math math;
  Types types;
  Feed feed;
  device.registerService(math);
  device.registerService(types);
  device.registerService(feed);
  host::serve(argc, argv, device, [&] { feed.idle(); });
}
