// Changes whole numbers, strings and lines, since most changes to single bytes of a text only make
// a syntax error.
#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <random>
#include <string>
#include <string_view>

extern "C" size_t LLVMFuzzerMutate(char* data, size_t size, size_t room);

namespace {

constexpr const char* kNumbers[] = {"0",
                                    "1",
                                    "2",
                                    "3",
                                    "7",
                                    "16",
                                    "63",
                                    "64",
                                    "255",
                                    "256",
                                    "-1",
                                    "4096",
                                    "16384",
                                    "16385",
                                    "65535",
                                    "2147483647",
                                    "2147483648",
                                    "4294967295",
                                    "1e9",
                                    "0.01",
                                    "-2147483648",
                                    "9223372036854775807",
                                    "-9223372036854775808"};

struct Piece {
  size_t start = 0;
  size_t size = 0;
};

Piece NumberAfter(std::string_view text, size_t from) {
  constexpr char kDigits[] = "0123456789";
  const size_t start = std::min(text.find_first_of(kDigits, from), text.size());
  return {start, std::min(text.find_first_not_of(kDigits, start), text.size()) - start};
}

// From one `mark` up to the next.
Piece PieceAfter(std::string_view text, size_t from, std::string_view mark, char end) {
  const size_t start = std::min(text.find(mark, from), text.size());
  return {start, std::min(text.find(end, start + mark.size()), text.size()) - start};
}

// Puts a piece of `donor` into `text`.
size_t Splice(std::string text, std::string_view donor, char* out, size_t room, unsigned seed) {
  std::minstd_rand random(seed);
  const size_t to = random() % (text.size() + 1);
  const size_t from = random() % (donor.size() + 1);
  const auto graft = [&](Piece old, Piece fresh) {
    text.replace(old.start, old.size, donor.substr(fresh.start, fresh.size));
  };
  const Piece line = PieceAfter(text, to, "\n", '\n');
  const Piece number = NumberAfter(text, to);
  switch (random() % 7) {
    case 0:
      graft(line, {});
      break;
    case 1:
      graft({line.start, 0}, PieceAfter(donor, from, "\n", '\n'));
      break;
    case 2:
      graft(PieceAfter(text, to, ": \"", '"'), PieceAfter(donor, from, ": \"", '"'));
      break;
    case 3:
      graft(number, NumberAfter(donor, from));
      break;
    default:
      text.replace(number.start, number.size, kNumbers[random() % std::size(kNumbers)]);
  }
  return text.copy(out, room);
}

}  // namespace

extern "C" size_t LLVMFuzzerCustomMutator(char* data, size_t size, size_t room, unsigned seed) {
  if (seed % 4 == 0) return LLVMFuzzerMutate(data, size, room);
  return Splice({data, size}, {data, size}, data, room, seed);
}

extern "C" size_t LLVMFuzzerCustomCrossOver(const char* data, size_t size, const char* donor,
                                            size_t donor_size, char* out, size_t room,
                                            unsigned seed) {
  return Splice({data, size}, {donor, donor_size}, out, room, seed);
}
