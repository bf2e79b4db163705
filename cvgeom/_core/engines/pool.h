// A pool of helper threads that starts on first use and starts afresh in a forked child.
#pragma once

#include <atomic>
#include <cfenv>
#include <chrono>
#include <condition_variable>
#include <mutex>
#include <new>
#include <thread>

#ifndef _WIN32
#include <pthread.h>
#endif

namespace cvgeom {

inline double seconds_now() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

class Pool {
 public:
  using Task = void (*)(void* job, int seat);

  // Runs task(job, 0) here, and task(job, 1 ... helpers) on whichever helpers wake before that
  // returns. So any one seat must be able to finish the job. A caller that finds the pool in use
  // works alone.
  static void share(Task task, void* job, int helpers) {
    Pool* const pool = helpers > 0 ? current() : nullptr;
    if (!pool || pool->in_use_.exchange(true)) return task(job, 0);
    pool->offer(task, job, helpers);
    task(job, 0);
    // A signal handler may have forked under the task. The child has no helpers to wait for.
    if (pool != current()) return;
    pool->withdraw();
    pool->in_use_ = false;
  }

 private:
  // Waking a sleeping thread takes longer than a small job, so helpers stay up this long for more.
  static constexpr double kLingerSeconds = 100e-6;

  // A pool is never freed: its threads are detached, and may still hold it as the process exits.
  // A child abandons its parent's, whose lock may be held by a thread that the fork left behind.
  static Pool*& current() {
    static Pool* pool = [] {
#ifndef _WIN32
      pthread_atfork(nullptr, nullptr, [] { current() = new (std::nothrow) Pool; });
#endif
      return new (std::nothrow) Pool;
    }();
    return pool;
  }
  // Made at load time, so that no fork can catch another thread in the middle of making it.
  static inline Pool* const first_ = current();

  void offer(Task task, void* job, int helpers) {
    try {
      for (; threads_ < helpers; ++threads_) std::thread([this] { serve(); }).detach();
    } catch (const std::exception&) {
      helpers = threads_;  // the system has no more threads to give
    }
    {
      std::lock_guard<std::mutex> lock(mutex_);
      task_ = task;
      job_ = job;
      std::fegetenv(&mode_);
      seats_ = helpers;
    }
    for (int i = 0; i < helpers; ++i) wake_.notify_one();
  }

  void withdraw() {
    {
      std::lock_guard<std::mutex> lock(mutex_);
      seats_ = 0;
    }
    while (working_) std::this_thread::yield();
  }

  void serve() {
    for (;;) {
      const double bedtime = seconds_now() + kLingerSeconds;
      while (!seats_ && seconds_now() < bedtime) std::this_thread::yield();
      std::unique_lock<std::mutex> lock(mutex_);
      wake_.wait(lock, [this] { return seats_ > 0; });
      const int seat = seats_--;
      ++working_;
      lock.unlock();
      std::fesetenv(&mode_);
      task_(job_, seat);
      --working_;
    }
  }

  std::mutex mutex_;
  std::condition_variable wake_;
  std::atomic<bool> in_use_{false};
  std::atomic<int> seats_{0}, working_{0};
  int threads_ = 0;
  Task task_ = nullptr;
  void* job_ = nullptr;
  std::fenv_t mode_{};  // the caller's, which may flush denormals to zero
};

// Hands out the numbers of a job's tiles, each once.
struct Tickets {
  std::atomic<long long> next{0};
  std::atomic<bool> cancelled{false};

  long long take() { return next++; }
  void cancel() { cancelled = true; }
  bool is_cancelled() const { return cancelled; }
};

}  // namespace cvgeom
