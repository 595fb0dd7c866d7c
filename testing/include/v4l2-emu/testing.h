// A GoogleTest fixture for code that uses an emulated camera.
//
// The test program runs under `v4l2-emu run` or `v4l2-emu attach`; CMake's
// v4l2_emu_discover_tests() arranges that. An entity is named by its name or its node. A request
// that the emulator refuses, such as one with a misspelt name, fails the current test with the
// reason.
#pragma once

#include <gtest/gtest.h>

#include <chrono>
#include <cstdint>
#include <optional>
#include <string>

namespace v4l2emu::testing {

// Which calls a fault applies to.
struct Calls {
  uint32_t after = 0;                            // So many pass first.
  std::optional<uint32_t> times = std::nullopt;  // Then so many are hit. Default: all.
};

// A running board. Each function does what the `v4l2-emu ctl` command of that name does.
class Board {
 public:
  // By its name or position, where several run.
  explicit Board(std::string which = "") : which_(std::move(which)) {}

  void Fail(const std::string& entity, const std::string& ioctl, int error, Calls calls = {}) const;
  void Delay(const std::string& entity, const std::string& ioctl, std::chrono::milliseconds delay,
             Calls calls = {}) const;
  void Unplug() const;
  void Plug() const;
  void Clear() const;
  void Reset() const;
  void Drop(const std::string& entity, uint32_t frames = 1) const;
  void Corrupt(const std::string& entity, uint32_t frames = 1) const;
  void Stall(const std::string& entity) const;
  void Resume(const std::string& entity) const;
  void Freeze(const std::string& entity) const;
  void FailQueue(const std::string& entity) const;
  void WrapSequence(const std::string& entity) const;
  void WrapTimestamps(const std::string& entity) const;
  void SetSignal(const std::string& entity, const std::string& signal) const;
  void SetControl(const std::string& entity, const std::string& control, int64_t value) const;
  // "bars", "scroll" or a file.
  void SetScene(const std::string& scene) const;
  // Replaces the scenario with this protobuf text. A scene's path starts at the working directory.
  void Play(const std::string& scenario) const;

  // The path of an entity's node.
  std::string Node(const std::string& entity) const;
  uint32_t OpenFiles(const std::string& entity) const;
  bool Streaming(const std::string& entity) const;
  // A video node's format, such as "YUYV/640x480".
  std::string Format(const std::string& entity) const;
  // A pad's ACTIVE format, such as "SGRBG8_1X8/640x480".
  std::string Format(const std::string& entity, uint32_t pad, uint32_t stream = 0) const;
  // Such as "(0,0)/640x480", and empty if the pad has no such rectangle.
  std::string Crop(const std::string& entity, uint32_t pad, uint32_t stream = 0) const;
  std::string Compose(const std::string& entity, uint32_t pad, uint32_t stream = 0) const;
  int64_t Control(const std::string& entity, const std::string& control) const;
  // The ends are "ENTITY:PAD".
  bool LinkEnabled(const std::string& from, const std::string& to) const;
  // Since STREAMON.
  uint64_t FramesDelivered(const std::string& entity) const;
  uint64_t FramesDropped(const std::string& entity) const;

 private:
  std::string which_;
};

// Each test starts with every board in its power-on state, and with no faults or scenario.
class BoardTest : public ::testing::Test {
 protected:
  BoardTest() { board.Reset(); }

  const Board board;
};

}  // namespace v4l2emu::testing
