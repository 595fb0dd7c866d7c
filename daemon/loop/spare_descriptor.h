// A descriptor that is kept back, since it takes one to tell a client that there are none left.
#pragma once

#include <sys/eventfd.h>

#include "emulator/host/unique_fd.h"

namespace v4l2emu::loop {

class SpareDescriptor {
 public:
  // Frees the number for as long as it lives.
  class Loan {
   public:
    explicit Loan(SpareDescriptor& spare) : spare_(spare) { spare_.fd_ = {}; }
    Loan(const Loan&) = delete;
    Loan& operator=(const Loan&) = delete;
    ~Loan() { Return(); }

    // False while the process has no other number free.
    bool Return() { return spare_.Hold(); }

   private:
    SpareDescriptor& spare_;
  };

  bool Hold() {
    if (!fd_.valid()) fd_ = host::UniqueFd(eventfd(0, EFD_CLOEXEC));
    return fd_.valid();
  }

 private:
  host::UniqueFd fd_;
};

}  // namespace v4l2emu::loop
