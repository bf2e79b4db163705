// Wine 8 lacks this library of Windows 10. Some of the tests' tools, which are written in Rust,
// take their random numbers from it. cvgeom does not.
unsigned char SystemFunction036(void* bytes, unsigned long count);

__declspec(dllexport) int ProcessPrng(void* bytes, unsigned long long count) {
  return SystemFunction036(bytes, (unsigned long)count);
}
