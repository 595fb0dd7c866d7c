#include "tests/fuzz/session.h"

#include <google/protobuf/stubs/logging.h>
#include <google/protobuf/text_format.h>

#include <utility>

#include "emulator/board/load.h"
#include "proto/ctl.pb.h"
#include "tests/fuzz/input.h"

namespace v4l2emu::fuzz {

Session::Session(const board::Board& board, SessionOptions options) : verbose_(options.verbose) {
  // The scene replaces the board's own, so that no input makes the fuzzer read a file.
  ioctl::Options settings = {.scene = "scroll", .unpaced = options.unpaced};
  if (verbose_) {
    settings.trace = [](std::string_view line) {
      Require(line.find('\n') == std::string_view::npos, "a call's trace is one line");
    };
  }
  auto emulator = ioctl::Emulator::Create({board}, settings, scheduler_, *this);
  Require(emulator.ok(), "a board that loads starts");
  emulator_ = *std::move(emulator);
  host::Log& log = *this;
  controller_ = std::make_unique<ctl::Controller>(*emulator_, scheduler_, log);
}

bool Session::Control(const std::string& request) {
  const google::protobuf::LogSilencer quiet;
  proto::ctl::Request message;
  if (!google::protobuf::TextFormat::ParseFromString(request, &message) &&
      !message.ParseFromString(request)) {
    return false;
  }
  return Control(message);
}

bool Session::Control(proto::ctl::Request& request) {
  proto::ctl::Response response;
  controller_->Handle(request, response, ctl::Scenes::Decode(request));
  Require(!response.has_error() || !response.error().empty(), "a refusal has a reason");
  return !response.has_error();
}

board::Board MustLoad(const std::string& name_or_path) {
  absl::StatusOr<board::Board> board = board::Load(name_or_path);
  Require(board.ok(), std::string(board.status().message()));
  return *std::move(board);
}

}  // namespace v4l2emu::fuzz
