#pragma once

#include <string_view>

namespace v4l2emu::host {

// Where the emulator explains itself.
class Log {
 public:
  enum class Level {
    kNotice,  // Why a request was refused. Shown unless --quiet.
    kDetail,  // Shown with --verbose.
  };

  virtual ~Log() = default;

  virtual bool Shows(Level level) const = 0;
  // Takes one message, which may have several lines but no final newline. Drops what is not shown.
  virtual void Write(Level level, std::string_view message) = 0;
};

}  // namespace v4l2emu::host
