// The firmware for logger.lrpc.yaml.
#include "host.hpp"
#include "logger.hpp"

#if __has_include("math_shim.hpp")
using Shim = math_shim;
using TextIn = etl::string_view;
using TextOut = etl::string_view;
#else
using Shim = mathServiceShim;
using TextIn = const etl::string_view&;
using TextOut = etl::string<6>;
#endif

class Math : public Shim {
  int32_t add(int32_t a, int32_t b) override { return a + b; }
  std::tuple<TextOut, uint8_t> label(TextIn text, uint8_t channel) override { return {TextOut(text), channel + 1}; }
  void countdown() override {
    for (uint8_t left = 3; left > 0; left--) countdown_response(left, left == 1);
  }
  void countdown_stop() override {}
};

class Device : public logger {
  void lrpcTransmit(etl::span<const uint8_t> bytes) override { host::transmit(bytes.data(), bytes.size()); }
};

int main(int argc, char** argv) {
  Device device;
  Math math;
  device.registerService(math);
  host::serve(argc, argv, device, [] {});
}
