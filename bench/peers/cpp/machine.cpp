// Measures the limits of one core: reading memory, and multiplying and adding in registers.
#include <cstdint>
#include <cstdio>
#include <iostream>
#include <vector>

#include "protocol.hpp"

#if defined(__AVX512F__)
constexpr size_t kVectorBytes = 64;
#elif defined(__AVX__)
constexpr size_t kVectorBytes = 32;
#else
constexpr size_t kVectorBytes = 16;
#endif
#if defined(__AVX512VNNI__)
#include <immintrin.h>
#endif

typedef float Floats __attribute__((vector_size(kVectorBytes)));
typedef long long Words __attribute__((vector_size(kVectorBytes)));

constexpr size_t kMemoryBytes = size_t(512) << 20;  // past any cache
constexpr size_t kStreams = 4;  // a core prefetches several streams faster than one
constexpr size_t kChains = 12;  // independent sums, enough to hide an instruction's latency
constexpr size_t kRounds = 10'000'000;

// Inputs and results pass through here, so that the compiler cannot drop the work.
volatile float opaque = 0.5f;

double read_memory(const std::vector<Words>& memory) {
  const size_t length = memory.size() / kStreams;
  Words sum = {};
  for (size_t i = 0; i < length; ++i) {
    for (size_t s = 0; s < kStreams; ++s) sum += memory[s * length + i];
  }
  for (size_t lane = 0; lane < kVectorBytes / 8; ++lane) opaque = opaque + (sum[lane] == 1);
  return kMemoryBytes;
}

// Applies step to every chain in every round, and returns the number of steps.
template <class Vector, class Step>
double repeat(Step step) {
  Vector chains[kChains] = {};
  for (Vector& chain : chains) chain[0] = 4 * opaque;
  for (size_t round = 0; round < kRounds; ++round) {
#pragma GCC unroll 12
    for (Vector& chain : chains) chain = step(chain);
  }
  for (const Vector& chain : chains) {
    for (size_t lane = 0; lane < sizeof chain / sizeof chain[0]; ++lane) {
      opaque = opaque + (chain[lane] == -1);
    }
  }
  return double(kRounds) * kChains;
}

double multiply_floats() {
  const Floats half = Floats{} + float(opaque);
  return repeat<Floats>([=](Floats sum) { return sum * half + half; }) * kVectorBytes / 4;
}

// Returns 0 on a processor without the instruction.
double multiply_bytes() {
#if defined(__AVX512VNNI__)
  const Words bytes = _mm512_set1_epi8(4 * opaque);
  return repeat<Words>([=](Words sum) {
    // Assembly, because GCC 12 copies the sum around the intrinsic.
    asm("vpdpbusd %1, %1, %0" : "+v"(sum) : "v"(bytes));
    return sum;
  }) * kVectorBytes;
#else
  return 0;
#endif
}

int main() {
  const std::vector<Words> memory(kMemoryBytes / kVectorBytes, Words{} + 2);
  for (Request request; std::getline(std::cin, request.line); std::fflush(stdout)) {
    const std::string op = request.text("op");
    double work = 0;
    const double seconds = timed([&] {
      if (op == "bandwidth") work = read_memory(memory);
      if (op == "float32") work = multiply_floats();
      if (op == "int8") work = multiply_bytes();
    });
    std::printf("{\"seconds\":%g,\"values\":{\"work\":%g},\"about\":\"%zu-bit vectors\"}\n", seconds,
                work, 8 * kVectorBytes);
  }
}
