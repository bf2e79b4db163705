# The eviction policy that the package's small caches share.

cdef enum:
    CACHE_CAPACITY = 64


cdef inline int keep(dict cache, key, value) except -1:
    """Stores a value in a cache, which is first emptied if it is full.

    Any value may thus be dropped, so code that points into one must also keep a reference to it.
    """
    if len(cache) >= CACHE_CAPACITY:
        cache.clear()
    cache[key] = value
    return 0
