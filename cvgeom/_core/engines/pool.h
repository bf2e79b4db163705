// A pool of helper threads. It starts on first use, and starts afresh in a forked child.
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
  using Worker = void (*)(void* job, int thread_index);

  // Runs worker(job, 0) on the calling thread, and worker(job, i) on each helper that wakes before
  // that call returns, with a different i from 1 to `helpers`. It can happen that no helper wakes
  // in time, so any one thread must be able to finish the job. A caller that finds the pool in use
  // works alone.
  static void share(Worker worker, void* job, int helpers) {
    Pool* const pool = helpers > 0 ? current() : nullptr;
    if (!pool || pool->in_use_.exchange(true)) return worker(job, 0);
    pool->offer(worker, job, helpers);
    worker(job, 0);
    // A signal handler may have forked inside the worker. The child has no helpers to wait for.
    if (pool != current()) return;
    pool->withdraw();
    pool->in_use_ = false;
  }

 private:
  // Waking a sleeping thread takes longer than a small job, so a helper polls for this long before
  // it sleeps.
  static constexpr double kSpinSeconds = 100e-6;

  // A pool is never freed: its threads are detached, and may still use it as the process exits. A
  // forked child abandons its parent's pool, whose lock may be held by a thread that does not exist
  // in the child.
  static Pool*& current() {
    static Pool* pool = [] {
#ifndef _WIN32
      pthread_atfork(nullptr, nullptr, [] { current() = new (std::nothrow) Pool; });
#endif
      return new (std::nothrow) Pool;
    }();
    return pool;
  }
  // This makes the pool at load time, so that no fork can catch another thread making it.
  static inline Pool* const first_ = current();

  // Starts any threads that are lacking, and invites `helpers` of them to join the job.
  void offer(Worker worker, void* job, int helpers) {
    try {
      for (; threads_ < helpers; ++threads_) std::thread([this] { serve(); }).detach();
    } catch (const std::exception&) {
      helpers = threads_;  // The system has no more threads to give.
    }
    {
      std::lock_guard<std::mutex> lock(mutex_);
      worker_ = worker;
      job_ = job;
      std::fegetenv(&float_mode_);
      wanted_ = helpers;
    }
    for (int i = 0; i < helpers; ++i) wake_.notify_one();
  }

  // Lets no more helpers join, and waits for those that did.
  void withdraw() {
    {
      std::lock_guard<std::mutex> lock(mutex_);
      wanted_ = 0;
    }
    while (working_) std::this_thread::yield();
  }

  // Each helper thread runs this until the process exits.
  void serve() {
    for (;;) {
      const double deadline = seconds_now() + kSpinSeconds;
      while (!wanted_ && seconds_now() < deadline) std::this_thread::yield();
      std::unique_lock<std::mutex> lock(mutex_);
      wake_.wait(lock, [this] { return wanted_ > 0; });
      const int thread_index = wanted_--;
      ++working_;
      lock.unlock();
      std::fesetenv(&float_mode_);
      worker_(job_, thread_index);
      --working_;
    }
  }

  std::mutex mutex_;
  std::condition_variable wake_;
  std::atomic<bool> in_use_{false};
  // These count the helpers that may still join the job, and those that are at work on it.
  std::atomic<int> wanted_{0}, working_{0};
  int threads_ = 0;
  Worker worker_ = nullptr;
  void* job_ = nullptr;
  // Helpers take on the caller's floating-point mode, which may flush denormals to zero.
  std::fenv_t float_mode_{};
};

// Hands out the numbers of a job's tiles in rising order, each to one thread.
struct TileCounter {
  std::atomic<long long> next{0};
  std::atomic<bool> cancelled{false};

  long long take() { return next++; }
  void cancel() { cancelled = true; }
  bool is_cancelled() const { return cancelled; }
};

}  // namespace cvgeom
