#include "tests/fuzz/client.h"

#include <fcntl.h>
#include <linux/ioctl.h>
#include <poll.h>
#include <sys/mman.h>

#include <algorithm>
#include <optional>
#include <utility>

#include "tests/fuzz/input.h"

namespace v4l2emu::fuzz {
namespace {

// The kernel takes no other number from a CUSE daemon.
void RequireErrno(int error) { Require(error >= 0 && error < 512, "a failure is an errno"); }

}  // namespace

Client::Client(std::unique_ptr<ioctl::File> file) : file_(std::move(file)) {
  file_->Watch([this] { file_->Poll(POLLPRI); });
}

std::span<std::byte> Client::Argument(uint32_t request) {
  return arguments_.try_emplace(_IOC_SIZE(request), _IOC_SIZE(request)).first->second;
}

int Client::Ioctl(uint32_t request, bool nonblocking) {
  host::Call call = {.request = request, .nonblocking = nonblocking, .process = {1, "fuzz"}};
  Gather(call);
  return Submit(std::move(call));
}

void Client::Gather(host::Call& call) {
  host::Needs needs = file_->NeedsOf(call);
  while (call.blocks.size() < needs.ranges.size()) {
    Require(needs.ranges.size() <= host::kMaxCallRanges, "a call fits in what CUSE carries");
    for (const host::Range& range : std::span(needs.ranges).subspan(call.blocks.size())) {
      const std::span<std::byte> from = call.blocks.empty() ? Argument(call.request) : heap();
      std::vector<std::byte> bytes(range.size);
      for (size_t i = 0; range.in && i < std::min(bytes.size(), from.size()); ++i)
        bytes[i] = from[(range.address + i) % from.size()];
      call.blocks.push_back({range, std::move(bytes)});
    }
    needs = file_->NeedsOf(call);
  }
  for (const int fd : needs.descriptors)
    call.descriptors[fd] =
        host::UniqueFd(fd == kSealed || fd == kLoose ? dup(File(fd)->get()) : -1);
  if (needs.address_space) call.address_space = File(kLoose);
}

void Client::Scatter(const host::Call& call) {
  for (const host::Block& block : call.blocks) {
    Require(block.bytes.size() == block.range.size, "a reply stays inside the client's memory");
    const std::span<std::byte> to = &block == call.blocks.data() ? Argument(call.request) : heap();
    for (size_t i = 0; block.range.out && i < std::min(block.bytes.size(), to.size()); ++i)
      to[(block.range.address + i) % to.size()] = block.bytes[i];
  }
}

int Client::Submit(host::Call call) {
  const auto error = std::make_shared<std::optional<int>>();
  auto parked = file_->Ioctl(std::move(call), [this, error](ioctl::Reply reply, host::Call& done) {
    Require(!error->has_value(), "a call ends once");
    RequireErrno(reply.error);
    *error = reply.error;
    if (reply.copy_back) Scatter(done);
  });
  Keep(std::move(parked), error->has_value());
  return error->value_or(kParked);
}

void Client::Read(ioctl::Transfer transfer) {
  const auto ended = std::make_shared<bool>();
  auto parked = file_->Read(transfer, [=](int error, std::span<const std::byte> data) {
    RequireErrno(error);
    Require(data.size() <= transfer.size, "a read gives no more than was asked");
    const std::vector<std::byte> touched(data.begin(), data.end());
    *ended = true;
  });
  Keep(std::move(parked), *ended);
}

void Client::Write(ioctl::Transfer transfer) {
  const auto ended = std::make_shared<bool>();
  std::vector<std::byte> data(transfer.size);
  std::copy_n(heap_.begin(), std::min(heap_.size(), data.size()), data.begin());
  auto parked = file_->Write(transfer, data, [=](int error, size_t written) {
    RequireErrno(error);
    Require(written <= transfer.size, "a write takes no more than was given");
    *ended = true;
  });
  Keep(std::move(parked), *ended);
}

void Client::Keep(std::unique_ptr<host::Pending> parked, bool ended) {
  Require(ended == (parked == nullptr), "a call either ends or parks");
  if (parked != nullptr) parked_.push_back(std::move(parked));
}

void Client::StopBlocking() {
  for (const auto& parked : parked_) file_->StopBlocking(*parked);
}

void Client::ResizeLooseFile(uint32_t size) {
  Require(ftruncate(File(kLoose)->get(), size % kFileBytes) == 0, "a memfd can be resized");
}

const std::shared_ptr<host::UniqueFd>& Client::File(int number) {
  std::shared_ptr<host::UniqueFd>& file = files_.at(static_cast<size_t>(number));
  if (file != nullptr) return file;
  file = std::make_shared<host::UniqueFd>(memfd_create("fuzz", MFD_ALLOW_SEALING));
  Require(ftruncate(file->get(), kFileBytes) == 0, "there is memory for a buffer");
  if (number == kSealed) fcntl(file->get(), F_ADD_SEALS, F_SEAL_SHRINK);
  return file;
}

}  // namespace v4l2emu::fuzz
