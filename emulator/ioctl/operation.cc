#include "emulator/ioctl/operation.h"

#include "emulator/host/out_of_memory.h"

namespace v4l2emu::ioctl {

Interceptor* Operation::interceptor() const {
  return file_.device().plugged() ? file_.device().environment().interceptor : nullptr;
}

host::Time Operation::Arrive() {
  if (interceptor() == nullptr) return {};
  const Injection injection = interceptor()->Arriving(file_.node(), name_);
  injected_error_ = injection.error;
  return injection.delay;
}

Result Operation::Attempt() {
  if (injected_error_ != 0) return Error(injected_error_, "the fault was injected");
  RETURN_IF_ERROR(file_.CheckPlugged());
  const auto no_memory = [] { return Error(ENOMEM, "the daemon has no memory left"); };
  if (!file_.device().environment().scheduler.HasMemory()) return no_memory();
  return host::UnlessOutOfMemory([this] { return Run(); }, no_memory);
}

void Operation::Finish(const Result& result) {
  if (interceptor() != nullptr && !result.waits()) interceptor()->Finished(file_.node(), name_);
  if (!result.ok()) file_.Explain(name_, changes_ || injected_error_ != 0, result);
  Answer(result);
}

}  // namespace v4l2emu::ioctl
