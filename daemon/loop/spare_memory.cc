#include "daemon/loop/spare_memory.h"

#include <sys/mman.h>

#include <new>

namespace v4l2emu::loop {
namespace {

// malloc asks for a mebibyte at least, once the heap cannot grow. The pages are never touched.
constexpr size_t kPieceBytes = size_t{2} << 20;

thread_local SpareMemory* spare_of_thread = nullptr;

}  // namespace

SpareMemory::SpareMemory() {
  spare_of_thread = this;
  std::set_new_handler([] {
    if (!Give()) throw std::bad_alloc();
  });
  TakeBack();
}

SpareMemory::~SpareMemory() {
  while (count_ > 0) munmap(pieces_[--count_], kPieceBytes);
  if (spare_of_thread == this) spare_of_thread = nullptr;
}

bool SpareMemory::Give() {
  SpareMemory* spare = spare_of_thread;
  if (spare == nullptr || spare->count_ == 0) return false;
  munmap(spare->pieces_[--spare->count_], kPieceBytes);
  return true;
}

bool SpareMemory::TakeBack() {
  for (; count_ < pieces_.size(); ++count_) {
    pieces_[count_] =
        mmap(nullptr, kPieceBytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (pieces_[count_] == MAP_FAILED) return false;
  }
  return true;
}

}  // namespace v4l2emu::loop
