#include "daemon/loop/log.h"

#include <string>

namespace v4l2emu::loop {
namespace {

// Messages quote board files and process names, which must not be able to drive a terminal.
std::string Line(std::string_view message) {
  std::string line = "v4l2-emu: ";
  for (const char c : message) {
    const bool control =
        (static_cast<unsigned char>(c) < 0x20 && c != '\n' && c != '\t') || c == '\x7f';
    line += control ? '?' : c;
  }
  return line + '\n';
}

}  // namespace

Log::Log(Loop& loop, Verbosity verbosity, int fd)
    : loop_(loop),
      output_(loop, fd),
      repeats_([this](std::string_view message) { Say(message); }),
      verbosity_(verbosity) {}

Log::~Log() {
  repeats_.Flush();
  output_.Write(DroppedLine());
}

bool Log::Shows(Level level) const {
  return verbosity_ >= (level == Level::kNotice ? Verbosity::kNormal : Verbosity::kVerbose);
}

void Log::Write(Level level, std::string_view message) {
  if (!Shows(level)) return;
  // --verbose asks for every call.
  if (verbosity_ == Verbosity::kVerbose) return Say(message);
  repeats_.Add(message, loop_.Now());
}

void Log::Say(std::string_view message) {
  dropped_ = output_.Write(DroppedLine() + Line(message)) ? 0 : dropped_ + 1;
}

std::string Log::DroppedLine() const {
  if (dropped_ == 0) return "";
  return Line(std::to_string(dropped_) + " messages were dropped: standard error was not read");
}

}  // namespace v4l2emu::loop
