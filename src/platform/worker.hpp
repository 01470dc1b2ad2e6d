#pragma once

// A worker is a process that does one risky task for the library, so that a crash cannot take the host with it.
// The program gridsplit serves as the worker, when its first argument names the task.

#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "platform/process.hpp"

namespace gridsplit::platform {

struct WorkerJob {
  std::string task;  ///< The worker's first argument. It must change whenever the form of the reply does.
  std::string request;
  ProcessLimits limits;
};

/// The worker's reply; nothing if it crashed, threw, or ran out of time or memory. The worker is the first of these
/// that knows the task: the running program if it called worker_job_in(); a gridsplit in the folder of this code or
/// of the running program; the gridsplit that CMake knew of; one on PATH. Throws InputError, without a file, where
/// there is none.
std::optional<std::string> run_in_worker(const WorkerJob& job);

/// The job that a program's arguments give it, if they name this task. A program that asks becomes its own worker.
std::optional<WorkerJob> worker_job_in(const std::vector<std::string>& arguments, const std::string& task);

/// Does the job within its limits, sends what `work` returns for the request, and ends the process.
[[noreturn]] void serve_as_worker(const WorkerJob& job, const std::function<std::string(const std::string&)>& work);

}  // namespace gridsplit::platform
