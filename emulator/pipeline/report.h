// Collects the faults of a pipeline into one explanation.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "emulator/abi/result.h"
#include "emulator/pipeline/commands.h"

namespace v4l2emu::pipeline {

class Report {
 public:
  struct Value {
    std::string where;
    std::string what;
  };

  explicit Report(const Hardware& hardware) : hardware_(hardware) {}

  // `remedy` is there if one is known.
  void Fault(int error, const std::string& summary, const std::vector<Value>& values,
             std::optional<Step> remedy);
  // A step for something that is right now, but that the steps before it will upset.
  void FollowUp(std::optional<Step> step);

  void set_error(int error) { error_ = error; }

  bool empty() const { return error_ == 0; }
  Result result() const { return empty() ? Ok() : Result(error_, text_); }
  // In the order in which to take them.
  const std::vector<Step>& steps() const { return steps_; }

 private:
  void Suggest(Step step);

  const Hardware& hardware_;
  std::vector<Step> steps_;
  int error_ = 0;
  std::string text_;
};

}  // namespace v4l2emu::pipeline
