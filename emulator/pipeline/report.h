// Collects the faults of a pipeline into one explanation.
#pragma once

#include <string>
#include <vector>

#include "emulator/abi/result.h"

namespace v4l2emu::pipeline {

class Report {
 public:
  struct Value {
    std::string where;
    std::string what;
  };

  // An empty `command` means that none is known.
  void Fault(int error, const std::string& summary, const std::vector<Value>& values,
             const std::string& command);
  // A command for something that is right now, but that the commands before it will upset.
  void FollowUp(const std::string& command);

  bool empty() const { return error_ == 0; }
  Result result() const { return empty() ? Ok() : Result(error_, text_); }

 private:
  int error_ = 0;
  std::string text_;
};

}  // namespace v4l2emu::pipeline
