// read() and write().
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "emulator/ioctl/file.h"
#include "emulator/ioctl/operation.h"

namespace v4l2emu::ioctl {

class ReadOperation final : public Operation {
 public:
  ReadOperation(const OpenFile& file, Transfer transfer, File::ReadDone done);

 private:
  Result Run() override;
  void Answer(const Result& result) override { done_(result.error(), data_); }

  const Transfer transfer_;
  const File::ReadDone done_;
  std::span<const std::byte> data_;
};

class WriteOperation final : public Operation {
 public:
  // `waiting_bytes` counts the copies that the file's waiting writes hold.
  WriteOperation(const OpenFile& file, Transfer transfer, std::span<const std::byte> data,
                 size_t& waiting_bytes, File::WriteDone done);
  ~WriteOperation() override { DropCopy(); }

  Result Settle() override;

 private:
  Result Run() override;
  void Answer(const Result& result) override;
  void DropCopy();

  const Transfer transfer_;
  std::span<const std::byte> data_;
  size_t& waiting_bytes_;
  const File::WriteDone done_;
  std::vector<std::byte> copy_;
  size_t written_ = 0;
};

}  // namespace v4l2emu::ioctl
