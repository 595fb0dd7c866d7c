// An ioctl, read or write on an open file: what the three have in common.
#pragma once

#include <string_view>

#include "emulator/abi/result.h"
#include "emulator/host/scheduler.h"
#include "emulator/ioctl/open_file.h"
#include "emulator/ioctl/waiting_room.h"

namespace v4l2emu::ioctl {

class Operation : public WaitingRoom::Call {
 public:
  // Takes the faults that are due. Gives the delay among them.
  host::Time Arrive();

  Result Attempt() final;
  void Finish(const Result& result) final;

 protected:
  // A refusal of one that `changes` the device is always worth a notice in the log.
  Operation(const OpenFile& file, std::string_view name, bool changes)
      : file_(file), name_(name), changes_(changes) {}

  const OpenFile& file() const { return file_; }

 private:
  // Only while the board is plugged in.
  virtual Result Run() = 0;
  // It may destroy the file.
  virtual void Answer(const Result& result) = 0;

  Interceptor* interceptor() const;

  const OpenFile& file_;
  const std::string_view name_;
  const bool changes_;
  int injected_error_ = 0;
};

}  // namespace v4l2emu::ioctl
