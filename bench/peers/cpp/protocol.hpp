// The C++ side of bench/internal/protocol.
#pragma once

#include <chrono>
#include <string>

// A request is flat JSON whose strings need no escapes, so finding a key is all the parsing.
struct Request {
  std::string line;

  std::string text(const std::string& key) const {
    size_t start = line.find('"' + key + "\":") + key.size() + 3;
    if (line[start] == '"') ++start;
    return line.substr(start, line.find_first_of("\",}", start) - start);
  }
  double number(const std::string& key) const { return std::stod(text(key)); }
};

template <class Call>
double timed(Call call) {
  const auto start = std::chrono::steady_clock::now();
  call();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}
