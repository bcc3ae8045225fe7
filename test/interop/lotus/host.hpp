// Stands in for a board's UART: standard input and output, or with an argument a `pty` or a `tcp` port on loopback.
#pragma once
#include <arpa/inet.h>
#include <fcntl.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <pty.h>
#include <unistd.h>

#include <csignal>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <string>

namespace host {

inline int output = STDOUT_FILENO;

inline void check(bool succeeded, const char* what) {
  if (succeeded) return;
  std::perror(what);
  std::exit(1);
}

// As on a UART, what nobody is there to read gets lost.
inline void transmit(const uint8_t* bytes, size_t size) {
  [[maybe_unused]] const auto written = write(output, bytes, size);
}

inline void announce(const std::string& url) {
  std::puts(url.c_str());
  std::fflush(stdout);
}

// Calls `idle` after every 10 ms without input.
template <typename Server, typename Idle>
void pump(int input, Server& server, Idle idle) {
  for (pollfd wait{input, POLLIN, 0};;) {
    if (poll(&wait, 1, 10) == 0) {
      idle();
      continue;
    }
    uint8_t bytes[4096];
    const auto size = read(input, bytes, sizeof bytes);
    if (size <= 0) return;
    for (ssize_t index = 0; index < size; index++) server.lrpcReceive(bytes[index]);
  }
}

// The far end stays open here, so that clients can come and go.
inline int openTerminal() {
  termios raw{};
  cfmakeraw(&raw);
  cfsetspeed(&raw, B115200);
  int near, far;
  check(openpty(&near, &far, nullptr, &raw, nullptr) == 0, "openpty");
  fcntl(near, F_SETFL, O_NONBLOCK);
  announce(ttyname(far));
  return near;
}

inline int listenOnLoopback() {
  const int listener = socket(AF_INET, SOCK_STREAM, 0);
  const int on = 1;
  setsockopt(listener, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
  sockaddr_in address{AF_INET, 0, {htonl(INADDR_LOOPBACK)}, {}};
  socklen_t size = sizeof address;
  auto* generic = reinterpret_cast<sockaddr*>(&address);
  check(bind(listener, generic, size) == 0 && listen(listener, 8) == 0, "listen");
  getsockname(listener, generic, &size);
  announce("tcp://127.0.0.1:" + std::to_string(ntohs(address.sin_port)));
  return listener;
}

template <typename Server, typename Idle>
void serve(int argc, char** argv, Server& server, Idle idle) {
  std::signal(SIGPIPE, SIG_IGN);
  if (argc < 2) return pump(STDIN_FILENO, server, idle);
  if (std::string(argv[1]) == "pty") return pump(output = openTerminal(), server, idle);
  for (const int listener = listenOnLoopback(); (output = accept(listener, nullptr, nullptr)) >= 0; close(output)) {
    pump(output, server, idle);
  }
}

}  // namespace host
